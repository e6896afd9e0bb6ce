"""Checking an installation."""

import platform
import socket
from collections import Counter
from importlib.metadata import version
from typing import Any

import numpy as np

from mpigraph import __version__
from mpigraph.errors import Error
from mpigraph.kernels.cpu import cpu_level, vector_bits
from mpigraph.kernels.filling import writable_folder
from mpigraph.parallel.launcher import launch
from mpigraph.parallel.memory import allowance
from mpigraph.parallel.ports import kernels_call_mpi
from mpigraph.parallel.runtime import library, start, thread_level
from mpigraph.parallel.team import Team
from mpigraph.planning.rates import minplus_rate, network_rates


def doctor(comm: Any = None, *, compile: bool = False) -> dict[str, Any]:
    """Try a collective and a kernel, and report what this job runs on.

    Parameters
    ----------
    comm : mpi4py.MPI.Intracomm, optional
        The ranks to examine. The default is all of the job's.
    compile : bool, default False
        First fill the kernel cache for all common cases. That takes minutes, and a lone process starts ranks for it.

    Returns
    -------
    dict
        The library, the launcher, the nodes, the CPU, the cache and some measured rates.

    Raises
    ------
    Error
        If the collective goes wrong, or ranks cannot be started.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.doctor()["collective"]
    'ok'
    """
    team = Team.of(comm)
    start()  # a lone process needs no MPI, but its library is examined too
    with team.call("doctor", compile=compile):
        if compile:
            from mpigraph.planning.compiling import compile_kernels  # which imports every command

            compile_kernels(team)
        return _examine(team)


def _examine(team: Team) -> dict[str, Any]:
    _try_collective(team)
    cpu_name = cpu_level()
    reports = team.collect((socket.gethostname(), cpu_name, vector_bits()))
    hosts, cpu_names, vector_widths = zip(*reports, strict=True)
    ranks_by_host = Counter(hosts)
    folder = team.share(writable_folder())
    return {
        "command": "doctor",
        "ranks": team.size,
        "versions": _versions(),
        "library": library(),
        "threads": thread_level(),
        "rounds": "mpi4py" if team.any(not kernels_call_mpi()) else "compiled",
        "launcher": launch().launcher,
        "nodes": len(ranks_by_host),
        "ranks_per_node": sorted(set(ranks_by_host.values())),
        "oversubscribed": team.crowded,
        "memory_per_rank": allowance(team),
        "cpu": sorted(set(cpu_names)),
        "vector_bits": min(vector_widths),
        "cache": None if folder is None else str(folder),
        "collective": "ok",
        "minplus": team.min(minplus_rate()),
        **network_rates(team),
    }


def _try_collective(team: Team) -> None:
    """Every rank sends many copies of its number to all the others."""
    copies = 1000
    received = team.concatenate(np.full(copies, team.rank))
    if not np.array_equal(received, np.repeat(np.arange(team.size), copies)):
        raise Error("a collective returned wrong data. Check that the launcher and the library belong together")


def _versions() -> str:
    packages = [f"{name} {version(name)}" for name in ("mpi4py", "numba", "numpy")]
    return ", ".join([f"mpigraph {__version__}", f"Python {platform.python_version()}", *packages])
