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
    """The vertices whose edges are still to be followed."""

    heap: Heap  # its keys are the pass in which a vertex is due, and its ties the distance minus the height
    scanned_in: Array  # the last pass that has scanned each vertex, or -1
    heights: Array


def signed_rows(graph: Replica, heights: Array, sources: Array) -> Array:
    """The true distances from these sources, as float64. This rank computes them alone."""
    order = len(heights)
    rows = np.full((len(sources), order), np.inf)
    heap = empty_heap(np.empty(order, np.int64), np.empty(order))
    queue = _Queue(heap, np.empty(order, np.int64), heights)
    for source, row in zip(sources.tolist(), rows, strict=True):
        queue.scanned_in.fill(-1)
        _search(graph, queue, source, row)
    return rows


@kernel
def _search(graph: Replica, queue: _Queue, source: int, distance: Array) -> None:
    offsets, neighbours, _ = graph.lists
    weights = graph.weights
    heap, scanned_in, heights = queue
    distance[source] = 0
    heap.keys[source] = 0
    size = promote(heap, 0, source)
    while size:
        vertex = heap.items[0]
        this_pass = heap.keys[vertex]
        scanned_in[vertex] = this_pass
        size = remove_first(heap, size)
        for arc in range(u64(offsets[vertex]), u64(offsets[vertex + 1])):
            neighbour = i64(neighbours[arc])
            offered = extend_signed(distance[vertex], weights[arc])
            if offered < distance[neighbour]:
                distance[neighbour] = offered
                must_wait = scanned_in[neighbour] == this_pass
                heap.keys[neighbour] = this_pass + must_wait  # this pass or the next, without a branch
                heap.ties[neighbour] = offered - heights[neighbour]
                size = promote(heap, size, neighbour)
