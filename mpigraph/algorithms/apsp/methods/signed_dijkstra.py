"""Dijkstra's algorithm for negative floats.

Johnson's reweighting would round each weight to the size of the heights, which a far-away edge can make huge. So the
heights only choose the next vertex here, and the distances are sums of the true weights, rounded up. Where rounding has
spoilt the order, a vertex's distance falls after its scan. It then waits for a further pass, as in Dinitz and Itzhak's
hybrid with Bellman-Ford, which keeps the worst case polynomial.
"""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.graph.graph import Replica
from mpigraph.kernels.distances import extend_signed
from mpigraph.kernels.heap import Heap, empty_heap, promote, remove_first
from mpigraph.kernels.jit import kernel


class _Queue(NamedTuple):
    heap: Heap  # by the pass in which a vertex is due, and then by its distance minus its height
    scanned_in: Array  # the last pass that has scanned each vertex
    heights: Array


def signed_rows(graph: Replica, heights: Array, sources: Array) -> Array:
    order = len(heights)
    rows = np.full((len(sources), order), np.inf)
    queue = _Queue(empty_heap(np.empty(order, np.int64), np.empty(order)), np.empty(order, np.int64), heights)
    for source, row in zip(sources.tolist(), rows, strict=True):
        queue.scanned_in.fill(-1)
        _search(graph, queue, source, row)
    return rows


@kernel
def _search(graph: Replica, queue: _Queue, source: int, distance: Array) -> None:
    (offsets, neighbours, _), weights = graph
    heap, scanned_in, heights = queue
    distance[source] = 0
    heap.keys[source] = 0
    size = promote(heap, 0, source)
    while size:
        vertex = heap.items[0]
        this_pass = scanned_in[vertex] = heap.keys[vertex]
        size = remove_first(heap, size)
        for arc in range(u64(offsets[vertex]), u64(offsets[vertex + 1])):
            other = i64(neighbours[arc])
            offered = extend_signed(distance[vertex], weights[arc])
            if offered < distance[other]:
                distance[other] = offered
                heap.keys[other] = this_pass + (scanned_in[other] == this_pass)
                heap.ties[other] = offered - heights[other]
                size = promote(heap, size, other)
