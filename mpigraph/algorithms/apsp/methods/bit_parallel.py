"""All pairs for unit weights: 64 breadth-first searches at once, one bit each, after Then et al.'s MS-BFS."""

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem, Rows
from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.arrays import Array, u64
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Lists
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.machine import lowest_one
from mpigraph.parallel.copies import ranks_to_a_copy


def bit_parallel_bfs(problem: Problem) -> Rows:
    """Searches that reach a vertex at the same level follow its edges together. Every node holds the whole graph.

    For s sources and d levels: work O(s (n + m min(d, 64)/64)/P); no rounds; memory O(n) a rank and O(n + m) a
    node.
    """
    if not problem.has_unit_weights:
        raise InputError("bfs counts edges, but this graph has weights. Add --unweighted, or use --method auto")
    lists = problem.graph.replica().lists

    def compute(sources: Array) -> Array:
        rows = np.full((len(sources), problem.order), problem.none)
        words, active = np.zeros((3, problem.order), np.uint64), np.empty((2, problem.order + 1), np.int64)
        _search_together(lists, sources, rows, *words, *active)
        return rows

    size = problem.graph.replica_bytes
    return Rows(compute, 64, size // ranks_to_a_copy(problem.team, size))


def bit_parallel_bfs_cost(shape: Shape, ranks: int) -> Cost:
    search = 0.7 * shape.order + (shape.arcs + 4 * shape.order) * min(shape.levels, 64) / 128
    rows = max(-(-shape.sources // ranks), 32)
    held = shape.list_bytes / ranks + shape.order * (40 + 64 * shape.entry_bytes)
    return Cost(steps=rows * search + shape.arcs, memory=held, node_memory=shape.list_bytes + 4 * shape.arcs)


@kernel
def _search_together(
    lists: Lists, sources: Array, rows: Array, seen: Array, front: Array, found: Array, active: Array, reached: Array
) -> None:
    """`front` holds the searches that are at each vertex now, and `found` those that have an edge to it."""
    offsets, neighbours, _ = lists
    count, level = len(sources), 0
    for i in range(count):
        found[sources[i]], reached[i] = u64(1) << u64(i), sources[i]
    while count:
        size = 0
        for vertex in reached[:count]:
            fresh, found[vertex] = found[vertex] & ~seen[vertex], 0
            seen[vertex] |= fresh
            front[vertex], active[size] = fresh, vertex
            size += fresh != 0
            while fresh:
                rows[u64(lowest_one(fresh)), u64(vertex)] = level
                fresh &= fresh - u64(1)
        count, level = 0, level + 1
        for vertex in active[:size]:
            searches = front[vertex]
            for arc in range(u64(offsets[vertex]), u64(offsets[vertex + 1])):
                other = neighbours[arc]
                reached[u64(count)] = other
                count += found[other] == 0
                found[other] |= searches
