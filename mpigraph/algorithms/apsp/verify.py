"""A row is right if no edge improves on it, and edges that account for it lead from the source to all it reaches.

That is one pass over the graph for each row: O(nm/P) work.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mpigraph.algorithms.result import require
from mpigraph.arrays import INT64_MAX, Array, infinity, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.graph import Graph
from mpigraph.kernels.jit import inline, kernel
from mpigraph.parallel.memory import allowance

_UNSEEN, _FOUND, _EXPANDED = range(3)


def verify_rows(graph: Graph, sources: Array, stored: Array, none: Any, before: Array | None, *, whole: bool) -> None:
    team, diagonal = graph.team, (np.arange(len(sources)), sources)
    reached = stored != none
    with np.errstate(invalid="ignore"):
        rows = stored.astype(np.int64 if whole else np.float64)
    require(team, reached & ((rows != stored) | np.isinf(rows)), "an entry is not a sum of weights")
    require(team, stored[diagonal] != 0, "a vertex is not at distance 0 from itself")
    rows[~reached] = infinity(rows.dtype)

    # Methods add floats in different orders, and reweighting adds and subtracts paths of negative edges.
    relative = 0.0 if whole else (graph.vertex_count + 16) * 2.0**-51 + (2.0**-22 if stored.itemsize == 4 else 0.0)
    absolute = 0.0 if whole else max(-graph.weight_range.lightest, 0) * (graph.vertex_count + 16) * 2.0**-48
    if before is not None:
        require(team, ((before != -1) & ~reached) | (before[diagonal] != -1)[:, None], "a predecessor is out of place")
    state, stack = np.zeros(rows.shape, np.uint8), np.empty(graph.vertex_count, np.int64)
    state[diagonal] = _FOUND
    while team.any((state == _FOUND).any()):
        shortcuts = 0
        for lists, weights in _parts(graph):
            weights = weights.astype(np.int64) if whole and weights.dtype.kind == "f" else weights
            shortcuts += _explore(lists, weights, rows, infinity(rows.dtype), relative, absolute, before, state, stack)
        require(team, shortcuts, "an edge leads to a shorter distance")
    require(team, reached & (state == _UNSEEN), "a distance is not that of any path, or of its predecessors' path")


def _parts(graph: Graph) -> Iterator[tuple[Lists, Array]]:
    """The whole graph if it fits with ease, or else each rank's block in turn."""
    team = graph.team
    if 4 * graph.replica_bytes < allowance(team):
        yield graph.replica()
        return
    mine = graph.outgoing()
    for rank, arcs in enumerate(team.counts(len(mine.neighbours))):
        first, stop = graph.blocks.bounds[rank : rank + 2].tolist()
        part = [mine.offsets, mine.vertex_of[mine.neighbours], mine.weights] if rank == team.rank else None
        part = part or [
            np.empty(stop - first + 1, np.int64),
            np.empty(arcs, mine.vertex_of.dtype),
            np.empty(arcs, mine.weights.dtype),
        ]
        offsets, neighbours, weights = (team.broadcast(array, rank) for array in part)
        yield Lists(offsets, neighbours, first), weights


@inline
def _compare(here: float, weight: float, there: float, relative: float, absolute: float) -> int:
    """The sign of here + weight - there."""
    if isinstance(here, float):
        slack = relative * (abs(here) + abs(there)) + absolute
        return 1 if here + weight > there + slack else -1 if here + weight < there - slack else 0
    if weight > 0 and here > INT64_MAX - weight:
        return 1
    if weight < 0 and here < -INT64_MAX - weight:
        return -1
    return 1 if here + weight > there else -1 if here + weight < there else 0


@kernel
def _explore(
    lists: Lists,
    weights: Array,
    rows: Array,
    none: Any,
    relative: float,
    absolute: float,
    before: Array | None,
    state: Array,
    stack: Array,
) -> int:
    """Expand the found vertices whose lists these are. Returns how many edges improve on a row."""
    offsets, neighbours, first = lists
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
                other = neighbours[arc]
                sign = (
                    -1 if distance[other] == none else _compare(here, weights[arc], distance[other], relative, absolute)
                )
                shortcuts += sign < 0
                if sign == 0 and seen[other] == _UNSEEN and (before is None or before[i, other] == vertex):
                    seen[other] = _FOUND
                    if first <= other < stop:
                        stack[top] = other
                        top += 1
    return shortcuts
