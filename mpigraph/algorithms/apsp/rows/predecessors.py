"""Predecessors from distances alone, whatever method found them.

A breadth-first search of the edges that account for a row's distances cannot loop, even on a cycle of weight zero,
and of the shortest paths it finds one with the fewest edges. It takes each vertex's edges by weight, then by target.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.methods.signed_dijkstra import signed_rows
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.batches import Batch
from mpigraph.arrays import Array, infinity, u64
from mpigraph.graph.graph import Graph, Replica, layout
from mpigraph.kernels.distances import extend_signed
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.machine import like


def predecessor_type(order: int) -> np.dtype[Any]:
    return np.dtype(np.int32 if order < 2**31 else np.int64)


class _Tightness(NamedTuple):
    """What decides whether an edge accounts for a distance."""

    rows: Array
    none: Any
    farthest: Array  # of each row
    slack: float  # relative, as a float sum may be off by a rounding for each edge


def predecessors_of(problem: Problem, batch: Batch) -> Array:
    graph = problem.searched
    replica = _by_weight(graph)
    if graph.has_signed_floats:
        # Where sums cancel, no slack tells a tight edge from a longer one. So add along the paths, and allow none.
        rows = signed_rows(replica, problem.heights, batch.sources)
        tightness = _Tightness(rows, np.inf, rows.max(axis=1, where=rows < np.inf, initial=0), 0.0)
    else:
        dtype = problem.exact_type
        slack = 0.0 if batch.whole else graph.vertex_count * 2.0**-52
        farthest = np.maximum(batch.facts.farthest, 0).astype(dtype)
        tightness = _Tightness(batch.as_type(dtype), infinity(dtype), farthest, slack)
    result = np.full(batch.values.shape, -1, predecessor_type(graph.vertex_count))
    _search_tight(replica, batch.sources, tightness, result, np.empty(graph.vertex_count, np.int64))
    return result


@layout
def _by_weight(graph: Graph) -> Replica:
    """Lightest first, a dense graph's lists can be left as soon as an edge leads past the farthest vertex."""
    lists = graph.outgoing()
    order = np.lexsort((lists.weights, lists.rows()))
    return graph.replicated(lists.vertex_of[lists.neighbours[order]], lists.weights[order])


@kernel
def _search_tight(graph: Replica, sources: Array, tightness: _Tightness, result: Array, queue: Array) -> None:
    (offsets, neighbours, _), weights = graph
    for i, source in enumerate(sources):
        distance, farthest, before = tightness.rows[i], tightness.farthest[i], result[i]
        queue[0] = before[source] = source
        head, tail = 0, 1
        while head < tail:
            vertex = queue[head]
            head += 1
            for arc in range(u64(offsets[vertex]), u64(offsets[vertex + 1])):
                other, there = neighbours[arc], extend_signed(distance[vertex], like(distance, weights[arc]))
                slack = tightness.slack * (abs(there) + abs(distance[vertex]))
                if there > farthest and (slack == 0 or there - farthest > slack):
                    break
                is_tight = there <= distance[other] or (slack > 0 and there - distance[other] <= slack)
                if is_tight and before[other] < 0 and distance[other] != tightness.none:
                    before[other] = vertex
                    queue[tail] = other
                    tail += 1
        before[source] = -1
