"""Priority-first search."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mpigraph.algorithms.common.result import Result
from mpigraph.algorithms.common.search import Sources, find_sources
from mpigraph.algorithms.common.verifying import require
from mpigraph.algorithms.dfs.walk import gathered, scattered
from mpigraph.algorithms.llp.advance import as_values
from mpigraph.arrays import Array, count, sum_type
from mpigraph.graph.graph import Graph, Replica
from mpigraph.graph.summary import command
from mpigraph.kernels.heap import Heap, empty_heap, promote, remove_first
from mpigraph.kernels.jit import kernel

Priority = Callable[[Array, Array, Array], Any]


class Visits(Result):
    """`visited` numbers the visits from 0, `priority` is each vertex's at its visit, and `parent` is the position
    that gave it. They are -1, inf and -1 where there is none."""

    def __init__(self, graph: Graph, rule: Priority, visited: Array, priority: Array, parent: Array) -> None:
        super().__init__(graph, None)
        self._rule = rule
        self.visited, self.priority, self.parent = (
            graph.per_vertex(scattered(graph, whole)) for whole in (visited, priority, parent)
        )
        self.summary["reached"] = graph.team.share(count(visited >= 0))

    def _verify(self) -> None:
        lists = self.graph.outgoing()
        visited, priority, parent = (lists.spread(array.local) for array in (self.visited, self.priority, self.parent))
        names, better, given = _names(self.graph, lists.vertex_of), 0, 0
        with self._team.together():
            for arcs in lists.batches():
                u, v = arcs.sources, arcs.targets
                arcs = arcs.select((visited[u] >= 0) & ((visited[v] > visited[u]) | (visited[v] < 0)))
                assert arcs.weights is not None
                u, v = arcs.sources, arcs.targets
                offered = _offers(self._rule, priority[u], arcs.weights, names[v])
                better += count(offered < priority[v])
                given += count((parent[v] == lists.vertex_of[u]) & (offered == priority[v]))
        require(self._team, better, "an earlier vertex offered a better priority")
        untrue = self._team.sum(count(self.parent.local >= 0) - given)
        require(self._team, untrue * self._team.is_root, "a priority does not come from an earlier parent")

    def _columns(self) -> dict[str, Any]:
        from mpigraph.formats.results.tables import unless_negative

        columns = {"vertex": self._vertex_names(), "visited": unless_negative(self.visited.local)}
        return columns | {"priority": self.priority.local, "parent": self._names_or_gaps(self.parent.local)}


@command
def priority_first(graph: Graph, priority: Priority, source: Sources = None) -> Visits:
    """Always visit next the frontier vertex with the lowest priority; of equals, the first in vertex order.

    A source has priority 0. On a visit, `priority(reached, weights, names)` gets NumPy arrays with an item for each
    edge to an unvisited vertex: the visited vertex's priority, the weight, and the other's name. Each vertex keeps the
    lowest float offered; inf is no offer. Sequential, as `dfs` is: work O((n + m) log n) on rank 0.

    >>> import mpigraph as mg
    >>> roads = mg.from_edges(["a", "a", "c"], ["b", "c", "b"], [5, 1, 2])
    >>> mg.priority_first(roads, lambda reached, weights, names: reached + weights).visited.allgather().tolist()
    [0, 2, 1]
    """
    sources, whole = find_sources(graph, source), gathered(graph)
    names = _names(graph, np.arange(len(whole.lists.offsets) - 1))
    with graph.team.together():
        outcome = _search(whole, names, sources if graph.team.is_root else sources[:0], priority)
    return Visits(graph, priority, *outcome)


def _search(whole: Replica, names: Array, sources: Array, rule: Priority) -> tuple[Array, Array, Array]:
    (offsets, neighbours, _), (visited, parent) = whole.lists, np.full((2, len(names)), -1)
    frontier = empty_heap(np.full(len(names), np.inf), np.zeros(len(names), np.uint8))
    size, vertex = _offer_and_take(frontier, 0, sources, np.zeros(len(sources)), -1, parent)
    visits = 0
    while vertex >= 0:
        visited[vertex], visits = visits, visits + 1
        arcs = offsets[vertex] + np.flatnonzero(visited[neighbours[offsets[vertex] : offsets[vertex + 1]]] < 0)
        others = neighbours[arcs].astype(np.int64)
        offered = _offers(rule, np.full(len(arcs), frontier.keys[vertex]), whole.weights[arcs], names[others])
        size, vertex = _offer_and_take(frontier, size, others, offered, vertex, parent)
    return visited, frontier.keys, parent


def _offers(rule: Priority, reached: Array, weights: Array, names: Array) -> Array:
    if len(names) == 0:
        return np.empty(0)
    return as_values(rule(reached, weights.astype(sum_type(weights.dtype)), names), np.dtype(float), len(names)).copy()


def _names(graph: Graph, positions: Array) -> Array:
    names = graph.names.take(positions)
    return names if isinstance(names, np.ndarray) else names.to_numpy(zero_copy_only=False)


@kernel
def _offer_and_take(frontier: Heap, size: int, others: Array, offers: Array, by: int, parent: Array) -> tuple[int, int]:
    for i, other in enumerate(others):
        if offers[i] < frontier.keys[other]:
            frontier.keys[other], parent[other] = offers[i], by
            size = promote(frontier, size, other)
    if size == 0:
        return 0, -1
    first = frontier.items[0]
    return remove_first(frontier, size), first
