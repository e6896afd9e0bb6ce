"""Putting items into numbered groups without changing their order within a group, and finding an item's group."""

import numpy as np

from mpigraph.arrays import Array, u64
from mpigraph.kernels.jit import inline, kernel


def group_sizes(groups: Array, count: int, shift: int = 0) -> Array:
    """Like np.bincount(groups >> shift), without its 64-bit copy of the input."""
    sizes = np.zeros(count, np.int64)
    _count(groups, shift, sizes)
    return sizes


def grouped(values: Array, groups: Array, starts: Array) -> Array:
    """A counting sort: values[i] goes into group groups[i], and group g begins at starts[g]."""
    result = np.empty_like(values)
    _group(_bits(values), groups, starts.copy(), _bits(result))
    return result


def ungrouped(values: Array, groups: Array, starts: Array) -> Array:
    """The inverse of `grouped`."""
    result = np.empty_like(values)
    _ungroup(_bits(values), groups, starts.copy(), _bits(result))
    return result


def picked(values: Array, positions: Array) -> Array:
    """As values[positions], without NumPy's checks and its 64-bit copy of the positions."""
    result = np.empty(len(positions), values.dtype)
    _pick(_bits(values), positions, _bits(result))
    return result


def intervals_of(values: Array, bounds: Array) -> Array:
    """For each value, the last i with bounds[i] <= value."""
    intervals = np.empty(len(values), np.uint32)
    _search(values, bounds, intervals)
    return intervals


@inline
def interval_of(bounds: Array, value: int) -> int:
    """The last i with bounds[i] <= value."""
    low = u64(0)
    span = u64(len(bounds))
    while span > u64(1):  # no branch depends on the value, so none is mispredicted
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


def _bits(values: Array) -> Array:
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
def _ungroup(values: Array, groups: Array, cursor: Array, result: Array) -> None:
    for i in range(len(values)):
        at = cursor[groups[i]]
        cursor[groups[i]] = at + 1
        result[i] = values[u64(at)]


@kernel
def _pick(values: Array, positions: Array, result: Array) -> None:
    for i in range(len(positions)):
        result[i] = values[u64(positions[i])]


@kernel
def _search(values: Array, bounds: Array, intervals: Array) -> None:
    for i in range(len(values)):
        intervals[i] = interval_of(bounds, values[i])
