"""Meyer and Sanders's delta-stepping, with a bucket width that adapts as the search goes.

A *bucket* is a range of distances, from some start to start + delta. Its vertices are scanned in any order, and again
whenever their distance falls. So a narrow bucket holds too few vertices to be worth making, and a wide one scans many
of them before their distances are final. Buckets overlap here: the next opens once the first half of this one is empty.

Any delta gives the same answer. Every distance is the length of a real path, and every fall is scanned or sent, so at
the end no arc improves anything, whatever the order was. Weights must not be negative.

The window. Each rank works on one bucket at a time, its *window*. The waiting vertices within it lie in the rank's near
pile, and all others in its far pile (buckets.py). Scanning them is the job of relaxing.py.

The vote. The search goes in rounds. In each a rank takes in other ranks' offers, scans its window for at most a stride
of arcs, and sends offers for its ghosts. With them goes its vote: a lower bound on the distances that wait here or that
it has just sent, and the delta that it would like. The least vote wins, so the rank that is furthest behind chooses.
From that all ranks work out the same *due* bucket, and move their windows to it. The search is over when no rank votes
and none sends an offer. Within a round, a rank whose arcs mostly stay at home may run ahead into later buckets of its
own (pace.py).

How delta adapts. A rank counts the arcs scanned in this window that it has scanned at any earlier time, and divides by
what making one more bucket would cost. If that *waste* is small, it votes for a wider bucket next, and if it is large,
for a narrower one. If it is very large, the rank gives the window up, and votes to halve it. See `_wanted_delta`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.algorithms.common.pace import (
    end_round,
    may_run_ahead,
    new_pace,
    round_arcs,
    search_rounds,
    search_stride,
)
from mpigraph.algorithms.sssp.buckets import cut_bucket, length
from mpigraph.algorithms.sssp.labels import THIN_DEGREE, new_labels, widened
from mpigraph.algorithms.sssp.relaxing import Search, accept_arrivals, add_sources, new_search, scan_near, send_offers
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph
from mpigraph.graph.shared_lists import searched_lists
from mpigraph.kernels.distances import as_word, from_word
from mpigraph.kernels.jit import inline, kernel, record
from mpigraph.kernels.machine import like
from mpigraph.parallel.exchange import Mailbox, arrivals, count_scanned, next_round, vote_bytes
from mpigraph.parallel.rounds import IDLE

# The two words of a vote: the least distance that a rank has left, and the delta that it would like.
_LEAST, _DELTA = range(2)
_VOTE_WORDS = 2

# The numbers from here on are rules of thumb. They affect the time that a search takes, but never its result.
_MOST_STRIDES = 256  # on a large graph the stride grows, so that a rank's arcs make about so many strides
_FEW_VERTICES = 32  # a near pile with fewer entries is nearly empty

# What it costs to make a bucket, counted in scanned arcs: a pass over the far pile, and a fixed part.
_FAR_ENTRIES_FOR_AN_ARC = 8  # so many are passed over in the time of one arc
_FIXED_COST = 512
_SCANNED_FOR_FIXED_COST = 16  # the fixed part counts for at most one in so many of the arcs that a window has scanned
_LEAST_COST = 8  # added always, so that the cost is never zero

# How delta follows the waste. Up to _SLIGHT_WASTE it doubles.
_SLIGHT_WASTE = 0.25  # above this, it grows only by _CAUTIOUS_GROWTH
_BREAK_EVEN_WASTE = 1  # above this, one more bucket would have been cheaper than the repeats, so it shrinks
_GROSS_WASTE = 4  # above this, the window is given up and halved,
_SCANNED_FOR_A_REPEAT = 8  # provided that more than one in so many of its scanned arcs were repeats
_CAUTIOUS_GROWTH = 1.125
_SHRINKAGE = 0.75
_BUCKETS_FOR_A_GAP = 64  # a delta that doubles grows to at least the way to the nearest far entry, divided by this
_WIDEST_DELTA = 1e300  # so that doubling never reaches infinity


class Stepping(NamedTuple):
    """A search, and the two buckets that steer it. `_new_stepping` describes their fields."""

    search: Search
    due: Any  # a record of the bucket that all ranks have agreed on
    window: Any  # a record of the bucket that this rank works on: the due one, unless it has run ahead


def delta_stepping(graph: Graph, sources: Array, ceiling: Any, *, parents: bool = False) -> tuple[Array, Array | None]:
    """Relax the edges of all vertices in the lowest bucket of distances, and then go on to the next.

    The width of a bucket, delta, shrinks when vertices are scanned again and again, and grows when few are.
    A rank whose edges stay at home may run ahead into later buckets. Work near O((n + m)/P); a round each
    time a path within a bucket changes ranks; O(ghosts) bytes; memory O((n + m)/P).

    Distances from `ceiling` up are not recorded. The parents are None if they are not wanted, or if they might form a
    loop; the caller then derives them from the distances.
    """
    lists = searched_lists(graph)
    halo = lists.halo
    labels = new_labels(graph, halo, ceiling, parents=parents)
    exchange = halo.exchange(
        vote_words=_VOTE_WORDS,
        to_readers=graph.hubs is not None,
        distance=labels.distance.dtype,
        parent=labels.parent.dtype,
    )
    pace = new_pace(lists.compact_lists, halo, least_stride=graph.arc_count // (_MOST_STRIDES * graph.team.size))
    search = new_search(lists, labels, pace, offer_type=exchange.mailbox.inbox.dtype)
    source_slots = halo.own_slots(sources)
    add_sources(search, source_slots)

    first_delta_as_word = int(np.float64(_first_delta(graph)).view(np.int64))
    exchange.run(_step_in_rounds, _new_stepping(search), vote=[0, first_delta_as_word])

    distance, parent = widened(labels, halo.own, ceiling, parents=parents)
    if not parents or _may_have_flat_edges(graph, distance, ceiling):
        return distance, None
    parent[source_slots - halo.own.start] = -1
    return distance, parent


def _first_delta(graph: Graph) -> float:
    """With uniform weights, a vertex has about a quarter of an arc that is lighter than this."""
    vertices_for_an_arc = min(graph.vertex_count / (graph.arc_count + 1), 1)
    return graph.weight_range.heaviest / 4 * vertices_for_an_arc


def _new_stepping(search: Search) -> Stepping:
    zero = search.distance.dtype.type(0)
    due = record(
        middle=zero,  # the greatest distance in its first half
        end=zero,  # the greatest distance in it
        delta=np.inf,  # its width; any first vote is for less than half of this, and so opens the first bucket
    )
    window = record(
        start=zero,  # the least distance in it; the greatest is the `horizon` that parts the two piles
        delta=0.0,  # its width
        scanned_before=0,  # the arcs that this rank had scanned when the window was placed
        repeated_before=0,  # and how many of those were repeats
    )
    return Stepping(search, due, window)


def _may_have_flat_edges(graph: Graph, distance: Array, ceiling: Any) -> bool:
    """Whether an edge could fail to lengthen a path. Then the parents that the search has chosen may form a loop."""
    lightest = graph.weight_range.lightest
    if lightest == 0:
        return True
    if distance.dtype.kind != "f":
        return False
    farthest = distance.max(where=distance < ceiling, initial=0)
    return graph.team.any(lightest < np.spacing(farthest))  # so light an edge may be lost in rounding


# The rounds and the vote


@kernel
def _step_in_rounds(stepping: Stepping, mailbox: Mailbox) -> None:
    """In each round, work on this rank's part of the due bucket, and run ahead if that is done and it pays."""
    search = stepping.search
    buckets, pace = search.buckets, search.pace
    while next_round(mailbox):
        _follow_vote(stepping, mailbox.wire.agreed)
        accept_arrivals(search, arrivals(mailbox))
        while round_arcs(pace) < pace.stride:
            if length(buckets.near) and not _is_too_wide(stepping):
                scan_near(search)
                if _should_wait_for_arrivals(search):
                    break
            elif _least_left(stepping) < buckets.unreached and may_run_ahead(pace):
                _run_ahead(stepping)
            else:
                break
        count_scanned(mailbox, end_round(pace))
        least_sent = send_offers(search, mailbox)  # their receivers cannot vote for them yet, so this rank does
        least = min(least_sent, _least_left(stepping))
        if least < buckets.unreached:
            mailbox.wire.vote[_LEAST] = as_word(least)
            mailbox.wire.vote[_DELTA] = as_word(_wanted_delta(stepping))


@inline
def _should_wait_for_arrivals(search: Search) -> bool:
    """A few vertices would be scanned at the pace of single cache misses. Where offers cross ranks, more will come."""
    has_offers_to_send = search.border.tally.changes > 0
    return length(search.buckets.near) < _FEW_VERTICES and has_offers_to_send and not search.pace.stays_at_home


@inline
def _least_left(stepping: Stepping) -> float:
    """A lower bound on the distances that wait on this rank. `unreached` means that none does."""
    near, bounds = stepping.search.buckets.near, stepping.search.buckets.bounds
    if length(near) >= _FEW_VERTICES:
        return stepping.window.start  # too many to look through, and enough to keep the bucket going
    least = bounds.far_least
    for distance in near.distances[near.tally.head : near.tally.tail]:
        least = min(least, distance)
    return least


@inline
def _follow_vote(stepping: Stepping, agreed: Array) -> None:
    """Work out the due bucket from the winning vote, as every other rank does, and move the window to it.

    The due bucket is replaced as soon as its first half is empty on all ranks, since its last few vertices would not
    fill a round; they pass into the next. It is also replaced if the winner asks for half its width or less.
    """
    search, due, window = stepping
    if agreed[_LEAST] == IDLE:
        return  # no rank has voted, though offers have come: those of `unreached`, which are sent without a vote
    least = from_word(search.distance, agreed[_LEAST])
    delta = np.int64(agreed[_DELTA]).view(np.float64)
    first_half_is_empty = least > due.middle
    is_halved = 2 * delta <= due.delta and due.delta > 0
    if first_half_is_empty or is_halved:
        due.middle = _end_of_bucket(search, least, delta / 2)
        due.end = _end_of_bucket(search, least, delta)
        due.delta = delta
    # This also brings back a rank that has run ahead, so that it takes any corrections in order.
    if search.buckets.bounds.horizon != due.end or window.delta != due.delta:
        _move_window(stepping, least, due.end, due.delta)


# The window


@inline
def _run_ahead(stepping: Stepping) -> None:
    """Move the window to a bucket of this rank's own choice, without waiting for a vote."""
    start = _least_left(stepping)
    delta = _wanted_delta(stepping)
    _move_window(stepping, start, _end_of_bucket(stepping.search, start, delta), delta)


@inline
def _move_window(stepping: Stepping, start: float, end: float, delta: float) -> None:
    """Make the near pile hold just the distances up to `end`, and begin to count the waste anew."""
    search, window = stepping.search, stepping.window
    cut_bucket(search.buckets, search.distance, end)
    window.start = start
    window.delta = delta
    window.scanned_before = search.pace.tally.scanned
    window.repeated_before = search.pace.tally.repeated


@inline
def _end_of_bucket(search: Search, start: float, delta: float) -> float:
    """start + delta in the type of the distances, but at most `unreached`, so that an integer cannot overflow."""
    room = search.buckets.unreached - start
    width = like(search.distance, delta) if delta < room else room
    return like(search.distance, start + width)


# How delta adapts


@inline
def _wanted_delta(stepping: Stepping) -> float:
    """The width that this rank would like for the next bucket, to judge by the waste in its window."""
    buckets, window = stepping.search.buckets, stepping.window
    if length(buckets.near) and _is_too_wide(stepping):
        return window.delta / 2  # if this vote wins, the due bucket is replaced at once
    if length(buckets.near) >= _FEW_VERTICES:
        return window.delta  # it is too early to judge
    waste = _waste(stepping)
    if waste > _BREAK_EVEN_WASTE:
        return window.delta * _SHRINKAGE
    if waste > _SLIGHT_WASTE:
        return window.delta * _CAUTIOUS_GROWTH
    # Doubling alone would be slow to cross many orders of magnitude, and could not leave zero.
    gap = buckets.bounds.far_least - window.start if buckets.far.tally.tail else 0
    wider = max(2 * window.delta, gap / _BUCKETS_FOR_A_GAP)
    return min(wider, buckets.unreached, _WIDEST_DELTA)


@inline
def _is_too_wide(stepping: Stepping) -> bool:
    """Whether the window repeats so much that it should be given up unfinished. One of width zero cannot be halved."""
    scanned, repeated = _arcs_in_window(stepping)
    repeats_are_common = _SCANNED_FOR_A_REPEAT * repeated > scanned
    return repeats_are_common and _waste(stepping) > _GROSS_WASTE and stepping.window.delta > 0


@inline
def _waste(stepping: Stepping) -> float:
    """The arcs that were scanned again in this window, as a multiple of what one more bucket would have cost."""
    scanned, repeated = _arcs_in_window(stepping)
    pass_cost = stepping.search.buckets.far.tally.tail // _FAR_ENTRIES_FOR_AN_ARC
    # On a small share of the graph, the whole fixed cost would excuse repeats of all its arcs.
    fixed_cost = min(_FIXED_COST, scanned // _SCANNED_FOR_FIXED_COST)
    return repeated / (pass_cost + fixed_cost + _LEAST_COST)


@inline
def _arcs_in_window(stepping: Stepping) -> tuple[int, int]:
    """How many arcs have been scanned since the window was placed, and how many of those were repeats."""
    tally, window = stepping.search.pace.tally, stepping.window
    return tally.scanned - window.scanned_before, tally.repeated - window.repeated_before


# The cost, for `plan`


def delta_stepping_cost(shape: Shape, ranks: int) -> Cost:
    """The factors here and in the two functions below are fitted to counts."""
    own = shape.order / ranks
    arcs = shape.arcs / ranks
    offers = _expected_offers(shape, ranks)
    rounds = search_rounds(shape, ranks, _rounds_in_step(shape, ranks))
    offer_bytes = 2 * shape.index_bytes + max(shape.weight_bytes, 4)  # a slot, a parent and a distance
    steps_for_a_vertex = 10 if shape.is_local else 25
    return Cost(
        steps=2.5 * arcs + steps_for_a_vertex * own + 8 * offers,
        filled=24 * own,
        rounds=rounds,
        bytes=offers * offer_bytes + vote_bytes(_VOTE_WORDS, ranks) * rounds,
        memory=40 * own + 24 * shape.busy_ghosts(ranks),
    )


def _expected_offers(shape: Shape, ranks: int) -> float:
    """How many a rank receives in all. Of k offers to a ghost in random order, about ln k improve on those before."""
    ghosts = shape.busy_ghosts(ranks)
    offers = 1.2 * ghosts
    if shape.weight_bytes:
        leaving_arcs = shape.cut(ranks) * (shape.arcs / ranks)
        arcs_to_a_ghost = max(leaving_arcs / max(ghosts, 1), 1)
        offers *= 1 + 0.5 * math.log(arcs_to_a_ghost)
    if shape.degree < THIN_DEGREE and not shape.directed:
        share_to_parents = 0.7 / max(shape.degree, 1)  # which are not sent
        offers *= 1 - share_to_parents
    return offers


def _rounds_in_step(shape: Shape, ranks: int) -> float:
    """The rounds that a search takes if no rank runs ahead."""
    if shape.is_deep:
        return 1.7 * shape.levels
    arcs = shape.arcs / ranks
    strides = min(arcs / search_stride(arcs), _MOST_STRIDES)
    return 4 * shape.levels + 10 + strides
