"""Predecessors from distances alone, whatever method found them.

An edge u → v is *tight* if d(u) + w(u, v) = d(v). A breadth-first search of a row's tight edges cannot loop, even on a
cycle of weight zero, and of the shortest paths it finds one with the fewest edges. It takes each vertex's edges by
weight, then by target.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.batches import DenseBatch
from mpigraph.algorithms.apsp.rows.predecessors_in_lanes import PredecessorLanes
from mpigraph.algorithms.apsp.signed_dijkstra import signed_rows
from mpigraph.arrays import Array, infinity, u64
from mpigraph.graph.graph import Graph, Replica, layout
from mpigraph.kernels.distances import extend_signed
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import like

NO_PREDECESSOR = -1  # of a source, and of a vertex that it does not reach

_FLOAT_EPSILON = 2.0**-52

# By rule of thumb, predecessors_in_lanes.py is quicker below this mean degree, and for batches of so many rows.
_MOST_DEGREE_FOR_LANES = 32
_LEAST_ROWS_FOR_LANES = 8


def predecessor_type(order: int) -> np.dtype[Any]:
    return np.dtype(np.int32 if order < 2**31 else np.int64)


class _Tightness(NamedTuple):
    """What decides whether an edge is tight."""

    rows: Array
    unreachable: Any
    farthest: Array  # the greatest finite distance in each row
    relative_slack: float  # as a float sum may be off by a rounding for each edge


class PredecessorFinder:
    """Making one is collective. `batch_size` is the most rows that a batch has."""

    def __init__(self, problem: Problem, batch_size: int) -> None:
        graph = problem.searched
        self._problem = problem
        self._by_weight = _by_weight(graph)
        self._relative_slack = 0.0 if problem.is_integral else problem.order * _FLOAT_EPSILON
        is_thin = graph.arc_count < _MOST_DEGREE_FOR_LANES * problem.order < 2**31
        fits_float64 = problem.dtype not in (np.uint64, np.float32)
        self._lanes = None
        if is_thin and fits_float64 and batch_size >= _LEAST_ROWS_FOR_LANES and not graph.has_negative_weights:
            self._lanes = PredecessorLanes(graph.reversed().replica(), self._relative_slack)

    def find(self, batch: DenseBatch, room: Array | None = None) -> Array:
        """For each whole row and vertex, the position of the vertex before it on a shortest path."""
        predecessors = np.empty(batch.values.shape, predecessor_type(self._problem.order)) if room is None else room
        if self._lanes is None:
            self._search(batch, predecessors)
            return predecessors
        left = np.flatnonzero(self._lanes.fill(batch, predecessors))
        if len(left):
            sources = batch.sources[left]
            found = np.empty((len(left), batch.width), predecessors.dtype)
            self._search(replace(batch, sources=sources, values=batch.values[left], own_columns=sources), found)
            predecessors[left] = found
        return predecessors

    def _search(self, batch: DenseBatch, predecessors: Array) -> None:
        predecessors.fill(NO_PREDECESSOR)
        queue = np.empty(self._problem.order, np.int64)
        _search_tight_edges(self._by_weight, batch.sources, self._tightness(batch), predecessors, queue)

    def _tightness(self, batch: DenseBatch) -> _Tightness:
        problem = self._problem
        if problem.searched.has_signed_floats or problem.dtype == np.float32:
            # Where sums cancel, or have so few digits, no slack tells a tight edge from a longer one. So add along the
            # paths in float64, and allow none.
            heights = problem.heights if len(problem.heights) else np.zeros(problem.order)
            rows = signed_rows(self._by_weight, heights, batch.sources)
            farthest = rows.max(axis=1, where=rows < np.inf, initial=0)
            return _Tightness(rows, np.inf, farthest, relative_slack=0.0)
        dtype = problem.exact_type
        farthest = np.maximum(batch.facts.farthest, 0).astype(dtype)  # the facts leave out the source itself
        return _Tightness(batch.as_type(dtype), infinity(dtype), farthest, self._relative_slack)


@layout
def _by_weight(graph: Graph) -> Replica:
    """Lightest first, a dense graph's lists can be left as soon as an edge leads past the farthest vertex."""
    lists = graph.outgoing()
    arcs = np.lexsort((lists.weights, lists.rows()))
    return graph.replicated(lists.vertex_of[lists.neighbours[arcs]], lists.weights[arcs])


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
