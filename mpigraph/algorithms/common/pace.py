"""The pace of a search: how much a rank does in a round, and when it may run ahead.

Ranks keep *in step* if each works only on the level or bucket that is due on all. A rank that *runs ahead*, into later
ones, needs fewer rounds, and lets the others start sooner. The answer is the same, since a lower distance that arrives
later corrects a higher one. But each correction makes it scan vertices again, and their arcs count as *repeats*. So
only a rank whose arcs mostly *stay at home*, leading to its own vertices, runs ahead, and only while repeats are few.
"""

import math
from typing import Any, NamedTuple

from mpigraph.algorithms.common.costs import Shape
from mpigraph.arrays import Array, count
from mpigraph.engine.scanning import degree, stride
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.halo import Halo
from mpigraph.kernels.bits import add_bit, bitmap, has_bit
from mpigraph.kernels.jit import inline, record

# A search on a small share of a graph takes short strides, or it would cross it before hearing of all the ways in.
_STRIDES_A_SHARE = 32
_SHORTEST_STRIDE = 1 << 11

OFFERS = 256  # a scan collects about so many before they are accepted, so that their cache misses overlap

# A rank stays at home if at most one in so many of its arcs leaves it. On a grid, running ahead pays in strips of 32
# rows, but not of 16.
_ARCS_FOR_ONE_LEAVING = 45
_SAMPLED_ARCS = 2048  # about so many are looked at to tell

# It runs ahead while it has at most one repeat for so many arcs scanned once. Some repeats are forgiven beforehand, as
# a search that starts near a border meets its worst ones first. Both numbers are rules of thumb.
_ARCS_FOR_A_REPEAT = 2
_ARCS_FOR_A_FORGIVEN_REPEAT = 8  # of all the rank's arcs


class Pace(NamedTuple):
    """One rank's count of its work in a search, and the limits on it."""

    was_scanned: Array  # a bitmap of the rows, by which a repeat is known
    tally: Any  # a record of counts of arcs; see new_pace
    stride: int
    stays_at_home: bool
    forgiven_repeats: int


def new_pace(lists: Lists, halo: Halo, least_stride: int = 0) -> Pace:
    arcs = len(lists.neighbours)
    tally = record(
        scanned=0,  # in the whole search
        repeated=0,  # those among them that had been scanned before
        scanned_before_round=0,
    )
    return Pace(
        was_scanned=bitmap(len(lists.offsets)),
        tally=tally,
        stride=max(search_stride(arcs), least_stride),
        stays_at_home=stays_at_home(lists, halo),
        forgiven_repeats=arcs // _ARCS_FOR_A_FORGIVEN_REPEAT,
    )


def search_stride(arcs: float) -> int:
    """The stride of a search, on a rank with so many arcs."""
    part_of_share = max(int(arcs) // _STRIDES_A_SHARE, _SHORTEST_STRIDE)
    return min(stride(), part_of_share)


def stays_at_home(lists: Lists, halo: Halo) -> bool:
    """Whether few of this rank's arcs lead to ghosts, to judge by a sample."""
    step = (len(lists.neighbours) // _SAMPLED_ARCS) | 1  # odd, or on a grid it might miss one direction altogether
    sample = lists.neighbours[::step]
    leaving = count((sample < halo.own.start) | (sample >= halo.own.stop))
    return _ARCS_FOR_ONE_LEAVING * leaving <= len(sample)


def search_rounds(shape: Shape, ranks: int, in_step: float) -> float:
    """For a cost formula: the rounds of a search that would take `in_step` if no rank ran ahead.

    Where ranks do, the frontier must still pass from each to the next, and only some take their strides at one time.
    That √P of them do is a rule of thumb.
    """
    ranks_stay_at_home = _ARCS_FOR_ONE_LEAVING * shape.cut(ranks) <= 1
    if not ranks_stay_at_home:
        return in_step
    strides = shape.arcs / search_stride(shape.arcs / ranks)
    return min(in_step, ranks + strides / math.sqrt(ranks))


@inline
def record_scan(pace: Pace, lists: Lists, slot: int) -> None:
    """Count a slot's arcs as scanned, and also as repeats if they have been before."""
    arcs = degree(lists, slot)
    row = slot - lists.first
    pace.tally.scanned += arcs
    pace.tally.repeated += arcs * has_bit(pace.was_scanned, row)  # a product, which needs no branch
    add_bit(pace.was_scanned, row)


@inline
def round_arcs(pace: Pace) -> int:
    """The arcs scanned so far in this round."""
    return pace.tally.scanned - pace.tally.scanned_before_round


@inline
def end_round(pace: Pace) -> int:
    """Begin to count for the next round. Returns the arcs scanned in this one."""
    arcs = round_arcs(pace)
    pace.tally.scanned_before_round = pace.tally.scanned
    return arcs


@inline
def may_run_ahead(pace: Pace) -> bool:
    """Whether this rank may go on to a level or bucket that is not due yet."""
    scanned_once = pace.tally.scanned - pace.tally.repeated
    repeats_are_few = _ARCS_FOR_A_REPEAT * (pace.tally.repeated - pace.forgiven_repeats) <= scanned_once
    return pace.stays_at_home and repeats_are_few and round_arcs(pace) < pace.stride
