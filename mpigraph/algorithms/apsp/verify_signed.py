"""Verifying rows of floats where some weights are negative.

Large weights can cancel, so a distance's own size says nothing of its error. Instead each path gets a range: its
length, give or take a fixed share of its edges' absolute weights. A distance must not lie above the range of any path,
nor below the ranges of all. Both are searches of Bellman-Ford's kind, which the row itself keeps short.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.common.verifying import require
from mpigraph.arrays import Array, u64
from mpigraph.graph.graph import Graph, Replica
from mpigraph.kernels.jit import inline, kernel


class Claim(NamedTuple):
    """Some rows, and what is needed to check them."""

    graph: Graph
    parts: Callable[[], Iterator[Replica]]  # all the graph's lists, in one piece or several
    sources: Array
    rows: Array
    margin: Array  # by which each entry may be off beside the rounding of sums, as where it is stored as float32


class _Sums(NamedTuple):
    """The state of a search. The arrays have an entry for each row and vertex."""

    least: Array  # the least sum over the paths found so far
    goals: Array  # a row's search may stop once no sum is above these
    is_due: Array  # the sum has fallen since the vertex's edges were followed
    bias: float  # the share of its absolute weight that is added to each edge; negative for the lower ends of ranges


def allowed_rounding(order: int) -> float:
    """The share of a path's absolute weights by which its sum may be off: (2n + 32) × 2⁻⁵², as in docs/commands.md."""
    return (order + 16) * 2.0**-51


def verify_signed_rows(claim: Claim, predecessors: Array | None) -> None:
    team = claim.graph.team
    rows = claim.rows
    margin = claim.margin
    share = allowed_rounding(claim.graph.vertex_count)
    ceilings = _ceilings(claim, share)

    # Goals of -inf are never met, so this search runs to its end.
    upper_ends = _least_sums(claim, ceilings, goals=np.full(rows.shape, -np.inf), bias=share)
    require(team, rows - margin > upper_ends, "an edge leads to a shorter distance")

    lower_ends = _least_sums(claim, ceilings, goals=rows + margin, bias=-share)
    require(team, lower_ends > rows + margin, "a distance is not that of any path")

    if predecessors is not None:
        along_tree = _least_sums(claim, np.full(rows.shape, np.inf), upper_ends, bias=-share, predecessors=predecessors)
        require(team, along_tree > upper_ends, "a distance is not that of its predecessors' path")


def _ceilings(claim: Claim, share: float) -> Array:
    """For each row and vertex, a sum that no path that matters reaches on its way through that vertex.

    The absolute weights of a path of length d sum to at most |d| + 2n|lightest|, which bounds the width of its range.
    """
    graph = claim.graph
    with np.errstate(over="ignore"):
        most_cancelled = -2.0 * graph.vertex_count * min(graph.weight_range.lightest, 0)
        ceilings = claim.rows + 2 * claim.margin + 4 * share * (np.abs(claim.rows) + most_cancelled)
    return np.nextafter(ceilings, np.inf)


def _least_sums(claim: Claim, ceilings: Array, goals: Array, bias: float, predecessors: Array | None = None) -> Array:
    """Over all paths that stay below the ceilings; or only along the predecessors, if they are given."""
    order = claim.graph.vertex_count
    sums = _Sums(ceilings.copy(), goals, np.zeros(ceilings.shape, bool), bias)
    diagonal = np.arange(len(claim.sources)), claim.sources
    sums.least[diagonal] = 0
    sums.is_due[diagonal] = True
    queues = np.empty((2, order), np.int64)
    for _ in range(order):  # with a negative bias, a cycle of weight zero would never let it end
        for part in claim.parts():
            _lower_sums(part, sums, predecessors, queues)
        if not claim.graph.team.any(sums.is_due.any()):
            break
    return sums.least


@kernel
def _lower_sums(part: Replica, sums: _Sums, predecessors: Array | None, queues: Array) -> None:
    """Follow the edges of the due vertices whose lists are in this part, pass after pass."""
    offsets, neighbours, first = part.lists
    weights = part.weights
    stop = first + len(offsets) - 1
    for row in range(len(sums.least)):
        least = sums.least[row]
        goals = sums.goals[row]
        is_due = sums.is_due[row]
        queue = queues[0]
        next_queue = queues[1]
        queued = 0
        unmet_goals = 0  # counted without a branch, for speed
        for vertex in range(len(least)):
            unmet_goals += least[vertex] > goals[vertex]
            if is_due[vertex] and first <= vertex < stop:
                queue[queued] = vertex
                queued += 1
        for _ in range(len(least)):
            this_pass = queue[:queued]
            queued = 0
            for vertex in this_pass:
                is_due[vertex] = False
                for arc in range(u64(offsets[vertex - first]), u64(offsets[vertex - first + 1])):
                    neighbour = neighbours[arc]
                    known = least[neighbour]
                    offered = _extended(least[vertex], weights[arc], sums.bias, known)
                    if offered < known and (predecessors is None or predecessors[row, neighbour] == vertex):
                        meets_goal = offered <= goals[neighbour] < known
                        unmet_goals -= meets_goal
                        least[neighbour] = offered
                        if not is_due[neighbour] and first <= neighbour < stop:
                            next_queue[queued] = neighbour
                            queued += 1
                        is_due[neighbour] = True
            queue, next_queue = next_queue, queue
            if queued == 0 or unmet_goals == 0:
                break
        if unmet_goals == 0:
            is_due[:] = False


@inline
def _extended(length: float, weight: float, bias: float, rival: float) -> float:
    """A path's sum with one more biased edge.

    An upper end that would beat its rival is moved one float up, or rounding could lower it round and round a cycle.
    """
    total = length + (weight + bias * abs(weight))
    return np.nextafter(total, np.inf) if bias > 0 and total < rival else total
