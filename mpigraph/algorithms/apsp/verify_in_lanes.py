"""A quick proof that rows are right, in vector instructions, for weights that are not negative.

Each vertex takes the best of the offers that its edges bring, by the row's own distances. If that is its own distance,
no edge improves on it, and some edge is tight. An edge that *rises* has a nearer tail, so such edges must lead back to
the source. One that is *flat*, too light to rise by more than the slack, could close a circle. So it passes on only the
offer that its tail has had, and not the tail's distance.

Where the proof fails, the search in verify.py decides.
"""

import sys
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.problem import narrowest_type
from mpigraph.arrays import Array, infinity, u64
from mpigraph.graph.graph import Replica
from mpigraph.kernels import lanes
from mpigraph.kernels.grouping import bisect
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.lanes import LANES
from mpigraph.kernels.machine import count_ones
from mpigraph.kernels.minplus import aligned_empty, unreachable_in
from mpigraph.kernels.turning import rows_to_lanes

_FLAT_EDGES_A_VERTEX = 16  # with more, or with so many passes over them, the search is quicker
_MOST_FLAT_PASSES = 64
_TINY = sys.float_info.min  # so that even beside distances of 0, an edge that is too heavy leads past them
_SLACKS_FOR_A_RISE = 4  # as the slack counts at both ends of an edge, and twice that leaves a margin


class _Offers(NamedTuple):
    claimed: Array  # [vertex, lane]
    best: Array  # [vertex, lane]
    unreachable: Any
    flat: Any  # the heaviest weight that does not rise
    too_heavy: Any  # a weight that leads past the farthest vertex, as all heavier ones do
    reaches_all: bool  # so that such edges say nothing
    flat_edges: Array  # room for their tails and arcs


def are_proven(graph: Replica, sources: Array, rows: Array, slack: float) -> bool:
    """`rows` are int64 or float64, with `infinity` for unreachable. Not collective."""
    no_path = infinity(rows.dtype)
    farthest = rows.max(where=rows != no_path, initial=0).item()
    if rows.min(initial=0) < 0 or farthest > _largest_distance(rows.dtype):
        return False
    dtype = narrowest_type(2 * farthest + 1, whole=rows.dtype.kind == "i")
    unreachable = unreachable_in(dtype)
    order = rows.shape[1]
    offers = _Offers(
        claimed=aligned_empty((order, LANES), dtype),
        best=aligned_empty((order, LANES), dtype),
        unreachable=unreachable,
        flat=float(_SLACKS_FOR_A_RISE * slack * farthest),
        too_heavy=float(farthest + 1 if slack == 0 else farthest * (1 + _SLACKS_FOR_A_RISE * slack) + _TINY),
        reaches_all=bool((rows != no_path).all()),
        flat_edges=np.empty((_FLAT_EDGES_A_VERTEX * order, 2), np.int64),
    )
    for start in range(0, len(rows), LANES):
        own_sources = sources[start : start + LANES]
        rows_to_lanes(rows[start : start + LANES], no_path, offers.claimed, unreachable)
        offers.best[:] = unreachable
        offers.best[own_sources, np.arange(len(own_sources))] = 0
        if not _make_offers(graph, offers) or not _agree(offers.best.reshape(-1), offers.claimed.reshape(-1), slack):
            return False
    return True


def _largest_distance(dtype: np.dtype[Any]) -> float:
    """Up to this, float64 holds every integer weight that matters, and no sum of floats overflows."""
    return 1e300 if dtype.kind == "f" else 2**50


@kernel
def _make_offers(graph: Replica, offers: _Offers) -> bool:
    """Lower `best` by all edges. False if there are too many flat ones."""
    offsets, heads, _ = graph.lists
    weights = graph.weights
    best, flat_edges = offers.best, offers.flat_edges
    flat_count = 0
    for tail in range(len(best)):
        here = lanes.load(offers.claimed, tail)
        for arc in range(u64(offsets[tail]), u64(offsets[tail + 1])):
            if weights[arc] >= offers.too_heavy and offers.reaches_all:
                continue
            if weights[arc] > offers.flat:
                offered = lanes.add(here, min(weights[arc], offers.too_heavy))
                lanes.store(best, heads[arc], lanes.least(lanes.load(best, heads[arc]), offered))
            elif flat_count == len(flat_edges):
                return False
            else:
                flat_edges[flat_count, 0] = tail
                flat_edges[flat_count, 1] = arc
                flat_count += 1
    for _ in range(_MOST_FLAT_PASSES):
        is_settled = True
        for edge in flat_edges[:flat_count]:
            head = heads[edge[1]]
            offered = lanes.add(lanes.load(best, edge[0]), weights[edge[1]])
            is_settled &= count_ones(lanes.at_most(lanes.load(best, head), offered)) == LANES
            lanes.store(best, head, lanes.least(lanes.load(best, head), offered))
        if is_settled:
            return True
    return False


@kernel
def _agree(best: Array, claimed: Array, slack: float) -> bool:
    """Whether they are equal, or within the slack of the lesser. The loop has no branch."""
    faults = 0
    for i in range(len(best)):
        lesser = min(best[i], claimed[i])
        faults += (best[i] != claimed[i]) & (max(best[i], claimed[i]) - lesser > slack * lesser)
    return faults == 0


@kernel
def have_tight_predecessors(graph: Replica, rows: Array, predecessors: Array, unreachable: Any, slack: float) -> bool:
    """For proven rows: whether each reached vertex but the source has a tight edge from a nearer predecessor."""
    offsets, heads, _ = graph.lists
    for row in range(len(rows)):
        distance = rows[row]
        without_predecessor = 0
        for head, tail in enumerate(predecessors[row]):
            if not 0 <= tail < len(distance):
                without_predecessor += distance[head] != unreachable
                continue
            arc = offsets[tail] + bisect(heads[offsets[tail] : offsets[tail + 1]], head)
            if arc == offsets[tail + 1] or heads[arc] != head or distance[tail] >= distance[head]:
                return False
            if abs(distance[head] - distance[tail] - graph.weights[arc]) > slack * distance[head]:
                return False
        if without_predecessor != 1:
            return False
    return True
