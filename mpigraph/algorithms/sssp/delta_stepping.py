"""Meyer and Sanders's delta-stepping, with a bucket width that adapts as the search goes."""

import math
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.algorithms.common.pace import (
    OFFERS,
    end_round,
    may_run_ahead,
    new_pace,
    round_arcs,
    search_rounds,
    search_stride,
)
from mpigraph.algorithms.sssp.buckets import cut_bucket, length, new_buckets
from mpigraph.algorithms.sssp.relaxing import Search, accept_arrivals, scan_near, send_offers
from mpigraph.arrays import INT64_MAX, Array, infinity
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.graph import Graph
from mpigraph.kernels.distances import as_word, from_word
from mpigraph.kernels.jit import inline, kernel, record
from mpigraph.kernels.machine import like
from mpigraph.parallel.exchange import Mailbox, arrivals, count_scanned, next_round, vote_bytes

_ROUNDS = 256  # on a large graph the stride grows, so that a rank's arcs make about so many strides
_BUCKET_ARCS = 512  # what it costs to start a bucket, counted in arcs, beside the pass over the far pile
_ENTRIES_FOR_AN_ARC = 8  # of the far pile, which can be passed over in the time of one arc
_FEW = 32  # vertices in a bucket
_THIN_DEGREE = 8  # a road network or a mesh has less; a good share of its offers would go back to parents

_LEAST, _DELTA = range(2)  # a vote: the least distance that a rank has left, and the width that it would like


class Stepping(NamedTuple):
    search: Search
    window: Any  # a record; see delta_stepping


def delta_stepping(graph: Graph, sources: Array, ceiling: Any, *, parents: bool = False) -> tuple[Array, Array | None]:
    """Relax the edges of all vertices in the lowest bucket of distances, until it is empty; then take the next.

    The width of a bucket, delta, shrinks when vertices are scanned again and again, and grows when few are.
    A rank whose edges stay at home may run ahead into later buckets. Work near O((n + m)/P); a round each
    time a path within a bucket changes ranks; O(ghosts) bytes; memory O((n + m)/P).
    """
    lists, unreached = graph.outgoing(), _unreached(graph, ceiling)
    index = lists.vertex_of.dtype
    exchange = lists.halo.exchange(vote_words=2, distance=unreached.dtype, parent=index)
    offers = np.empty(OFFERS + lists.max_degree, exchange.mailbox.inbox.dtype)
    is_thin = graph.arc_count < _THIN_DEGREE * graph.vertex_count
    distance, parent = _new_labels(lists, unreached, parents=parents, is_thin=is_thin)
    search = Search(
        lists=lists.compact_lists,
        weights=lists.weights,
        border=lists.halo.new_border(OFFERS),
        pace=new_pace(lists.lists, lists.halo, graph.arc_count // (_ROUNDS * graph.team.size)),
        buckets=new_buckets(graph.blocks.count, len(offers), index, unreached),
        distance=distance,
        parent=parent,
        offers=offers,
        spares_parents=parents and is_thin,
    )
    starts = lists.own_slots(sources)
    search.distance[starts] = 0
    if parents:
        search.parent[starts] = lists.vertex_of[starts]
    near = search.buckets.near
    near.slots[: len(starts)], near.distances[: len(starts)], near.tally.tail = starts, 0, len(starts)

    zero = unreached.dtype.type(0)
    window = record(
        due_end=zero,  # the greatest distance of the bucket that is due, which all ranks agree on
        due_middle=zero,
        due_delta=np.inf,  # its width
        start=zero,  # the least distance of the bucket that this rank is working on,
        delta=0.0,  # its width,
        scanned=0,  # and the arcs that had been scanned, and repeated, when it was cut
        repeated=0,
    )
    # With uniform weights, a vertex has about a quarter of an arc that is lighter than this.
    delta = graph.weight_range.heaviest / 4 * min(graph.vertex_count / (graph.arc_count + 1), 1)
    exchange.run(_step, Stepping(search, window), vote=[0, int(np.float64(delta).view(np.int64))])

    distance = np.empty(graph.blocks.count, ceiling.dtype)
    parent = np.empty(graph.blocks.count if parents else 0, np.int64)
    _widen(search, ceiling, distance, parent)
    if not parents or _may_have_flat_edges(graph, distance, ceiling):
        return distance, None
    parent[starts - lists.first] = -1
    return distance, parent


def delta_stepping_cost(shape: Shape, ranks: int) -> Cost:
    """Of k offers to a ghost in random order, about ln k improve on those before. The factors are fitted to counts."""
    own, arcs, ghosts = shape.order / ranks, shape.arcs / ranks, shape.busy_ghosts(ranks)
    offers = 1.2 * ghosts
    if shape.weight_bytes:
        offers *= 1 + 0.5 * math.log(max(shape.cut(ranks) * arcs / max(ghosts, 1), 1))
    if shape.degree < _THIN_DEGREE and not shape.directed:
        offers *= 1 - 0.7 / max(shape.degree, 1)
    in_step = 1.7 * shape.levels if shape.is_deep else 4 * shape.levels + 10 + min(arcs / search_stride(arcs), _ROUNDS)
    rounds = search_rounds(shape, ranks, in_step)
    received = offers * (2 * shape.index_bytes + max(shape.weight_bytes, 4)) + vote_bytes(2, ranks) * rounds
    steps = 2.5 * arcs + (10 if shape.is_local else 25) * own + 8 * offers
    return Cost(0, steps, 24 * own, rounds, received, 40 * own + 24 * ghosts)


def _unreached(graph: Graph, ceiling: Any) -> Any:
    """In 32 bits where no distance can need more, as half the memory means fewer cache misses."""
    if graph.weight_type == np.int32 and graph.weight_range.heaviest * graph.vertex_count < infinity(np.uint32):
        return np.uint32(min(ceiling, infinity(np.uint32)))
    return ceiling


def _new_labels(lists: Adjacency, unreached: Any, *, parents: bool, is_thin: bool) -> tuple[Array, Array]:
    """Each slot's distance and, if wanted, its parent.

    In a thin graph most offers change both, so they lie side by side, and one cache miss brings both. In a denser one
    most offers only read the distance, and more distances fit in the cache by themselves.
    """
    index = lists.vertex_of.dtype
    if not (parents and is_thin):
        return np.full(lists.slots, unreached), np.empty(lists.slots if parents else 0, index)
    labels = np.empty(lists.slots, np.dtype([("distance", unreached.dtype), ("parent", index)], align=True))
    labels["distance"] = unreached
    return labels["distance"], labels["parent"]


def _may_have_flat_edges(graph: Graph, distance: Array, ceiling: Any) -> bool:
    """Whether an edge could fail to lengthen a path. Then the first vertex that gives a distance may close a loop."""
    lightest = graph.weight_range.lightest
    if distance.dtype.kind != "f" or lightest == 0:
        return lightest == 0
    return graph.team.any(lightest < np.spacing(distance.max(where=distance < ceiling, initial=0)))


@kernel
def _step(stepping: Stepping, mailbox: Mailbox) -> None:
    """In each round, empty this rank's part of the bucket that is due, and run ahead if that pays."""
    search = stepping.search
    buckets, pace = search.buckets, search.pace
    while next_round(mailbox):
        _follow_vote(stepping, mailbox.wire.agreed)
        accept_arrivals(search, arrivals(mailbox))
        while round_arcs(pace) < pace.stride:
            if length(buckets.near) and not _is_too_wide(stepping):
                scan_near(search)
                if length(buckets.near) < _FEW and search.border.tally.changes and not pace.stays_at_home:
                    break  # so few would be scanned at the pace of single cache misses; more are about to arrive
            elif _least_left(stepping) < buckets.unreached and may_run_ahead(pace):
                _start_bucket(stepping, _least_left(stepping), _wanted_delta(stepping))
            else:
                break
        count_scanned(mailbox, end_round(pace))
        least = min(send_offers(search, mailbox), _least_left(stepping))
        if least < buckets.unreached:
            mailbox.wire.vote[_LEAST] = as_word(least)
            mailbox.wire.vote[_DELTA] = as_word(_wanted_delta(stepping))


@inline
def _least_left(stepping: Stepping) -> float:
    """No distance that waits on this rank is less."""
    near, bounds = stepping.search.buckets.near, stepping.search.buckets.bounds
    if length(near) >= _FEW:
        return stepping.window.start
    least = bounds.far_least
    for distance in near.distances[near.tally.head : near.tally.tail]:
        least = min(least, distance)
    return least


@inline
def _follow_vote(stepping: Stepping, agreed: Array) -> None:
    """Start the next bucket if the last was too wide, or if its first half is empty on all ranks: its last few
    vertices would not fill a round. The rank that is furthest behind has chosen the width.

    A rank that has run ahead goes back, to take any corrections in order.
    """
    search, window = stepping
    if agreed[_LEAST] == INT64_MAX:
        return  # only offers that cannot improve anything are on their way
    least = from_word(search.distance, agreed[_LEAST])
    delta = np.int64(agreed[_DELTA]).view(np.float64)
    if least > window.due_middle or (2 * delta <= window.due_delta and window.due_delta > 0):
        window.due_end = _end_of_bucket(search, least, delta)
        window.due_middle = _end_of_bucket(search, least, delta / 2)
        window.due_delta = delta
    if search.buckets.bounds.horizon != window.due_end or window.delta != window.due_delta:
        _move_window(stepping, least, window.due_end, window.due_delta)


@inline
def _end_of_bucket(search: Search, start: float, delta: float) -> float:
    room = search.buckets.unreached - start
    return like(search.distance, start + (like(search.distance, delta) if delta < room else room))


@inline
def _start_bucket(stepping: Stepping, start: float, delta: float) -> None:
    _move_window(stepping, start, _end_of_bucket(stepping.search, start, delta), delta)


@inline
def _move_window(stepping: Stepping, start: float, end: float, delta: float) -> None:
    search, window = stepping
    cut_bucket(search.buckets, search.distance, end)
    window.start = start
    window.delta = delta
    window.scanned = search.pace.tally.scanned
    window.repeated = search.pace.tally.repeated


@inline
def _waste(stepping: Stepping) -> float:
    """The arcs that were scanned again in this bucket, as a multiple of what a further bucket would have cost."""
    search, window = stepping
    scanned = search.pace.tally.scanned - window.scanned
    repeated = search.pace.tally.repeated - window.repeated
    cutting = length(search.buckets.far) // _ENTRIES_FOR_AN_ARC
    # On a small share of the graph, the fixed cost would excuse repeats of all its arcs.
    return repeated / (cutting + min(_BUCKET_ARCS, scanned // 16) + 8)


@inline
def _is_too_wide(stepping: Stepping) -> bool:
    scanned = stepping.search.pace.tally.scanned - stepping.window.scanned
    repeated = stepping.search.pace.tally.repeated - stepping.window.repeated
    return 8 * repeated > scanned and _waste(stepping) > 4 and stepping.window.delta > 0


@inline
def _wanted_delta(stepping: Stepping) -> float:
    """The width for the next bucket; or half the present one, which asks for a new bucket at once."""
    search, window = stepping
    buckets, waste = search.buckets, _waste(stepping)
    if length(buckets.near) and _is_too_wide(stepping):
        return window.delta / 2
    if length(buckets.near) >= _FEW:
        return window.delta
    if waste > 0.25:
        return window.delta * (0.75 if waste > 1 else 1.125)
    # Doubling alone would be slow to cross many orders of magnitude, and could not leave zero.
    gap = buckets.bounds.far_least - window.start if length(buckets.far) else 0
    return min(max(2 * window.delta, gap / 64), buckets.unreached, 1e300)


@kernel
def _widen(search: Search, ceiling: Any, distance: Array, parent: Array) -> None:
    """Copy own vertices' distances, and any parents, into the types of a result."""
    first, unreached = search.border.first, search.buckets.unreached
    found, found_parent = search.distance[first:], search.parent[first:]
    for row in range(len(distance)):
        distance[row] = ceiling if found[row] == unreached else like(distance, found[row])
    for row in range(len(parent)):
        parent[row] = -1 if found[row] == unreached else like(parent, found_parent[row])
