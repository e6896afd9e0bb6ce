"""Sorting short runs in place, from within a kernel."""

from mpigraph.arrays import Array
from mpigraph.kernels.jit import inline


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
