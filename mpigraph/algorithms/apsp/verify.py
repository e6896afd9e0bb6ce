"""A row is right if no edge improves on it, and edges that account for it lead from the source to all it reaches.

That is one pass over the graph for each row: O(nm/P) work.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.batches import Batch
from mpigraph.algorithms.apsp.verify_signed import Claim, verify_signed_rows
from mpigraph.algorithms.common.verifying import require
from mpigraph.arrays import INT64_MAX, Array, infinity, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.graph import Graph, Replica
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import like
from mpigraph.parallel.copies import ranks_to_a_copy, read_only
from mpigraph.parallel.memory import allowance

_UNSEEN, _FOUND, _EXPANDED = range(3)


class _Exploration(NamedTuple):
    rows: Array
    none: Any
    slack: float  # relative, as methods add floats in different orders
    state: Array  # of each entry
    stack: Array


def verify_rows(problem: Problem, batch: Batch, before: Array | None) -> None:
    """`before` holds the rows' predecessors, if they are to be checked too."""
    graph, team, stored = problem.graph, problem.team, batch.values
    diagonal, reached = (np.arange(len(stored)), batch.sources), stored != batch.none
    with np.errstate(invalid="ignore"):
        rows = stored.astype(problem.exact_type)
    require(team, reached & ((rows != stored) | np.isinf(rows)), "an entry is not a sum of weights")
    require(team, stored[diagonal] != 0, "a vertex is not at distance 0 from itself")
    rows[~reached] = infinity(rows.dtype)
    if before is not None:
        require(team, ((before != -1) & ~reached) | (before[diagonal] != -1)[:, None], "a predecessor is out of place")

    storing_error = 2.0**-22 if stored.dtype == np.float32 else 0.0
    if graph.has_signed_floats:
        margin = storing_error * np.abs(np.where(reached, rows, 0)) + problem.reweighting_error
        verify_signed_rows(Claim(graph, partial(_parts, graph), batch.sources, rows, margin), before)
        return
    slack = 0.0 if problem.whole else (graph.vertex_count + 16) * 2.0**-51 + storing_error
    state = np.zeros(rows.shape, np.uint8)
    state[diagonal] = _FOUND
    exploration = _Exploration(rows, infinity(rows.dtype), slack, state, np.empty(graph.vertex_count, np.int64))
    while team.any((state == _FOUND).any()):
        shortcuts = sum(_explore(part, exploration, before) for part in _parts(graph))
        require(team, shortcuts, "an edge leads to a shorter distance")
    require(team, reached & (state == _UNSEEN), "a distance is not that of any path, or of its predecessors' path")


def _parts(graph: Graph) -> Iterator[Replica]:
    """The whole graph if it fits with ease, or else each rank's block in turn."""
    team, size = graph.team, graph.replica_bytes
    if 4 * size / ranks_to_a_copy(team, 2 * size) < allowance(team):
        yield graph.replica()
        return
    mine = graph.outgoing()
    for rank, arcs in enumerate(team.counts(len(mine.neighbours))):
        first, stop = graph.blocks.bounds[rank : rank + 2].tolist()
        if rank == team.rank:
            part = [mine.offsets, mine.vertex_of[mine.neighbours], mine.weights]
        else:
            part = [np.empty(stop - first + 1, np.int64), np.empty(arcs, mine.vertex_of.dtype)]
            part.append(np.empty(arcs, mine.weights.dtype))
        offsets, neighbours, weights = (read_only(team.broadcast(array, rank).view()) for array in part)
        yield Replica(Lists(offsets, neighbours, first), weights)


@inline
def _compare(here: float, weight: float, there: float, slack: float) -> int:
    """The sign of here + weight - there."""
    if isinstance(here, float):
        allowed = slack * (abs(here) + abs(there))
        return 1 if here + weight > there + allowed else -1 if here + weight < there - allowed else 0
    if weight > 0 and here > INT64_MAX - weight:
        return 1
    if weight < 0 and here < -INT64_MAX - weight:
        return -1
    return 1 if here + weight > there else -1 if here + weight < there else 0


@kernel
def _explore(part: Replica, exploration: _Exploration, before: Array | None) -> int:
    """Expand the found vertices whose lists these are. Returns how many edges improve on a row."""
    (offsets, neighbours, first), weights = part
    rows, none, slack, state, stack = exploration
    stop, shortcuts = first + len(offsets) - 1, 0
    for i in range(len(rows)):
        distance, seen, top = rows[i], state[i], 0
        for vertex in range(first, stop):
            if seen[vertex] == _FOUND:
                stack[top] = vertex
                top += 1
        while top:
            top -= 1
            vertex = stack[top]
            seen[vertex], here = _EXPANDED, distance[vertex]
            for arc in range(u64(offsets[vertex - first]), u64(offsets[vertex - first + 1])):
                other, weight = neighbours[arc], like(distance, weights[arc])
                sign = -1 if distance[other] == none else _compare(here, weight, distance[other], slack)
                shortcuts += sign < 0
                if sign == 0 and seen[other] == _UNSEEN and (before is None or before[i, other] == vertex):
                    seen[other] = _FOUND
                    if first <= other < stop:
                        stack[top] = other
                        top += 1
    return shortcuts
