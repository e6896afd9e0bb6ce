"""Measuring this machine in the terms of the cost formulas. Takes a few tenths of a second."""

import time
from collections.abc import Callable

import numpy as np

from mpigraph.arrays import Array
from mpigraph.kernels import minplus
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.team import Team

_TILE_SIDE = 128  # as in a large run of Floyd's algorithm
_TILES = 4
_PROBE_EDGES = 1 << 18
_FILL_BYTES = 40 << 20
_MESSAGE_BYTES = 1 << 21

# A step of a real search costs about so many of the probe's edges, which stay in the cache and never surprise the CPU.
_PROBE_EDGES_PER_STEP = 2.6

# The probe's values lie below _PROBE_EDGES. Few differ by this much, so its branch is rarely taken.
_PROBE_WEIGHT = 200_000


def minplus_rate(repeat: int = 101) -> float:
    """Min-plus updates of float64 entries a second."""
    tiles, right_factors = np.random.default_rng(0).random((2, _TILES, _TILE_SIDE, _TILE_SIDE))
    left_factor = right_factors[0]
    strips = minplus.pack(right_factors)
    wanted = np.ones(_TILES, bool)
    seconds = _typical_seconds(lambda: minplus.multiply_row(tiles, left_factor, strips, wanted), repeat)
    return _TILES * _TILE_SIDE**3 / seconds


def step_rate() -> float:
    """Irregular steps, such as following an edge, a second."""
    targets, values = np.random.default_rng(0).integers(0, _PROBE_EDGES, (2, _PROBE_EDGES), np.uint32)
    seconds = _typical_seconds(lambda: _follow_edges(values, targets), repeat=201)
    return _PROBE_EDGES / seconds / _PROBE_EDGES_PER_STEP


def fill_rate() -> float:
    """Bytes written to fresh memory a second."""
    held: list[Array] = []  # or else the allocator would hand back the same pages
    seconds = _typical_seconds(lambda: held.append(np.ones(_FILL_BYTES // 8, np.float64)), repeat=3)
    return _FILL_BYTES / seconds


def network_rates(team: Team) -> dict[str, float]:
    """Latency and bandwidth, where there are two ranks with cores of their own to measure them between."""
    if team.size == 1 or team.crowded:
        return {}
    word = np.zeros(1)
    leaving, arriving = np.ones((2, _MESSAGE_BYTES), np.uint8)
    half = team.size // 2  # partners are far apart, and so on different nodes if there are several
    sends = {(team.rank + half) % team.size: leaving}
    receives = {(team.rank - half) % team.size: arriving}

    # The cost formulas take a collective to be log₂ P messages, one after another.
    collective_seconds = _typical_seconds(lambda: team.allgather(word), repeat=2001)
    latency = team.max(collective_seconds / np.log2(team.size))
    transfer_seconds = team.max(_typical_seconds(lambda: team.transfer(sends, receives), repeat=15))
    return {"latency": latency, "bandwidth": _MESSAGE_BYTES / transfer_seconds}


def _typical_seconds(call: Callable[[], object], repeat: int) -> float:
    """The lower quartile of so many timings: a short probe would otherwise be at the mercy of one disturbance."""
    times = []
    for _ in range(repeat):
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return sorted(times)[repeat // 4]


@kernel
def _follow_edges(values: Array, targets: Array) -> None:
    """Imitate a search's inner loop, on a graph with one edge from each vertex."""
    for source, target in enumerate(targets):
        if values[target] > values[source] + _PROBE_WEIGHT:
            values[target] = values[source]
