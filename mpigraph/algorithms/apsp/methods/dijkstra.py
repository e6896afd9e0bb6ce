"""All pairs by Dijkstra's algorithm from each source, with the sources shared out."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.methods.signed_dijkstra import signed_rows
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.source import Rows
from mpigraph.algorithms.common.costs import Cost, Shape, log2
from mpigraph.arrays import Array, u64
from mpigraph.graph.graph import Replica
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import plus
from mpigraph.parallel.copies import ranks_to_a_copy


class _LazyHeap(NamedTuple):
    """A binary heap that takes a new entry whenever a distance falls, and leaves the outdated one to be skipped.

    That is quicker than tracking each vertex's place in it. The root is at 1, so the children of i are 2i and 2i + 1.
    Places are unsigned, and so is every number added to one, or Numba would make the sum signed.
    """

    distances: Array
    vertices: Array


def dijkstra(problem: Problem) -> Rows:
    """Every node holds the whole graph, and each rank searches it alone from each of its own sources.

    Work O(s (m + n log n)/P) for s sources; no rounds, and no bytes but the copy of the graph; memory O(n) a
    rank, with a heap that is seldom larger, and O(n + m) a node.
    """
    graph = problem.replica()
    graph_bytes = problem.graph.replica_bytes
    held_bytes = 2 * graph_bytes // ranks_to_a_copy(problem.team, graph_bytes)
    if problem.is_signed:
        return Rows(partial(signed_rows, graph, problem.heights), problem.batch_size(), held_bytes)
    capacity = len(graph.weights) + 2  # an entry for each arc and for the source, and the unused place 0
    heap = _LazyHeap(np.empty(capacity, problem.dtype), np.empty(capacity, graph.lists.neighbours.dtype))

    def compute(sources: Array) -> Array:
        rows = np.full((len(sources), problem.order), problem.unreachable)
        _search_from_each(graph, sources, rows, heap)
        return rows

    return Rows(compute, problem.batch_size(), held_bytes)


def dijkstra_cost(shape: Shape, ranks: int) -> Cost:
    """The plain numbers in this formula are rules of thumb."""
    searches = math.ceil(shape.sources / ranks)
    steps_a_heap_level = 2 if shape.mesh else 3
    heap_steps = steps_a_heap_level * shape.order * log2(shape.order)
    edge_steps = 0.7 * shape.arcs
    copying_steps = 2 * shape.arcs
    return Cost(
        steps=searches * (edge_steps + heap_steps) + copying_steps,
        memory=shape.list_bytes / ranks + 24 * shape.order,
        node_memory=1.5 * shape.list_bytes,
    )


@kernel
def _search_from_each(graph: Replica, sources: Array, rows: Array, heap: _LazyHeap) -> None:
    offsets, neighbours, _ = graph.lists
    weights = graph.weights
    for row in range(len(sources)):
        source = sources[row]
        distance = rows[row]
        distance[source] = 0
        size = _push(heap, u64(0), distance[source], source)
        while size:
            here = heap.distances[1]
            vertex = heap.vertices[1]
            size = _pop(heap, size)
            if here == distance[vertex]:  # or else the entry is outdated
                for arc in range(u64(offsets[vertex]), u64(offsets[vertex + 1])):
                    neighbour = neighbours[arc]
                    offered = plus(here, weights[arc])
                    if offered < distance[neighbour]:
                        distance[neighbour] = offered
                        size = _push(heap, size, offered, neighbour)


@inline
def _push(heap: _LazyHeap, size: int, distance: Any, vertex: int) -> int:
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
def _pop(heap: _LazyHeap, size: int) -> int:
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
