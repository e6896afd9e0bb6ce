"""Sorting short runs and selecting, in place, from within a kernel."""

from mpigraph.arrays import Array, u64
from mpigraph.kernels.hashing import mix
from mpigraph.kernels.jit import inline
from mpigraph.kernels.machine import high_product


@inline
def sort_pairs(keys: Array, values: Array) -> None:
    """Shell's sort, which needs no memory. `values` move with their keys, and may be the keys themselves."""
    gap = len(keys)
    while gap > 1:
        gap = max(gap * 4 // 9, 1)  # gaps shrink by a factor of 2.25, a usual rule of thumb
        for i in range(gap, len(keys)):
            key, value = keys[i], values[i]
            at = i
            while at >= gap and keys[at - gap] > key:
                keys[at], values[at] = keys[at - gap], values[at - gap]
                at -= gap
            keys[at], values[at] = key, value


@inline
def select(values: Array, rank: int) -> float:
    """The value that has so many before it in order. Those are moved to the front. This is Hoare's quickselect."""
    low, high = 0, len(values)
    turn = 0
    while True:
        turn += 1
        pivot = _median_of_three(values[low:high], turn)
        below = low + _partition(values[low:high], pivot, False)
        if rank < below:
            high = below
        elif below > low:
            low = below
        else:  # the pivot is the least, and setting its equals aside keeps many of those from taking quadratic time
            low += _partition(values[low:high], pivot, True)
            if rank < low:
                return pivot


@inline
def _median_of_three(values: Array, seed: int) -> float:
    """They are drawn by a hash, so that no order of the input is bad."""
    word, count = mix(seed + len(values)), u64(len(values))
    first, second, third = (
        values[high_product(word, count)],
        values[high_product(word << u64(20), count)],
        values[high_product(word << u64(40), count)],
    )
    return max(min(first, second), min(max(first, second), third))


@inline
def _partition(values: Array, pivot: float, takes_equals: bool) -> int:
    """Move those below the pivot to the front, and count them. Every item is swapped, which spares a branch."""
    count = 0
    for place in range(len(values)):
        value = values[place]
        values[place] = values[u64(count)]
        values[u64(count)] = value
        count += (value < pivot) | (takes_equals & (value == pivot))
    return count
