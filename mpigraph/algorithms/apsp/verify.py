"""A row is right if no edge improves on it, and *tight* edges lead from the source to all that it reaches.

An edge u → v is tight if d(u) + w(u, v) = d(v). The check is one pass over the graph for each row: O(nm/P) work.
Most rows are spared the search of those edges by a quicker proof; see verify_in_lanes.py.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.batches import DenseBatch
from mpigraph.algorithms.apsp.rows.predecessors import NO_PREDECESSOR
from mpigraph.algorithms.apsp.verify_in_lanes import are_proven, have_tight_predecessors
from mpigraph.algorithms.apsp.verify_signed import Claim, allowed_rounding, verify_signed_rows
from mpigraph.algorithms.common.verifying import require
from mpigraph.arrays import INT64_MAX, Array, infinity, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.graph import Graph, Replica
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import like
from mpigraph.parallel.copies import ranks_to_a_copy, read_only
from mpigraph.parallel.memory import allowance

_UNSEEN, _FOUND, _EXPANDED = range(3)  # the states of a vertex in the search of one row's tight edges
SHORTER, TIGHT, LONGER = -1, 0, 1  # how the way along an edge compares with the distance of its head

_FLOAT32_ERROR = 2.0**-22  # relative: twice that type's epsilon
_LEAST_ROWS_FOR_LANES = 8  # fewer leave too many lanes empty
_ROOM_FOR_COPIES = 4  # the graph is copied whole only if memory could hold it so many times; a rule of thumb


class _Exploration(NamedTuple):
    """A search of the tight edges for each row."""

    rows: Array
    unreachable: Any
    slack: float  # relative, as methods add floats in different orders
    states: Array  # for each row and vertex
    stack: Array


def verify_rows(problem: Problem, batch: DenseBatch, predecessors: Array | None) -> None:
    """Raises VerificationError if a row is wrong, or any of its `predecessors` if they are given. Collective."""
    graph = problem.graph
    team = problem.team
    stored = batch.values
    diagonal = np.arange(len(stored)), batch.sources
    reached = stored != batch.unreachable
    with np.errstate(invalid="ignore"):
        rows = stored.astype(problem.exact_type)
    require(team, reached & ((rows != stored) | np.isinf(rows)), "an entry is not a sum of weights")
    require(team, stored[diagonal] != 0, "a vertex is not at distance 0 from itself")
    rows[~reached] = infinity(rows.dtype)
    if predecessors is not None:
        require(team, _misplaced(predecessors, reached, diagonal), "a predecessor is out of place")

    if graph.has_signed_floats:
        margin = _storing_error(stored.dtype) * np.abs(np.where(reached, rows, 0)) + problem.reweighting_error
        verify_signed_rows(Claim(graph, partial(_parts, graph), batch.sources, rows, margin), predecessors)
        return

    slack = relative_slack(problem, stored.dtype)
    if _has_quick_proof(graph, batch.sources, rows, slack, predecessors):
        return
    states = np.full(rows.shape, _UNSEEN, np.uint8)
    states[diagonal] = _FOUND
    exploration = _Exploration(rows, infinity(rows.dtype), slack, states, np.empty(graph.vertex_count, np.int64))
    # Where the graph comes in parts, a vertex may be found after its part has gone by, and must wait for the next turn.
    while team.any((states == _FOUND).any()):
        improving_edges = sum(_explore(part, exploration, predecessors) for part in _parts(graph))
        require(team, improving_edges, "an edge leads to a shorter distance")
    require(team, reached & (states == _UNSEEN), "a distance is not that of any path, or of its predecessors' path")


def relative_slack(problem: Problem, stored: np.dtype[Any]) -> float:
    """The share of its size by which a distance may be off, where no weight is a negative float."""
    if problem.is_integral:
        return 0.0
    precision_lost = 2**29 if problem.dtype == np.float32 else 1  # float32 has 29 bits fewer than float64
    return precision_lost * allowed_rounding(problem.order) + _storing_error(stored)


def _storing_error(stored: np.dtype[Any]) -> float:
    return _FLOAT32_ERROR if stored == np.float32 else 0.0


def _has_quick_proof(graph: Graph, sources: Array, rows: Array, slack: float, predecessors: Array | None) -> bool:
    """Whether verify_in_lanes.py can vouch for all ranks' rows. Collective."""
    is_worthwhile = graph.team.max(len(rows)) >= _LEAST_ROWS_FOR_LANES
    if graph.has_negative_weights or not is_worthwhile or not _fits_with_ease(graph):
        return False
    whole = graph.replica()
    is_proven = are_proven(whole, sources, rows, slack)
    if is_proven and predecessors is not None:
        is_proven = have_tight_predecessors(whole, rows, predecessors, infinity(rows.dtype), slack)
    return not graph.team.any(not is_proven)


def _fits_with_ease(graph: Graph) -> bool:
    size = graph.replica_bytes
    sharers = ranks_to_a_copy(graph.team, 2 * size)  # `Graph.replica` asks for twice its size
    return _ROOM_FOR_COPIES * size / sharers < allowance(graph.team)


def _misplaced(predecessors: Array, reached: Array, diagonal: tuple[Array, Array]) -> Array:
    """A mask of the unreached vertices that have a predecessor, and of the whole rows whose source has one."""
    has_predecessor = predecessors != NO_PREDECESSOR
    source_has_one = has_predecessor[diagonal]
    return (has_predecessor & ~reached) | source_has_one[:, np.newaxis]


def _parts(graph: Graph) -> Iterator[Replica]:
    """The whole graph if it fits with ease, or else each rank's block in turn."""
    team = graph.team
    if _fits_with_ease(graph):
        yield graph.replica()
        return
    mine = graph.outgoing()
    for owner, arc_count in enumerate(team.counts(len(mine.neighbours))):
        first, stop = graph.blocks.bounds[owner : owner + 2].tolist()
        if owner == team.rank:
            arrays = [mine.offsets, mine.vertex_of[mine.neighbours], mine.weights]
        else:
            arrays = [
                np.empty(stop - first + 1, np.int64),
                np.empty(arc_count, mine.vertex_of.dtype),
                np.empty(arc_count, mine.weights.dtype),
            ]
        # Only views are made read-only, since the owner's arrays belong to its graph.
        offsets, neighbours, weights = (read_only(team.broadcast(array, owner).view()) for array in arrays)
        yield Replica(Lists(offsets, neighbours, first), weights)


@kernel
def _explore(part: Replica, exploration: _Exploration, predecessors: Array | None) -> int:
    """Expand the found vertices whose lists are in this part. Returns how many edges improve on a row.

    If there are predecessors, only the edges that they name are followed.
    """
    offsets, neighbours, first = part.lists
    weights = part.weights
    stop = first + len(offsets) - 1
    rows, unreachable, slack, states, stack = exploration
    improving_edges = 0
    for row in range(len(rows)):
        distance = rows[row]
        state = states[row]
        top = 0
        for vertex in range(first, stop):
            if state[vertex] == _FOUND:
                stack[top] = vertex
                top += 1
        while top:
            top -= 1
            vertex = stack[top]
            state[vertex] = _EXPANDED
            here = distance[vertex]
            for arc in range(u64(offsets[vertex - first]), u64(offsets[vertex - first + 1])):
                neighbour = neighbours[arc]
                weight = like(distance, weights[arc])
                there = distance[neighbour]
                verdict = SHORTER if there == unreachable else compare(here, weight, there, slack)
                improving_edges += verdict == SHORTER  # without a branch, for speed
                is_new = verdict == TIGHT and state[neighbour] == _UNSEEN
                if is_new and (predecessors is None or predecessors[row, neighbour] == vertex):
                    state[neighbour] = _FOUND
                    if first <= neighbour < stop:
                        stack[top] = neighbour
                        top += 1
    return improving_edges


@inline
def compare(here: float, weight: float, there: float, slack: float) -> int:
    """How here + weight compares with `there`: for floats within the slack, and for integers without overflow."""
    if isinstance(here, float):
        allowed = slack * (abs(here) + abs(there))
        return _against_range(here + weight, there - allowed, there + allowed)
    if weight > 0 and here > INT64_MAX - weight:
        return LONGER
    if weight < 0 and here < -INT64_MAX - weight:
        return SHORTER
    return _against_range(here + weight, there, there)


@inline
def _against_range(length: float, least: float, greatest: float) -> int:
    if length > greatest:
        return LONGER
    if length < least:
        return SHORTER
    return TIGHT
