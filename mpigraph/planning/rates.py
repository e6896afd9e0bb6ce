"""Measuring this machine in the terms of the cost formulas. Takes a few tenths of a second."""

import time
from collections.abc import Callable

import numpy as np

from mpigraph.arrays import Array
from mpigraph.kernels import minplus
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.team import Team

_MESSAGE_BYTES = 1 << 21
_PROBE_STEPS = 2.6  # a step costs so many of the probe's edges, which stay in the cache and never surprise the CPU


def _time(call: Callable[[], object], repeat: int) -> float:
    """The lower quartile: so short a probe would otherwise be at the mercy of one disturbance."""
    times = []
    for _ in range(repeat):
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return sorted(times)[repeat // 4]


def minplus_rate(repeat: int = 101) -> float:
    tiles, rights = np.random.default_rng(0).random((2, 4, 128, 128))
    strips, wanted = minplus.pack(rights), np.ones(4, bool)
    return 4 * 128**3 / _time(lambda: minplus.multiply_row(tiles, rights[0], strips, wanted), repeat)


def step_rate() -> float:
    targets, values = np.random.default_rng(0).integers(0, 1 << 18, (2, 1 << 18), np.uint32)
    return len(targets) / _time(lambda: _lower_at(values, targets), 201) / _PROBE_STEPS


def fill_rate() -> float:
    held: list[Array] = []  # or else the allocator would hand back the same pages
    return (40 << 20) / _time(lambda: held.append(np.ones(5 << 20)), 3)


def network(team: Team) -> dict[str, float]:
    """Latency and bandwidth, where there are two ranks with cores of their own to measure them between."""
    if team.size == 1 or team.crowded:
        return {}
    word, leaving, arriving = np.zeros(1), *np.ones((2, _MESSAGE_BYTES), np.uint8)
    half = team.size // 2  # far apart, and so on different nodes if there are several
    sends, receives = {(team.rank + half) % team.size: leaving}, {(team.rank - half) % team.size: arriving}
    latency = _time(lambda: team.allgather(word), 2001) / np.log2(team.size)
    return {
        "latency": team.max(latency),
        "bandwidth": _MESSAGE_BYTES / team.max(_time(lambda: team.transfer(sends, receives), 15)),
    }


@kernel
def _lower_at(values: Array, targets: Array) -> None:
    for i, target in enumerate(targets):
        if values[target] > values[i] + 200_000:
            values[target] = values[i]
