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
    """For each row and vertex, the least sum over the paths found so far."""

    least: Array
    enough: Array  # a row's search may stop once no sum is above these
    is_due: Array  # the sum has fallen since the vertex's edges were followed
    share: float  # of each edge's absolute weight, which is added to it


def verify_signed_rows(claim: Claim, before: Array | None) -> None:
    graph, _, _, rows, margin = claim
    team, order = graph.team, graph.vertex_count
    share = (order + 16) * 2.0**-51
    # No path that matters is longer than this on the way, as its absolute weights sum to at most |d| + 2n|lightest|.
    with np.errstate(over="ignore"):
        ceilings = rows + 2 * margin + 4 * share * (np.abs(rows) - 2.0 * order * min(graph.weight_range.lightest, 0))
    ceilings = np.nextafter(ceilings, np.inf)

    upper = _least_sums(claim, ceilings, np.full(rows.shape, -np.inf), share)
    require(team, rows - margin > upper, "an edge leads to a shorter distance")
    lower = _least_sums(claim, ceilings, rows + margin, -share)
    require(team, lower > rows + margin, "a distance is not that of any path")
    if before is not None:
        along_tree = _least_sums(claim, np.full(rows.shape, np.inf), upper, -share, before)
        require(team, along_tree > upper, "a distance is not that of its predecessors' path")


def _least_sums(claim: Claim, ceilings: Array, enough: Array, share: float, before: Array | None = None) -> Array:
    """Over all paths that stay below the ceilings; or only along the predecessors, if they are given."""
    order, diagonal = claim.graph.vertex_count, (np.arange(len(claim.sources)), claim.sources)
    sums = _Sums(ceilings.copy(), enough, np.zeros(ceilings.shape, bool), share)
    sums.least[diagonal] = 0
    sums.is_due[diagonal] = True
    queues = np.empty((2, order), np.int64)
    for _ in range(order):  # with a negative share, a cycle of weight zero would never let it end
        for part in claim.parts():
            _lower_sums(part, sums, before, queues)
        if not claim.graph.team.any(sums.is_due.any()):
            break
    return sums.least


@kernel
def _lower_sums(part: Replica, sums: _Sums, before: Array | None, queues: Array) -> None:
    """Follow the edges of the due vertices whose lists these are, pass after pass."""
    offsets, neighbours, first = part.lists
    stop = first + len(offsets) - 1
    for row in range(len(sums.least)):
        least, enough, is_due = sums.least[row], sums.enough[row], sums.is_due[row]
        queue, next_queue = queues[0], queues[1]
        count = wanting = 0
        for vertex in range(len(least)):
            wanting += least[vertex] > enough[vertex]
            if is_due[vertex] and first <= vertex < stop:
                queue[count] = vertex
                count += 1
        for _ in range(len(least)):
            due, count = queue[:count], 0
            for vertex in due:
                is_due[vertex] = False
                for arc in range(u64(offsets[vertex - first]), u64(offsets[vertex - first + 1])):
                    other = neighbours[arc]
                    offered = _extended(least[vertex], part.weights[arc], sums.share, least[other])
                    if offered < least[other] and (before is None or before[row, other] == vertex):
                        wanting -= offered <= enough[other] < least[other]
                        least[other] = offered
                        if not is_due[other] and first <= other < stop:
                            next_queue[count] = other
                            count += 1
                        is_due[other] = True
            queue, next_queue = next_queue, queue
            if count == 0 or wanting == 0:
                break
        if wanting == 0:
            is_due[:] = False


@inline
def _extended(length: float, weight: float, share: float, rival: float) -> float:
    """An upper end that would win is moved one float up, or rounding could lower it round and round a cycle."""
    total = length + (weight + share * abs(weight))
    return np.nextafter(total, np.inf) if share > 0 and total < rival else total
