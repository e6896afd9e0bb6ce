"""Predecessors from distances alone, whatever method found them.

A breadth-first search of the edges that account for a row's distances cannot loop, even on a cycle of weight zero,
and of the shortest paths it finds one with the fewest edges. It takes each vertex's edges by weight, then by target.
"""

from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.batches import Batch
from mpigraph.arrays import Array, infinity, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.graph import Graph, Replica, layout
from mpigraph.kernels.distances import extend_signed
from mpigraph.kernels.jit import kernel


def predecessor_type(order: int) -> np.dtype[Any]:
    return np.dtype(np.int32 if order < 2**31 else np.int64)


def predecessors_of(graph: Graph, batch: Batch) -> Array:
    lists, weights = _by_weight(graph)
    dtype = np.int64 if batch.whole else np.float64
    # A float sum may be off by a rounding for each edge, and reweighting adds and subtracts paths of negative edges.
    relative = 0.0 if batch.whole else graph.vertex_count * 2.0**-52
    absolute = max(-graph.weight_range.lightest, 0) * relative * 8
    rows, farthest = batch.as_type(dtype), np.maximum(batch.facts.farthest, 0).astype(dtype)
    result, queue = np.full(rows.shape, -1, predecessor_type(graph.vertex_count)), np.empty(rows.shape[1], np.int64)
    weights = weights.astype(dtype) if batch.whole and weights.dtype.kind == "f" else weights
    _search_tight(lists, weights, batch.sources, rows, infinity(dtype), farthest, relative, absolute, result, queue)
    return result


@layout
def _by_weight(graph: Graph) -> Replica:
    """Lightest first, a dense graph's lists can be left as soon as an edge leads past the farthest vertex."""
    (offsets, neighbours, _), weights = graph.replica()
    order = np.lexsort((weights, np.repeat(np.arange(graph.vertex_count), np.diff(offsets))))
    return Replica(Lists(offsets, neighbours[order], 0), weights[order])


@kernel
def _search_tight(
    lists: Lists,
    weights: Array,
    sources: Array,
    rows: Array,
    none: Any,
    farthest: Array,
    relative: float,
    absolute: float,
    result: Array,
    queue: Array,
) -> None:
    offsets, neighbours, _ = lists
    for i, source in enumerate(sources):
        distance, before, head, tail = rows[i], result[i], 0, 1
        queue[0] = before[source] = source
        while head < tail:
            vertex, head = queue[head], head + 1
            for arc in range(u64(offsets[vertex]), u64(offsets[vertex + 1])):
                other, there = neighbours[arc], extend_signed(distance[vertex], weights[arc])
                slack = relative * (abs(there) + abs(distance[vertex])) + absolute
                if there > farthest[i] and (slack == 0 or there - farthest[i] > slack):
                    break
                close = there <= distance[other] or (slack > 0 and there - distance[other] <= slack)
                if close and before[other] < 0 and distance[other] != none:
                    before[other], queue[tail], tail = vertex, other, tail + 1
        before[source] = -1
