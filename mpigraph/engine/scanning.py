"""Scanning the lists of a queue of slots: how far in one round, and what to load into the cache in advance."""

from typing import Any

from mpigraph.arrays import Array, i64, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.kernels.jit import inline
from mpigraph.kernels.machine import prefetch

STRIDE = 1 << 15  # the most arcs that a rank scans between exchanges: enough to dwarf a round's cost
_AHEAD = 16  # scans that cover the time of a cache miss
VALUES_AHEAD = 24  # the same, for reading one value each; on a scattered graph that halves the time


def stride() -> int:
    """Kernels take it as an argument, so that tests can lower it."""
    return STRIDE


@inline
def degree(lists: Lists, slot: int) -> int:
    row = u64(slot - lists.first)
    return i64(lists.offsets[row + u64(1)]) - i64(lists.offsets[row])


@inline
def ahead_in(items: Array, place: int) -> Any:
    """The item whose value is best fetched into the cache now."""
    return items[u64(min(place + VALUES_AHEAD, len(items) - 1))]


@inline
def look_ahead(lists: Lists, queue: Array, place: int, weights: Array | None) -> None:
    """Before scanning queue[place], start loading what later slots need: first their offsets, and then their lists.

    Where ids are scattered, each is a cache miss. The CPU would meet them one by one, as it cannot foresee where a list
    ends. A list can be asked for only once its offset has come, so offsets are asked for twice as far ahead.
    """
    last = len(queue) - 1
    prefetch(lists.offsets, queue[u64(min(place + 2 * _AHEAD, last))] - lists.first)
    row = u64(queue[u64(min(place + _AHEAD, last))] - lists.first)
    first_arc = i64(lists.offsets[row])
    last_arc = i64(lists.offsets[row + u64(1)]) - 1
    for arc in (first_arc, last_arc):  # a list may lie across two cache lines
        prefetch(lists.neighbours, arc)
        if weights is not None:
            prefetch(weights, arc)


@inline
def begin_looking_ahead(lists: Lists, queue: Array, weights: Array | None) -> None:
    """The same for the first few slots, which no earlier one has looked ahead to."""
    for slot in queue[:_AHEAD]:
        prefetch(lists.offsets, slot - lists.first)
    for place in range(-_AHEAD, min(len(queue) - _AHEAD, 0)):  # as if from places before the queue's front
        look_ahead(lists, queue, place, weights)
