"""All pairs by Dijkstra's algorithm from each source, with the sources shared out."""

from functools import partial
from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.methods.signed_dijkstra import signed_rows
from mpigraph.algorithms.apsp.problem import Problem, Rows
from mpigraph.algorithms.common.costs import Cost, Shape, log2
from mpigraph.arrays import Array, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import plus
from mpigraph.parallel.copies import ranks_to_a_copy


def dijkstra(problem: Problem) -> Rows:
    """Every node holds the whole graph, and each rank searches it alone from each of its own sources.

    Work O(s (m + n log n)/P) for s sources; no rounds, and no bytes but the copy of the graph; memory O(n) a
    rank, with a heap that is seldom larger, and O(n + m) a node.
    """
    lists, weights = replica = problem.replica()
    held = 2 * problem.graph.replica_bytes // ranks_to_a_copy(problem.team, problem.graph.replica_bytes)
    if problem.is_signed:
        return Rows(partial(signed_rows, replica, problem.heights), problem.batch(), held)
    keys, items = np.empty(len(weights) + 2, problem.dtype), np.empty(len(weights) + 2, lists.neighbours.dtype)

    def compute(sources: Array) -> Array:
        rows = np.full((len(sources), problem.order), problem.none)
        _search_each(lists, weights, sources, rows, keys, items)
        return rows

    return Rows(compute, problem.batch(), held)


def dijkstra_cost(shape: Shape, ranks: int) -> Cost:
    search = 0.7 * shape.arcs + (2 if shape.mesh else 3) * shape.order * log2(shape.order)
    steps = -(-shape.sources // ranks) * search + 2 * shape.arcs
    return Cost(steps=steps, memory=shape.list_bytes / ranks + 24 * shape.order, node_memory=1.5 * shape.list_bytes)


@kernel
def _search_each(lists: Lists, weights: Array, sources: Array, rows: Array, keys: Array, items: Array) -> None:
    """The heap keeps outdated entries, and skips them: that is quicker than tracking each vertex's place in it."""
    offsets, neighbours, _ = lists
    for i in range(len(sources)):
        distance = rows[i]
        distance[sources[i]] = 0
        size = _push(keys, items, u64(0), distance[sources[i]], sources[i])
        while size:
            here, vertex = keys[1], items[1]
            size = _pop(keys, items, size)
            if here == distance[vertex]:
                for arc in range(u64(offsets[vertex]), u64(offsets[vertex + 1])):
                    other, offered = neighbours[arc], plus(here, weights[arc])
                    if offered < distance[other]:
                        distance[other] = offered
                        size = _push(keys, items, size, offered, other)


@inline
def _push(keys: Array, items: Array, size: int, key: Any, item: int) -> int:
    at = u64(size + u64(1))
    while at > 1 and key < keys[at >> u64(1)]:
        keys[at], items[at] = keys[at >> u64(1)], items[at >> u64(1)]
        at >>= u64(1)
    keys[at], items[at] = key, item
    return size + u64(1)


@inline
def _pop(keys: Array, items: Array, size: int) -> int:
    """Sink the gap to the bottom, which needs no unpredictable branch, and let the last entry rise from there."""
    at, child = u64(1), u64(2)
    while child < size:
        child += u64(keys[child + u64(1)] < keys[child])
        keys[at], items[at] = keys[child], items[child]
        at, child = child, child << u64(1)
    _push(keys, items, at - u64(1), keys[size], items[size])
    return size - u64(1)
