"""Checking an installation."""

import platform
import socket
from collections import Counter
from importlib.metadata import version
from typing import Any

import numpy as np

from mpigraph import __version__
from mpigraph.errors import Error
from mpigraph.kernels.cache import cache_folder, cpu_features
from mpigraph.kernels.machine import vector_bits
from mpigraph.parallel.launcher import launch
from mpigraph.parallel.memory import allowance
from mpigraph.parallel.ports import kernels_call_mpi
from mpigraph.parallel.runtime import library, thread_level
from mpigraph.parallel.team import Team
from mpigraph.planning.rates import minplus_rate, network


def doctor(comm: Any = None) -> dict[str, Any]:
    """Try a collective and a kernel, and report what this job runs on. Raises Error if the collective goes wrong.

    >>> import mpigraph as mg
    >>> mg.doctor()["collective"]
    'ok'
    """
    team = Team.of(comm)
    with team.call("doctor"):
        return _examine(team)


def _examine(team: Team) -> dict[str, Any]:
    if team.concatenate(np.full(1000, team.rank)).tolist() != np.repeat(np.arange(team.size), 1000).tolist():
        raise Error("a collective returned wrong data. Check that the launcher and the library belong together")
    hosts, cpus, widths = zip(*team.collect((socket.gethostname(), cpu_features()[1], vector_bits())), strict=True)
    folder = team.share(cache_folder())
    return {
        "command": "doctor",
        "ranks": team.size,
        "versions": f"mpigraph {__version__}, Python {platform.python_version()}, "
        + ", ".join(f"{name} {version(name)}" for name in ("mpi4py", "numba", "numpy")),
        "library": library(),
        "threads": thread_level(),
        "rounds": "mpi4py" if team.any(not kernels_call_mpi()) else "compiled",
        "launcher": launch().launcher,
        "nodes": len(set(hosts)),
        "ranks_per_node": sorted(set(Counter(hosts).values())),
        "oversubscribed": team.crowded,
        "memory_per_rank": allowance(team),
        "cpu": sorted(set(cpus)),
        "vector_bits": min(widths),
        "cache": folder and str(folder),
        "collective": "ok",
        "minplus": team.min(minplus_rate()),
    } | network(team)
