"""Delta-stepping's inner loops: relaxing edges, in two steps.

Scanning a vertex makes an *offer* of a distance and a parent to each of its neighbours. Accepting an offer compares it
with what the neighbour has. That look-up is likely to miss the cache, so some hundred offers are made, and their slots
prefetched, before any is accepted.

An own vertex whose distance falls goes into a pile, to be scanned in its turn. A ghost whose label changes is noted,
and at the end of the round its best offer goes to its owner, who accepts it in the same way. The owner of a hub
whose list is shared out tells the other ranks when it scans it, and they put it into their piles too.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.common.pace import OFFERS, Pace, record_scan
from mpigraph.algorithms.sssp.buckets import Buckets, clear_if_crowded, new_buckets, write_entry
from mpigraph.algorithms.sssp.labels import Labels
from mpigraph.arrays import Array, u64
from mpigraph.engine.scanning import VALUES_AHEAD, begin_looking_ahead, degree, look_ahead
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.halo import (
    Border,
    Readers,
    is_own,
    is_read,
    make_room,
    no_readers,
    note_change,
    take_changes,
    update_for_owner,
    update_for_reader,
    vertex_of_slot,
)
from mpigraph.graph.shared_lists import SharedLists
from mpigraph.kernels.distances import extend
from mpigraph.kernels.jit import inline
from mpigraph.kernels.machine import prefetch
from mpigraph.parallel.exchange import Mailbox

_ENTRIES_AHEAD = 8  # of the near pile, whose distances are on their way from memory during a scan
_GHOSTS_AHEAD = 32  # likewise while offers are sent, as a long round has pushed their labels out of the cache

# From this degree on, a scan drops an offer at once if it is worse than what is known, as nearly all of a hub's are.
# So long a list lets it fetch those distances ahead.
_HUB_DEGREE = 64


class Search(NamedTuple):
    """One rank's part of a search by distance."""

    lists: Lists
    weights: Array
    border: Border  # notes the ghosts whose owners must hear of a change
    readers: Readers  # the other ranks that hold parts of an own hub's list
    pace: Pace  # counts the scanned arcs and the repeats
    buckets: Buckets  # the own vertices that wait to be scanned
    distance: Array  # for each slot, the least offered so far
    parent: Array  # for each slot, the first in vertex order to have offered that; empty if parents are not wanted
    offers: Array  # room for one batch: records of `slot`, `distance` and `parent`
    interleaved: bool  # the graph is thin, and each parent lies beside its distance; see labels.py


def new_search(lists: Adjacency | SharedLists, labels: Labels, pace: Pace, offer_type: np.dtype[Any]) -> Search:
    """A search with empty piles."""
    most_offers = OFFERS + lists.max_degree  # a batch ends only after a whole list
    return Search(
        lists=lists.compact_lists,
        weights=lists.weights,
        border=lists.halo.new_border(OFFERS),
        readers=lists.halo.readers if isinstance(lists, SharedLists) else no_readers(lists.vertex_of.dtype),
        pace=pace,
        buckets=new_buckets(len(lists.compact_lists.offsets) - 1, most_offers, lists.vertex_of.dtype, labels.unreached),
        distance=labels.distance,
        parent=labels.parent,
        offers=np.empty(most_offers, offer_type),
        interleaved=labels.interleaved,
    )


def add_sources(search: Search, slots: Array) -> None:
    """Put these own slots into the empty near pile, at distance 0. During the search, a source is its own parent."""
    search.distance[slots] = 0
    if len(search.parent):
        search.parent[slots] = search.border.vertex_of[slots]
    near = search.buckets.near
    near.slots[: len(slots)] = slots
    near.distances[: len(slots)] = 0
    near.tally.tail = len(slots)


@inline
def scan_near(search: Search) -> None:
    """Take vertices from the front of the near pile until their arcs fill a batch, and accept their offers."""
    lists, weights, distance, offers = search.lists, search.weights, search.distance, search.offers
    near = search.buckets.near
    queue = near.slots[: near.tally.tail]
    place = near.tally.head
    arc_count = offer_count = 0
    begin_looking_ahead(lists, queue[place:], weights)  # the first may have been added since the last scan
    while place < len(queue) and arc_count <= OFFERS:
        look_ahead(lists, queue, place, weights)
        prefetch(distance, queue[u64(min(place + _ENTRIES_AHEAD, len(queue) - 1))])
        slot, here = queue[u64(place)], near.distances[u64(place)]
        place += 1
        if distance[slot] != here:
            continue  # this entry is outdated
        if len(search.readers.ranks) and is_read(search.readers, search.border, slot):
            note_change(search.border, slot)
        row = u64(slot - lists.first)
        record_scan(search.pace, lists, slot)
        vertex = vertex_of_slot(search.border, slot)
        arc_count += degree(lists, slot)
        arcs = range(u64(lists.offsets[row]), u64(lists.offsets[row + u64(1)]))
        if degree(lists, slot) >= _HUB_DEGREE:
            for arc in arcs:
                prefetch(distance, lists.neighbours[min(arc + u64(VALUES_AHEAD), arcs.stop - u64(1))])
                head = lists.neighbours[arc]
                offered = min(extend(here, weights[arc]), search.buckets.unreached)
                _write_offer(offers, offer_count, head, offered, vertex)
                offer_count += offered <= distance[head]
        else:
            for arc in arcs:
                head = lists.neighbours[arc]
                _write_offer(
                    offers, offer_count, head, min(extend(here, weights[arc]), search.buckets.unreached), vertex
                )
                prefetch(distance, head)
                offer_count += 1
    near.tally.head = place
    if place == len(queue):  # the pile is empty, so it can fill from the front again
        near.tally.head = near.tally.tail = 0
    _accept(search, offers[:offer_count], False)


@inline
def _write_offer(offers: Array, place: int, slot: int, distance: Any, parent: int) -> None:
    offer = offers[u64(place)]
    offer.slot = slot
    offer.distance = distance
    offer.parent = parent


@inline
def accept_arrivals(search: Search, arrived: Array) -> None:
    """Accept the offers that other ranks have sent, a batch at a time."""
    for start in range(0, len(arrived), OFFERS):
        offers = arrived[start : start + OFFERS]
        for offer in offers:
            prefetch(search.distance, offer.slot)
            if not is_own(search.border, offer.slot):  # a hub, whose part here is due even if the distance is no news
                search.distance[offer.slot] = search.buckets.unreached
        _accept(search, offers, True)


@inline
def _accept(search: Search, offers: Array, have_arrived: bool) -> None:
    """Take each offer that has a lower distance than its slot, or the same distance and an earlier parent.

    Only a lower distance puts an own slot into a pile. A ghost is noted for its owner in either case. To spare
    mispredicted branches, a slot is written to both piles and to the list of changes, and is kept in at most one.
    """
    border, buckets, distance, parent = search.border, search.buckets, search.distance, search.parent
    clear_if_crowded(buckets, distance)
    near_tail, far_tail = buckets.near.tally.tail, buckets.far.tally.tail
    changes = make_room(border, len(offers))
    horizon, far_least = buckets.bounds.horizon, buckets.bounds.far_least
    has_parents = len(parent) > 0
    offers = offers[: _drop_worse(search, offers)]
    for offer in offers:
        slot, offered = offer.slot, offer.distance
        own = have_arrived | is_own(border, slot)
        if offered < distance[slot]:
            distance[slot] = offered
            is_near = own & (offered <= horizon)
            is_far = own & (offered > horizon)
            write_entry(buckets.near, near_tail, slot, offered)
            near_tail += is_near
            write_entry(buckets.far, far_tail, slot, offered)
            far_tail += is_far
            distance_if_far = max(offered, offered if is_far else buckets.unreached)  # or else `unreached`
            far_least = min(far_least, distance_if_far)
            # A near slot is scanned soon. For any other this fetches row 0, which is harmless.
            prefetch(search.lists.offsets, (slot - search.lists.first) * is_near)
        elif not (has_parents and offered == distance[slot] and offer.parent < parent[slot]):
            continue  # it does not even win a tie
        if has_parents:
            parent[slot] = offer.parent
        border.changed[u64(changes)] = slot
        changes += not own
    buckets.near.tally.tail = near_tail
    buckets.far.tally.tail = far_tail
    buckets.bounds.far_least = far_least
    border.tally.changes = changes


@inline
def _drop_worse(search: Search, offers: Array) -> int:
    """Move the offers that are at least as good as what is known to the front, and count them."""
    kept = 0
    fetches_parents = _parents_lie_apart(search)
    for offer in offers:
        slot, offered, vertex = offer.slot, offer.distance, offer.parent
        better = offers[u64(kept)]  # always written and sometimes kept: a branch would be mispredicted
        better.slot = slot
        better.distance = offered
        better.parent = vertex
        is_kept = offered <= search.distance[slot]
        kept += is_kept
        if fetches_parents:  # this early, they arrive before they are written; a dropped offer fetches that of slot 0
            prefetch(search.parent, slot * is_kept)
    return kept


@inline
def _parents_lie_apart(search: Search) -> bool:
    """Whether parents are wanted, and each costs a cache miss of its own."""
    return len(search.parent) > 0 and not search.interleaved


@inline
def send_offers(search: Search, mailbox: Mailbox) -> float:
    """Put an offer for each changed ghost into the outbox. Returns their least distance, or `unreached`."""
    border, parent = search.border, search.parent
    least = search.buckets.unreached
    slots = take_changes(border)
    for place, slot in enumerate(slots):
        later = slots[u64(min(place + _GHOSTS_AHEAD, len(slots) - 1))]
        prefetch(search.distance, later)
        if _parents_lie_apart(search):
            prefetch(parent, later)
        if is_own(border, slot):
            least = min(least, _tell_readers(search, mailbox, slot))
            continue
        # An offer back to a vertex's own parent cannot shorten a path. In a thin graph a good share of all offers
        # are such, so they are held back if its parents are wanted, which is when the labels are interleaved.
        if search.interleaved:
            offering_slot = u64(parent[slot] - border.start + border.first)
            if parent[offering_slot] == vertex_of_slot(border, slot):
                continue
        offer = update_for_owner(border, mailbox, slot)
        offer.distance = search.distance[slot]
        offer.parent = parent[slot] if len(parent) else 0
        least = min(least, offer.distance)
    return least


@inline
def _tell_readers(search: Search, mailbox: Mailbox, hub: int) -> float:
    row = hub - search.border.first
    for entry in range(search.readers.starts[row], search.readers.starts[row + 1]):
        offer = update_for_reader(search.readers, mailbox, entry)
        offer.distance = search.distance[hub]
        offer.parent = search.parent[hub] if len(search.parent) else 0
    return search.distance[hub]
