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
from mpigraph.parallel.control_groups import memory_limits
from mpigraph.parallel.launcher import number_in
from mpigraph.parallel.team import Team
from mpigraph.wording import format_bytes

USABLE = 0.85  # of the limit; the rest is for Python, MPI and the system
_TRIFLE = 1 << 12  # bytes that are not worth asking about
_LARGEST_ALLOWANCE = 2**62  # so that it travels as an int64
_PREFIX_POWERS = {None: 0, "k": 1, "m": 2, "g": 3, "t": 4, "p": 5}

_limit: ContextVar[int | None] = ContextVar("limit", default=None)  # what the present call was given as --memory


def parse_bytes(size: int | float | str) -> int:
    """Read 2000000, "500M", "1.5GB" or "2GiB". A bare prefix is binary, as it is for SLURM."""
    match = re.fullmatch(r"(\d+\.?\d*(?:e\+?\d{1,2})?)\s*(?:([kmgtp])(i?)|)(b?)", str(size).strip().lower())
    if match is None or float(match[1]) <= 0:
        raise InputError(f"{size!r} is not an amount of memory. Give bytes, or a size such as 500M or 2GB")
    number, prefix, letter_i, letter_b = match.groups()
    base = 1000 if letter_b and not letter_i else 1024
    return max(int(float(number) * base ** _PREFIX_POWERS[prefix]), 1)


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
        setting = _limit.get() or os.environ.get("MPIGRAPH_MEMORY")
        mine = parse_bytes(setting) if setting else _share_of_node(team.surroundings.on_node)
    return team.min(min(mine, _LARGEST_ALLOWANCE))


def _share_of_node(ranks_on_node: int) -> int:
    share = _node_limit() // ranks_on_node
    address_space, _ = resource.getrlimit(resource.RLIMIT_AS)
    if address_space >= 0:  # a negative one is unlimited
        share = min(share, address_space)
    return int(USABLE * share)


def require_memory(team: Team, total: float, what: str, remedy: str = "", *, spreads: bool = True) -> None:
    """Refuse at once where `total` bytes, shared evenly, will not fit. `spreads`: more ranks would lighten each."""
    if total < _TRIFLE:
        return
    allowed = allowance(team)
    if total <= allowed * team.size:
        return
    need = f"{format_bytes(total / team.size)} a rank"
    if spreads and team.size > 1:
        need = f"{format_bytes(total)} of memory, {need}"
    enough_ranks = (int(total) + allowed - 1) // allowed
    cure = "Give each rank more memory"
    if spreads:
        cure = f"Run on more nodes ({enough_ranks:,} ranks with this much each)"
    if remedy:
        cure += f", or {remedy}"
    raise InputError(f"{what} needs {need}, but a rank may use {format_bytes(allowed)}. {cure}")


def peak_memory() -> int:
    """The most bytes that this process has held at once."""
    # Linux's ru_maxrss starts at the parent's size, so prefer the process's own high-water mark.
    with contextlib.suppress(OSError):
        if match := re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text()):
            return int(match[1]) * 1024
    unit_bytes = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit_bytes


@functools.cache
def _node_limit() -> int:
    """The bytes that all of the job's ranks on this node may use together."""
    installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return min(installed, *_slurm_limits(), *memory_limits(), sys.maxsize)


def _slurm_limits() -> Iterator[int]:
    """The memory that SLURM has granted on this node, if any."""
    megabytes = number_in("SLURM_MEM_PER_NODE")
    if not megabytes:
        megabytes = (number_in("SLURM_MEM_PER_CPU") or 0) * (number_in("SLURM_CPUS_ON_NODE") or 0)
    if megabytes:
        yield megabytes << 20
