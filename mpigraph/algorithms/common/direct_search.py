"""Dijkstra's algorithm on a caller's own lists, in one process, for searches that are too short to repay a Graph."""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.common.lone_dijkstra import LazyHeap, search
from mpigraph.arrays import Array
from mpigraph.graph.graph import Replica
from mpigraph.kernels.jit import inline, kernel, record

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
        columns = (_UNWANTED if column is None else column for column in (parent, nearest))
        tree = _Tree(self._limit, record(settled=0), *columns)
        _search(self._graph, self._heap, sources, distance, tree)
        return int(tree.tally.settled)


class _Tree(NamedTuple):
    limit: float
    tally: Any  # how many vertices are `settled`
    parent: Array
    nearest: Array

    @inline
    def is_needed(self, distance: float) -> bool:
        return distance <= self.limit

    @inline
    def improve(self, vertex: int, parent: int) -> None:
        if len(self.parent):
            self.parent[vertex] = parent
        if len(self.nearest):
            self.nearest[vertex] = self.nearest[parent]

    @inline
    def settle(self, vertex: int) -> bool:
        self.tally.settled += 1
        return True


@kernel
def _search(graph: Replica, heap: LazyHeap, sources: Array, distance: Array, tree: _Tree) -> None:
    search(graph, heap, sources, distance, tree)
