"""The pace of a search: when a rank may run ahead of the others, and how far a scan looks ahead in memory.

A rank that goes beyond the level or bucket that is due needs fewer rounds, and lets the others start sooner. But it may
find detours, and then scans the same vertices again. So only a rank whose arcs mostly stay at home runs ahead, and only
for as long as it sees few repeats.
"""

import math
from typing import Any, NamedTuple

from mpigraph.algorithms.common.costs import Shape
from mpigraph.arrays import Array, count, i64, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.halo import Halo
from mpigraph.kernels.bits import add_bit, bitmap, has_bit
from mpigraph.kernels.jit import inline, record
from mpigraph.kernels.machine import prefetch

# The most arcs that a rank scans between exchanges: enough to dwarf a round's cost. A search on a small share of a
# graph takes shorter strides, or it would cross that share before it has heard of all the ways in.
STRIDE = 1 << 15
_STRIDES_A_SHARE = 32
_SHORTEST_STRIDE = 1 << 11

OFFERS = 256  # a scan collects about so many before they are accepted, so that their cache misses overlap

_ARCS_FOR_ONE_LEAVING = 45  # at the least, at home. On a grid, running ahead pays in strips of 32 rows, but not of 16.
_ARCS_FOR_A_REPEAT = 2  # scanned once, at the least, for each that is scanned again
_SAMPLED_ARCS = 2048
_AHEAD = 16  # scans that cover the time of a cache miss


class Pace(NamedTuple):
    was_scanned: Array  # a bitmap of the rows
    tally: Any  # arcs: `scanned` in all, `repeated` among those, and the value of `scanned` at which the round began
    stride: int
    stays_at_home: bool
    credit: int  # repeats that are forgiven, as a search that starts near a border meets its worst ones first


def stride() -> int:
    """Kernels take the stride as an argument, so that tests can lower it."""
    return STRIDE


def search_stride(arcs: float) -> int:
    """For a rank with so many arcs."""
    return min(STRIDE, max(int(arcs) // _STRIDES_A_SHARE, _SHORTEST_STRIDE))


def stays_at_home(lists: Lists, halo: Halo) -> bool:
    """Whether few of this rank's arcs lead to ghosts, to judge by a sample."""
    sample = lists.neighbours[:: len(lists.neighbours) // _SAMPLED_ARCS | 1]  # an odd step, or a grid might hide some
    leaving = count((sample < halo.own.start) | (sample >= halo.own.stop))
    return _ARCS_FOR_ONE_LEAVING * leaving <= len(sample)


def new_pace(lists: Lists, halo: Halo, least_stride: int = 0) -> Pace:
    return Pace(
        was_scanned=bitmap(len(lists.offsets)),
        tally=record(scanned=0, repeated=0, round_began=0),
        stride=max(search_stride(len(lists.neighbours)), least_stride),
        stays_at_home=stays_at_home(lists, halo),
        credit=len(lists.neighbours) // 8,
    )


def runs_ahead(shape: Shape, ranks: int) -> bool:
    """`stays_at_home`, for a cost formula."""
    return _ARCS_FOR_ONE_LEAVING * shape.cut(ranks) <= 1


def search_rounds(shape: Shape, ranks: int, in_step: float) -> float:
    """For a search that takes so many rounds if no rank runs ahead. Otherwise the front must pass from rank to rank."""
    strides = shape.arcs / search_stride(shape.arcs / ranks)
    return min(in_step, ranks + strides / math.sqrt(ranks)) if runs_ahead(shape, ranks) else in_step


@inline
def degree(lists: Lists, slot: int) -> int:
    row = u64(slot - lists.first)
    return i64(lists.offsets[row + u64(1)]) - i64(lists.offsets[row])


@inline
def record_scan(pace: Pace, lists: Lists, slot: int) -> None:
    arcs = degree(lists, slot)
    pace.tally.scanned += arcs
    pace.tally.repeated += arcs * has_bit(pace.was_scanned, slot - lists.first)
    add_bit(pace.was_scanned, slot - lists.first)


@inline
def round_arcs(pace: Pace) -> int:
    return pace.tally.scanned - pace.tally.round_began


@inline
def end_round(pace: Pace) -> int:
    """Returns the arcs scanned in it."""
    arcs = round_arcs(pace)
    pace.tally.round_began = pace.tally.scanned
    return arcs


@inline
def may_run_ahead(pace: Pace) -> bool:
    scanned_once = pace.tally.scanned - pace.tally.repeated
    has_paid = _ARCS_FOR_A_REPEAT * (pace.tally.repeated - pace.credit) <= scanned_once
    return pace.stays_at_home and has_paid and round_arcs(pace) < pace.stride


@inline
def look_ahead(lists: Lists, queue: Array, place: int, weights: Array | None) -> None:
    """Before scanning queue[place], start loading what later slots need: first their offsets, and then their lists.

    Where ids are scattered, each is a cache miss. The CPU would meet them one by one, as it cannot foresee where a list
    ends.
    """
    last = len(queue) - 1
    prefetch(lists.offsets, queue[u64(min(place + 2 * _AHEAD, last))] - lists.first)
    row = u64(queue[u64(min(place + _AHEAD, last))] - lists.first)
    for arc in (i64(lists.offsets[row]), i64(lists.offsets[row + u64(1)]) - 1):  # a list may lie across two cache lines
        prefetch(lists.neighbours, arc)
        if weights is not None:
            prefetch(weights, arc)


@inline
def begin_looking_ahead(lists: Lists, queue: Array, weights: Array | None) -> None:
    """The same for the first few slots, which no earlier one has looked ahead to."""
    for slot in queue[:_AHEAD]:
        prefetch(lists.offsets, slot - lists.first)
    for place in range(-_AHEAD, min(len(queue) - _AHEAD, 0)):
        look_ahead(lists, queue, place, weights)
