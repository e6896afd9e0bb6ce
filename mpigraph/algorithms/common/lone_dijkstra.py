"""Dijkstra's algorithm as a rank runs it alone, on the whole graph, and its priority queue.

What a search keeps besides the distances, and where it stops, is up to a *watcher*: a named tuple with any of the
methods below.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, u64
from mpigraph.graph.graph import Replica
from mpigraph.kernels.jit import by_method, inline
from mpigraph.kernels.machine import plus, prefetch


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


@by_method
def is_needed(watcher: Any, distance: Any) -> bool:
    """Whether a path of this length is to be followed."""
    return True


@by_method
def improve(watcher: Any, vertex: int, parent: int) -> None:
    """A vertex's distance has fallen."""


@by_method
def settle(watcher: Any, vertex: int) -> bool:
    """A vertex's distance is final. False ends the search."""
    return True


@inline
def search(graph: Replica, heap: LazyHeap, sources: Array, distance: Array, watcher: Any) -> None:
    """From the nearest of these distinct sources. All distances must be unreachable at first."""
    offsets, neighbours, _ = graph.lists
    weights = graph.weights
    size = u64(0)
    for source in sources:
        distance[source] = 0
        size = _push(heap, size, distance[source], source)
    while size:
        here = heap.distances[1]
        vertex = u64(heap.vertices[1])
        size = _pop(heap, size)
        # The new root is likely to be scanned next. Its offset was asked for when it was pushed.
        next_arc = offsets[u64(heap.vertices[1])]
        prefetch(neighbours, next_arc)
        prefetch(weights, next_arc)
        if here != distance[vertex]:  # the entry is outdated
            continue
        if not settle(watcher, vertex):
            return
        for arc in range(u64(offsets[vertex]), u64(offsets[vertex + u64(1)])):
            neighbour = u64(neighbours[arc])
            offered = plus(here, weights[arc])
            if (offered < distance[neighbour]) & is_needed(watcher, offered):
                distance[neighbour] = offered
                improve(watcher, neighbour, vertex)
                prefetch(offsets, neighbour)
                size = _push(heap, size, offered, neighbour)


@inline
def _push(heap: LazyHeap, size: int, distance: Any, vertex: int) -> int:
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
def _pop(heap: LazyHeap, size: int) -> int:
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
    _push(heap, gap - u64(1), distances[size], vertices[size])
    return size - u64(1)
