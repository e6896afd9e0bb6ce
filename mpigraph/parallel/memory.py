"""How much memory a rank may use, and has used."""

import contextlib
import functools
import os
import re
import resource
import sys
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

from mpigraph.errors import InputError
from mpigraph.parallel.team import Team
from mpigraph.wording import format_bytes

USABLE = 0.85  # of the limit; the rest is for Python, MPI and the system
_TRIFLE = 1 << 12  # bytes that are not worth asking about
_limit: ContextVar[int | None] = ContextVar("limit", default=None)


def parse_bytes(size: int | float | str) -> int:
    """Read 2000000, "500M", "1.5GB" or "2GiB". A bare prefix is binary, as it is for SLURM."""
    match = re.fullmatch(r"(\d+\.?\d*(?:e\+?\d{1,2})?)\s*(?:([kmgtp])(i?)|)(b?)", str(size).strip().lower())
    if match is None or float(match[1]) <= 0:
        raise InputError(f"{size!r} is not an amount of memory. Give bytes, or a size such as 500M or 2GB")
    number, prefix, binary, suffix = match.groups()
    return int(float(number) * (1000 if suffix and not binary else 1024) ** " kmgtp".index(prefix or " "))


@contextlib.contextmanager
def limited(size: int | str | None) -> Iterator[None]:
    """Set the allowance, for the length of a call."""
    token = _limit.set(_limit.get() if size is None else parse_bytes(size))
    try:
        yield
    finally:
        _limit.reset(token)


def allowance(team: Team) -> int:
    """Bytes that each rank may use: --memory, $MPIGRAPH_MEMORY, or else its share of the node or the job's limit."""
    with team.together():
        if setting := _limit.get() or os.environ.get("MPIGRAPH_MEMORY"):
            mine = parse_bytes(setting)
        else:
            mine = _node_limit() // team.surroundings.on_node
            address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
            mine = int(USABLE * (mine if address_space < 0 else min(mine, address_space)))
    return team.min(min(mine, 2**62))


def require_memory(team: Team, total: float, what: str, remedy: str = "", *, spreads: bool = True) -> None:
    """Refuse at once where `total` bytes, shared evenly, will not fit. `spreads`: more ranks would lighten each."""
    if total < _TRIFLE:
        return
    allowed = allowance(team)
    if total > allowed * team.size:
        need = f"{format_bytes(total)} of memory, " if spreads and team.size > 1 else ""
        ranks = -(-int(total) // allowed)
        cure = f"Run on more nodes ({ranks:,} ranks with this much each)" if spreads else "Give each rank more memory"
        raise InputError(
            f"{what} needs {need}{format_bytes(total / team.size)} a rank, but a rank may use "
            f"{format_bytes(allowed)}. {cure}{', or ' + remedy if remedy else ''}"
        )


def peak_memory() -> int:
    # Linux's ru_maxrss starts at the parent's size, so prefer the process's own high-water mark.
    with contextlib.suppress(OSError):
        if match := re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text()):
            return int(match[1]) * 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


@functools.cache
def _node_limit() -> int:
    return min(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), *_job_limits(), sys.maxsize)


def _job_limits() -> Iterator[int]:
    per_node, per_cpu, cpus = (
        int(value) if (value := os.environ.get(name, "")).isdigit() else 0
        for name in ("SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU", "SLURM_CPUS_ON_NODE")
    )
    if megabytes := per_node or per_cpu * cpus:
        yield megabytes << 20
    with contextlib.suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if controllers in ("", "memory"):
                group = Path(name.lstrip("/"))
                for folder in (group, *group.parents):
                    limit = Path("/sys/fs/cgroup", controllers, folder)
                    limit /= "memory.limit_in_bytes" if controllers else "memory.max"
                    with contextlib.suppress(OSError, ValueError):
                        yield int(limit.read_text())
