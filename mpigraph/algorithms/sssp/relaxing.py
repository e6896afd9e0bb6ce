"""Delta-stepping's inner loops. Scanning a vertex makes *offers* of a distance and a parent to its neighbours, and
accepting an offer puts its vertex into a bucket. Offers from other ranks are accepted in the same way.
"""

from typing import NamedTuple

from mpigraph.algorithms.common.pace import OFFERS, Pace, begin_looking_ahead, look_ahead, record_scan
from mpigraph.algorithms.sssp import buckets as piles
from mpigraph.algorithms.sssp.buckets import Buckets, put
from mpigraph.arrays import Array, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.halo import Border, is_own, make_room, take_changes, update_for_owner, vertex_in
from mpigraph.kernels.distances import extend
from mpigraph.kernels.jit import inline
from mpigraph.kernels.machine import prefetch
from mpigraph.parallel.exchange import Mailbox


class Search(NamedTuple):
    """One rank's part of a search by distance."""

    lists: Lists
    weights: Array
    border: Border
    pace: Pace
    buckets: Buckets
    distance: Array  # for each slot, the least offered so far,
    parent: Array  # and the first vertex to have offered it; empty if parents are not wanted
    offers: Array  # records of `slot`, `distance` and `parent`
    spares_parents: bool  # no offer is sent to a vertex's own parent


@inline
def scan_near(search: Search) -> None:
    """Relax the edges of the first vertices in the current bucket, until some hundred offers have been made."""
    lists, weights, distance, offers = search.lists, search.weights, search.distance, search.offers
    near = search.buckets.near
    queue, place, count = near.slots[: near.tally.tail], near.tally.head, 0
    begin_looking_ahead(lists, queue[place:], weights)  # the first may have been added since the last scan
    while place < len(queue) and count <= OFFERS:
        look_ahead(lists, queue, place, weights)
        prefetch(distance, queue[u64(min(place + 8, len(queue) - 1))])
        slot, here = queue[u64(place)], near.distances[u64(place)]
        place += 1
        if distance[slot] != here:
            continue  # it has a later entry
        row = u64(slot - lists.first)
        record_scan(search.pace, lists, slot)
        vertex = vertex_in(search.border, slot)
        for arc in range(u64(lists.offsets[row]), u64(lists.offsets[row + u64(1)])):
            offer = offers[u64(count)]
            offer.slot = lists.neighbours[arc]
            offer.distance = min(extend(here, weights[arc]), search.buckets.unreached)
            offer.parent = vertex
            prefetch(distance, offer.slot)
            count += 1
    near.tally.head = place
    if place == len(queue):
        near.tally.head = near.tally.tail = 0
    _accept(search, offers[:count])


@inline
def accept_arrivals(search: Search, arrived: Array) -> None:
    for start in range(0, len(arrived), OFFERS):
        offers = arrived[start : start + OFFERS]
        for offer in offers:
            prefetch(search.distance, offer.slot)
        _accept(search, offers)


@inline
def _sift(search: Search, offers: Array) -> int:
    """Move the offers that are at least as good as what is known to the front, and count them."""
    kept = 0
    for offer in offers:
        slot, offered, vertex = offer.slot, offer.distance, offer.parent
        better = offers[u64(kept)]  # always written and sometimes kept: a branch would be mispredicted
        better.slot = slot
        better.distance = offered
        better.parent = vertex
        kept += offered <= search.distance[slot]
    return kept


@inline
def _accept(search: Search, offers: Array) -> None:
    border, buckets, distance, parent = search.border, search.buckets, search.distance, search.parent
    piles.make_room(buckets, distance)
    nears, fars = buckets.near.tally.tail, buckets.far.tally.tail
    changes = make_room(border, len(offers))
    horizon, far_least = buckets.bounds.horizon, buckets.bounds.far_least
    offers = offers[: _sift(search, offers)]
    if len(parent) and not search.spares_parents:  # then a parent does not lie beside its distance
        for offer in offers:
            prefetch(parent, offer.slot)
    for offer in offers:
        slot, offered = offer.slot, offer.distance
        own = is_own(border, slot)
        if offered < distance[slot]:
            distance[slot] = offered
            is_near, is_far = own & (offered <= horizon), own & (offered > horizon)
            put(buckets.near, nears, slot, offered)
            nears += is_near
            put(buckets.far, fars, slot, offered)
            fars += is_far
            far_least = min(far_least, max(offered, offered if is_far else buckets.unreached))
            prefetch(search.lists.offsets, (slot - search.lists.first) * is_near)
        elif not (len(parent) and offered == distance[slot] and offer.parent < parent[slot]):
            continue
        if len(parent):
            parent[slot] = offer.parent
        border.changed[u64(changes)] = slot
        changes += not own
    buckets.near.tally.tail = nears
    buckets.far.tally.tail = fars
    buckets.bounds.far_least = far_least
    border.tally.changes = changes


@inline
def send_offers(search: Search, mailbox: Mailbox) -> float:
    """Fill the outbox with the ghosts that have changed. Returns their least distance."""
    border, parent = search.border, search.parent
    least = search.buckets.unreached
    for ghost in take_changes(border):
        if search.spares_parents:
            scanned = u64(parent[ghost] - border.start + border.first)  # the own slot that made the offer
            if parent[scanned] == vertex_in(border, ghost):
                continue
        offer = update_for_owner(border, mailbox, ghost)
        offer.distance = search.distance[ghost]
        offer.parent = parent[ghost] if len(parent) else 0
        least = min(least, offer.distance)
    return least
