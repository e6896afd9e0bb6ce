"""All pairs by Dijkstra's algorithm from each source, with the sources shared out."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.nearby import NearbySearch
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.source import Rows
from mpigraph.algorithms.apsp.signed_dijkstra import signed_rows
from mpigraph.algorithms.common.costs import Cost, Shape, log2
from mpigraph.algorithms.common.lone_dijkstra import LazyHeap, new_lazy_heap, search
from mpigraph.arrays import Array
from mpigraph.graph.graph import Replica
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.copies import ranks_to_a_copy

_CACHED_ARCS = 1 << 19  # a search of more waits for memory, as it cannot fetch ahead


def dijkstra(problem: Problem) -> Rows:
    """Every node holds the whole graph, and each rank searches it alone from each of its own sources.

    Work O(s (m + n log n)/P) for s sources; no rounds, and no bytes but the copy of the graph; memory O(n) a
    rank, with a heap that is seldom larger, and O(n + m) a node. With a limit or targets, n and m count only what
    a search reaches before it stops; see nearby.py.
    """
    graph = problem.replica()
    graph_bytes = problem.graph.replica_bytes
    held_bytes = 2 * graph_bytes // ranks_to_a_copy(problem.team, graph_bytes)
    if problem.is_signed:
        return Rows(partial(signed_rows, graph, problem.heights), problem.batch_size(), held_bytes)
    heap = new_lazy_heap(graph)

    def compute(sources: Array) -> Array:
        rows = np.full((len(sources), problem.order), problem.unreachable)
        _search_from_each(graph, sources, rows, heap, _Unwatched())
        return rows

    nearby = NearbySearch(graph, problem.scope, problem.team.meter) if problem.may_skip else None
    return Rows(compute, problem.batch_size(), held_bytes, nearby=nearby)


def dijkstra_cost(shape: Shape, ranks: int) -> Cost:
    """The plain numbers in this formula are rules of thumb."""
    searches = math.ceil(shape.sources / ranks)
    steps_a_heap_level = 2 if shape.mesh else 3
    reached = shape.reach or shape.order
    if reached * shape.degree > _CACHED_ARCS:
        steps_a_heap_level += 1
    heap_steps = steps_a_heap_level * reached * log2(reached)
    edge_steps = 0.7 * shape.degree * reached
    copying_steps = 2 * shape.arcs
    return Cost(
        steps=searches * (edge_steps + heap_steps) + copying_steps,
        memory=shape.list_bytes / ranks + 24 * shape.order,
        node_memory=1.5 * shape.list_bytes,
    )


class _Unwatched(NamedTuple):
    unused: int = 0


@kernel
def _search_from_each(graph: Replica, sources: Array, rows: Array, heap: LazyHeap, watcher: _Unwatched) -> None:
    for row in range(len(sources)):
        search(graph, heap, sources[row : row + 1], rows[row], watcher)
