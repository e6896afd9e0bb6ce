"""Putting items into numbered groups without changing their order within a group, and finding an item's group."""

import numpy as np

from mpigraph.arrays import Array, index_type, u64
from mpigraph.kernels.jit import inline, kernel

_SEARCH_BATCH = 1024  # values that are searched for together; they and their intervals stay in the first-level cache


def group_sizes(groups: Array, count: int, shift: int = 0) -> Array:
    """Like np.bincount(groups >> shift), without its 64-bit copy of the input."""
    sizes = np.zeros(count, np.int64)
    _count(groups, shift, sizes)
    return sizes


def grouped(values: Array, groups: Array, starts: Array) -> Array:
    """A counting sort: values[i] goes into group groups[i], and group g begins at starts[g]."""
    result = np.empty_like(values)
    _group(as_words(values), groups, starts.copy(), as_words(result))
    return result


def grouped_places(groups: Array, starts: Array) -> Array:
    """Where `grouped` would put each item. With these, `placed` groups many columns, and `picked` undoes it."""
    places = np.empty(len(groups), index_type(len(groups)))
    _find_places(groups, starts.copy(), places)
    return places


def placed(values: Array, places: Array) -> Array:
    """The array that has values[i] at places[i], where the places are a permutation."""
    result = np.empty_like(values)
    _place(as_words(values), places, as_words(result))
    return result


def picked(values: Array, positions: Array, room: Array | None = None) -> Array:
    """As values[positions], without NumPy's checks and its 64-bit copy of the positions. Those may be the `room`."""
    result = np.empty(len(positions), values.dtype) if room is None else room
    _pick(as_words(values), positions, as_words(result))
    return result


def intervals_of(values: Array, bounds: Array) -> Array:
    """For each value, the last i with bounds[i] <= value."""
    intervals = np.zeros(len(values), np.uint32)
    _search(values, bounds, intervals)
    return intervals


@inline
def interval_of(bounds: Array, value: int) -> int:
    """The last i with bounds[i] <= value."""
    low = u64(0)
    span = u64(len(bounds))
    while span > u64(1):
        half = span >> u64(1)
        low += half * u64(bounds[low + half] <= value)
        span -= half
    return low


@inline
def bisect(ordered: Array, value: int) -> int:
    """How many items lie below `value`."""
    low, high = 0, len(ordered)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if ordered[middle] < value else (low, middle)
    return low


def as_words(values: Array) -> Array:
    """The items as unsigned words. Moving them needs only their size, so one compiled loop serves several types."""
    return np.ascontiguousarray(values).view(f"u{values.itemsize}")


@kernel
def _count(groups: Array, shift: int, sizes: Array) -> None:
    for group in groups:
        sizes[u64(group >> shift)] += 1


@kernel
def _group(values: Array, groups: Array, cursor: Array, result: Array) -> None:
    for i in range(len(values)):
        at = cursor[groups[i]]
        cursor[groups[i]] = at + 1
        result[u64(at)] = values[i]


@kernel
def _find_places(groups: Array, cursor: Array, places: Array) -> None:
    for i in range(len(groups)):
        at = cursor[groups[i]]
        cursor[groups[i]] = at + 1
        places[i] = at


@kernel
def _place(values: Array, places: Array, result: Array) -> None:
    for i in range(len(values)):
        result[u64(places[i])] = values[i]


@kernel
def _pick(values: Array, positions: Array, result: Array) -> None:
    for i in range(len(positions)):
        result[i] = values[u64(positions[i])]


@kernel
def _search(values: Array, bounds: Array, intervals: Array) -> None:
    """A binary search, in which a whole batch takes one step before any value takes the next.

    In a loop over one value's steps, the compiler puts a branch that is mispredicted, and takes seven times as long.
    """
    for start in range(0, len(values), _SEARCH_BATCH):
        batch = values[start : start + _SEARCH_BATCH]
        lows = intervals[start : start + _SEARCH_BATCH]
        span = len(bounds)
        while span > 1:
            half = span >> 1
            middles = bounds[half:]
            for i in range(len(batch)):
                lows[i] += half * (middles[lows[i]] <= batch[i])
            span -= half
