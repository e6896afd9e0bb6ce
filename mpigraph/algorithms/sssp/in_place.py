"""Dijkstra's algorithm on a caller's own lists, in one process, for searches that are too short to repay a Graph."""

import numpy as np

from mpigraph.algorithms.common.lazy_heap import LazyHeap, pop, push
from mpigraph.arrays import Array, u64
from mpigraph.graph.graph import Replica
from mpigraph.kernels.jit import kernel

_UNWANTED = np.empty(0, np.int32)


class DirectSearch:
    """The lists may be in any order, with repeats and self loops. The weights are float64, and not negative.

    A search that reaches r vertices with a edges takes O(n + (r + a) log r) work, of which the n is to fill its row.
    """

    def __init__(self, graph: Replica, limit: float) -> None:
        self._graph = graph
        self._limit = limit
        capacity = len(graph.weights) + len(graph.lists.offsets)  # an entry for each arc and each source, after place 0
        self._heap = LazyHeap(np.empty(capacity), np.empty(capacity, graph.lists.neighbours.dtype))

    def fill(self, sources: Array, distance: Array, parent: Array | None = None, nearest: Array | None = None) -> int:
        """Search from the nearest of these distinct sources. Returns how many vertices are within the limit.

        A vertex's parent is the first to be settled of those that give its distance. -1 stands for none.
        """
        distance.fill(np.inf)
        for column in (parent, nearest):
            if column is not None:
                column.fill(-1)
        if nearest is not None:
            nearest[sources] = sources
        tree = (_UNWANTED if parent is None else parent, _UNWANTED if nearest is None else nearest)
        return int(_settle(self._graph, self._heap, sources, self._limit, distance, tree))


@kernel
def _settle(
    graph: Replica, heap: LazyHeap, sources: Array, limit: float, distance: Array, tree: tuple[Array, Array]
) -> int:
    offsets, neighbours, _ = graph.lists
    parent, nearest = tree
    size = u64(0)
    for source in sources:
        distance[source] = 0
        size = push(heap, size, 0.0, source)
    settled = 0
    while size:
        here = heap.distances[1]
        vertex = u64(heap.vertices[1])
        size = pop(heap, size)
        if here != distance[vertex]:  # the entry is outdated
            continue
        settled += 1
        for arc in range(u64(offsets[vertex]), u64(offsets[vertex + u64(1)])):
            neighbour = u64(neighbours[arc])
            offered = here + graph.weights[arc]
            if offered < distance[neighbour] and offered <= limit:
                distance[neighbour] = offered
                size = push(heap, size, offered, neighbour)
                if len(parent):
                    parent[neighbour] = vertex
                if len(nearest):
                    nearest[neighbour] = nearest[vertex]
    return settled
