"""All pairs for unit weights: 64 breadth-first searches at once, one bit each, after Then et al.'s MS-BFS."""

import math
from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.source import Rows
from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.arrays import Array, u64
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Lists
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.machine import lowest_one
from mpigraph.parallel.copies import ranks_to_a_copy

_SEARCHES = 64  # the bits of a word


class _Searches(NamedTuple):
    """The first three hold a set of searches for each vertex: a word whose bit i stands for that from source i."""

    visited_by: Array  # the searches that have been to the vertex
    frontier_of: Array  # those that have come to it first at the current level
    offered_by: Array  # those that have an edge to it from their frontier
    frontier: Array  # the vertices in any search's frontier
    candidates: Array  # the vertices that any search has an edge to


def bit_parallel_bfs(problem: Problem) -> Rows:
    """Searches that reach a vertex at the same level follow its edges together. Every node holds the whole graph.

    For s sources and d levels: work O(s (n + m min(d, 64)/64)/P); no rounds; memory O(n) a rank and O(n + m) a
    node.
    """
    if not problem.has_unit_weights:
        raise InputError("bfs counts edges, but this graph has weights. Add --unweighted, or use --method auto")
    lists = problem.graph.replica().lists

    def compute(sources: Array, deepest: int = problem.order) -> Array:
        rows = np.full((len(sources), problem.order), problem.unreachable)
        visited_by, frontier_of, offered_by = np.zeros((3, problem.order), np.uint64)
        frontier, candidates = np.empty((2, problem.order + 1), np.int64)  # the kernel writes one place past a list
        searches = _Searches(visited_by, frontier_of, offered_by, frontier, candidates)
        _search_together(lists, sources, rows, searches, deepest)
        return rows

    def at_targets(sources: Array) -> Array:
        return problem.scope.only_targets(compute(sources, int(problem.farthest)))

    graph_bytes = problem.graph.replica_bytes
    held_bytes = graph_bytes // ranks_to_a_copy(problem.team, graph_bytes)
    return Rows(compute, _SEARCHES, held_bytes, at_targets=at_targets)


def bit_parallel_bfs_cost(shape: Shape, ranks: int) -> Cost:
    """The plain numbers in this formula are rules of thumb."""
    rows = max(math.ceil(shape.sources / ranks), _SEARCHES // 2)
    scan_steps = (shape.degree + 4) * (shape.reach or shape.order)  # to scan every vertex once
    most_scans = min(shape.levels, _SEARCHES)  # of one vertex in a batch; half as many are expected
    writing_steps = 0.7 * shape.order
    steps_a_row = writing_steps + scan_steps * most_scans / (2 * _SEARCHES)
    bytes_a_vertex = 8 * len(_Searches._fields) + _SEARCHES * shape.entry_bytes
    return Cost(
        steps=rows * steps_a_row + shape.arcs,
        memory=shape.list_bytes / ranks + shape.order * bytes_a_vertex,
        node_memory=shape.list_bytes + 4 * shape.arcs,
    )


@kernel
def _search_together(lists: Lists, sources: Array, rows: Array, searches: _Searches, deepest: int) -> None:
    """Fill in the rows, level by level, down to the `deepest`.

    Both lists of vertices grow without a branch: a vertex is always written past the end, and counted if it belongs.
    """
    offsets, neighbours, _ = lists
    visited_by, frontier_of, offered_by, frontier, candidates = searches
    candidate_count = len(sources)
    for i in range(candidate_count):
        offered_by[sources[i]] = u64(1) << u64(i)
        candidates[i] = sources[i]

    level = 0
    while candidate_count and level <= deepest:
        # A candidate joins the frontiers of the searches to which it is new.
        frontier_size = 0
        for vertex in candidates[:candidate_count]:
            newcomers = offered_by[vertex] & ~visited_by[vertex]
            offered_by[vertex] = 0
            visited_by[vertex] |= newcomers
            frontier_of[vertex] = newcomers
            frontier[frontier_size] = vertex
            frontier_size += newcomers != 0
            while newcomers:
                rows[u64(lowest_one(newcomers)), u64(vertex)] = level
                newcomers &= newcomers - u64(1)  # clears the lowest bit

        # The frontier's edges lead to the next level's candidates.
        level += 1
        candidate_count = 0
        for vertex in frontier[:frontier_size]:
            travelling = frontier_of[vertex]
            for arc in range(u64(offsets[vertex]), u64(offsets[vertex + 1])):
                neighbour = neighbours[arc]
                candidates[u64(candidate_count)] = neighbour
                candidate_count += offered_by[neighbour] == 0
                offered_by[neighbour] |= travelling
