"""The priority queue of the searches that a rank makes alone."""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, u64
from mpigraph.graph.graph import Replica
from mpigraph.kernels.jit import inline


class LazyHeap(NamedTuple):
    """A binary heap that takes a new entry whenever a distance falls, and leaves the outdated one to be skipped.

    That is quicker than tracking each vertex's place in it. The root is at 1, so the children of i are 2i and 2i + 1.
    Places are unsigned, and so is every number added to one, or Numba would make the sum signed.
    """

    distances: Array
    vertices: Array


def new_lazy_heap(graph: Replica) -> LazyHeap:
    capacity = len(graph.weights) + 2  # an entry for each arc and for the source, and the unused place 0
    return LazyHeap(np.empty(capacity, graph.weights.dtype), np.empty(capacity, graph.lists.neighbours.dtype))


@inline
def push(heap: LazyHeap, size: int, distance: Any, vertex: int) -> int:
    """Let an entry rise from the place after `size`. Returns the new size."""
    distances, vertices = heap
    place = u64(size + u64(1))
    while place > 1 and distance < distances[place >> u64(1)]:
        parent = place >> u64(1)
        distances[place] = distances[parent]
        vertices[place] = vertices[parent]
        place = parent
    distances[place] = distance
    vertices[place] = vertex
    return size + u64(1)


@inline
def pop(heap: LazyHeap, size: int) -> int:
    """Drop the root. Returns the new size.

    The gap sinks to the bottom, which needs no unpredictable branch, and the last entry rises from there.
    """
    distances, vertices = heap
    gap = u64(1)
    child = u64(2)
    while child < size:
        child += u64(distances[child + u64(1)] < distances[child])  # the lesser child, without a branch
        distances[gap] = distances[child]
        vertices[gap] = vertices[child]
        gap = child
        child = gap << u64(1)
    push(heap, gap - u64(1), distances[size], vertices[size])
    return size - u64(1)
