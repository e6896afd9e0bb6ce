"""Predecessors from distances alone, whatever method found them.

An edge u → v is *tight* if d(u) + w(u, v) = d(v). A breadth-first search of a row's tight edges cannot loop, even on a
cycle of weight zero, and of the shortest paths it finds one with the fewest edges. It takes each vertex's edges by
weight, then by target.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.methods.signed_dijkstra import signed_rows
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.batches import Batch
from mpigraph.arrays import Array, infinity, u64
from mpigraph.graph.graph import Graph, Replica, layout
from mpigraph.kernels.distances import extend_signed
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import like

NO_PREDECESSOR = -1  # of a source, and of a vertex that it does not reach

_FLOAT_EPSILON = 2.0**-52


def predecessor_type(order: int) -> np.dtype[Any]:
    return np.dtype(np.int32 if order < 2**31 else np.int64)


class _Tightness(NamedTuple):
    """What decides whether an edge is tight."""

    rows: Array
    unreachable: Any
    farthest: Array  # the greatest finite distance in each row
    relative_slack: float  # as a float sum may be off by a rounding for each edge


def predecessors_of(problem: Problem, batch: Batch) -> Array:
    """For each row and vertex, the position of the vertex before it on a shortest path."""
    order = problem.order
    graph = _by_weight(problem.searched)
    tightness = _tightness(problem, graph, batch)
    predecessors = np.full(batch.values.shape, NO_PREDECESSOR, predecessor_type(order))
    queue = np.empty(order, np.int64)
    _search_tight_edges(graph, batch.sources, tightness, predecessors, queue)
    return predecessors


@layout
def _by_weight(graph: Graph) -> Replica:
    """Lightest first, a dense graph's lists can be left as soon as an edge leads past the farthest vertex."""
    lists = graph.outgoing()
    arcs = np.lexsort((lists.weights, lists.rows()))
    return graph.replicated(lists.vertex_of[lists.neighbours[arcs]], lists.weights[arcs])


def _tightness(problem: Problem, graph: Replica, batch: Batch) -> _Tightness:
    if problem.searched.has_signed_floats:
        # Where sums cancel, no slack tells a tight edge from a longer one. So add along the paths, and allow none.
        rows = signed_rows(graph, problem.heights, batch.sources)
        farthest = rows.max(axis=1, where=rows < np.inf, initial=0)
        return _Tightness(rows, np.inf, farthest, relative_slack=0.0)
    dtype = problem.exact_type
    farthest = np.maximum(batch.facts.farthest, 0).astype(dtype)  # the facts leave out the source itself
    relative_slack = 0.0 if batch.is_integral else problem.order * _FLOAT_EPSILON
    return _Tightness(batch.as_type(dtype), infinity(dtype), farthest, relative_slack)


@kernel
def _search_tight_edges(graph: Replica, sources: Array, tightness: _Tightness, result: Array, queue: Array) -> None:
    offsets, neighbours, _ = graph.lists
    weights = graph.weights
    rows, unreachable, farthest_of_row, relative_slack = tightness
    for row, source in enumerate(sources):
        distance = rows[row]
        farthest = farthest_of_row[row]
        predecessor = result[row]
        predecessor[source] = source  # marks it as visited while the search lasts
        queue[0] = source
        head = 0
        tail = 1
        while head < tail:
            vertex = queue[head]
            head += 1
            for arc in range(u64(offsets[vertex]), u64(offsets[vertex + 1])):
                neighbour = neighbours[arc]
                offered = extend_signed(distance[vertex], like(distance, weights[arc]))
                slack = relative_slack * (abs(offered) + abs(distance[vertex]))
                if _is_beyond(offered, farthest, slack):
                    break
                is_tight = _is_within(offered, distance[neighbour], slack)
                if is_tight and predecessor[neighbour] < 0 and distance[neighbour] != unreachable:
                    predecessor[neighbour] = vertex
                    queue[tail] = neighbour
                    tail += 1
        predecessor[source] = NO_PREDECESSOR


# Neither comparison subtracts where there is no slack, as a difference of integers could overflow.


@inline
def _is_beyond(length: float, limit: float, slack: float) -> bool:
    return length > limit and (slack == 0 or length - limit > slack)


@inline
def _is_within(length: float, limit: float, slack: float) -> bool:
    return length <= limit or (slack > 0 and length - limit <= slack)
