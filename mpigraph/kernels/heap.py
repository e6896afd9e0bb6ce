"""A binary heap of small integers whose keys can be lowered.

Items are ordered by `keys[item]`, then by `ties[item]`, then by `item`. The caller keeps the size.
"""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.kernels.jit import inline


class Heap(NamedTuple):
    items: Array  # the children of items[i] are items[2i + 1] and items[2i + 2]
    place: Array  # of each item in `items`, or -1
    keys: Array
    ties: Array


def empty_heap(keys: Array, ties: Array) -> Heap:
    return Heap(np.empty(len(keys), np.int64), np.full(len(keys), -1, np.int64), keys, ties)


@inline
def _precedes(heap: Heap, a: int, b: int) -> bool:
    if heap.keys[a] != heap.keys[b]:
        return heap.keys[a] < heap.keys[b]
    return heap.ties[a] < heap.ties[b] if heap.ties[a] != heap.ties[b] else a < b


@inline
def _put(heap: Heap, at: int, item: int) -> None:
    heap.items[at] = item
    heap.place[item] = at


@inline
def promote(heap: Heap, size: int, item: int) -> int:
    """Insert an item, or restore the order after its key fell. Returns the new size."""
    at = heap.place[item]
    if at < 0:
        at = size
        size += 1
    while at > 0 and _precedes(heap, item, heap.items[(at - 1) >> 1]):
        _put(heap, at, heap.items[(at - 1) >> 1])
        at = (at - 1) >> 1
    _put(heap, at, item)
    return size


@inline
def remove_first(heap: Heap, size: int) -> int:
    """Drop `items[0]`. Returns the new size."""
    heap.place[heap.items[0]] = -1
    size -= 1
    if size > 0:
        item = heap.items[size]  # the last one, which sinks from the top to its place
        at = 0
        child = 1
        while child < size:
            if child + 1 < size and _precedes(heap, heap.items[child + 1], heap.items[child]):
                child += 1
            if not _precedes(heap, heap.items[child], item):
                break
            _put(heap, at, heap.items[child])
            at = child
            child = 2 * at + 1
        _put(heap, at, item)
    return size
