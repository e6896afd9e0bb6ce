"""The inner loops of a top-down level. A scan makes *offers* of a label to a slot, which are accepted in bulk."""

from typing import NamedTuple

from mpigraph.algorithms.bfs.frontier import UNREACHED, Frontier, label_of, level_of
from mpigraph.algorithms.common.pace import OFFERS, Pace, record_scan
from mpigraph.arrays import INT64_MAX, Array, u64
from mpigraph.engine.scanning import begin_looking_ahead, look_ahead
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.halo import (
    Border,
    Readers,
    is_own,
    is_read,
    make_room,
    note_change,
    take_changes,
    update_for_owner,
    update_for_reader,
    vertex_of_slot,
)
from mpigraph.kernels.bits import add_bit, has_bit
from mpigraph.kernels.jit import inline
from mpigraph.kernels.machine import prefetch
from mpigraph.parallel.exchange import Mailbox


class Search(NamedTuple):
    """One rank's part of a breadth-first search."""

    lists: Lists
    max_degree: int  # on this rank
    border: Border  # notes the slots whose labels other ranks must hear of
    readers: Readers  # with shared lists, the other ranks that hold part of an own vertex's list
    pace: Pace
    frontier: Frontier
    closed: Array  # a bitmap of slots that no offer can improve any more; unlike the labels, it stays in the cache
    found: Array  # the next frontier, while it is collected
    offers: Array  # records of `slot` and `label`, from the latest scans
    leaving: Array  # offers to ghosts that will be sent as they are, unmerged


@inline
def expand(search: Search, mailbox: Mailbox, due: int) -> int:
    """Follow the frontier's arcs, and replace it by the next. `due` is the lowest level that is left on any rank.

    Returns the level of any unmerged offers that it has put into the outbox, or INT64_MAX.
    """
    lists, frontier, offers, tally = search.lists, search.frontier, search.offers, search.frontier.tally
    slots = frontier.slots[: tally.count]
    unmerged = _sends_unmerged(search, len(slots))
    if tally.level == due or mailbox.wire.status.ranks == 1:  # then no correction can follow
        for slot in slots:
            add_bit(search.closed, slot)
    if len(search.readers.ranks):
        _note_for_readers(search, slots)
    tally.level += 1

    offer_count = found_count = leaving_count = 0
    begin_looking_ahead(lists, slots, None)
    for place in range(len(slots)):
        look_ahead(lists, slots, place, None)
        record_scan(search.pace, lists, slots[place])
        offer_count = _scan(search, slots[place], offer_count)
        if offer_count > OFFERS or place == len(slots) - 1:  # the batch is full, or is the last
            offer_count = drop_closed(search, offers[:offer_count])
            if unmerged:
                offer_count, leaving_count = _set_aside_ghosts(search, offers[:offer_count], leaving_count)
            found_count = _accept(search, offers[:offer_count], found_count)
            offer_count = 0
    for place in range(found_count):
        frontier.slots[place] = search.found[place]
    tally.count = found_count

    for offer in search.leaving[:leaving_count]:
        update = update_for_owner(search.border, mailbox, offer.slot)
        update.label = offer.label
        add_bit(search.closed, offer.slot)
    return tally.level if leaving_count else INT64_MAX


@inline
def _sends_unmerged(search: Search, frontier_size: int) -> bool:
    """Whether this level's offers to ghosts go straight to the outbox.

    Usually they are merged in the ghost's label, so that at most one is sent. But that costs a cache miss, and a thin
    frontier has few offers to merge. So a rank that keeps in step with the others sends those of a thin one unmerged.
    """
    is_shared = len(search.readers.starts) > 0  # then a level takes two rounds, so a ghost cannot be closed after one
    is_thin = frontier_size * search.max_degree < len(search.leaving)
    return is_thin and not search.pace.stays_at_home and not is_shared


@inline
def _scan(search: Search, slot: int, count: int) -> int:
    """Add a slot's offers to the batch, which holds `count` so far. Returns the new count."""
    lists = search.lists
    label = label_of(search.frontier, search.frontier.tally.level, vertex_of_slot(search.border, slot))
    row = u64(slot - lists.first)
    for arc in range(u64(lists.offsets[row]), u64(lists.offsets[row + u64(1)])):
        _write_offer(search.offers, count, lists.neighbours[arc], label)
        count += 1
    return count


@inline
def _write_offer(offers: Array, place: int, slot: int, label: int) -> None:
    """The loops below write each offer, and then move on past it or not. A branch would be mispredicted."""
    offer = offers[u64(place)]
    offer.slot = slot
    offer.label = label


@inline
def drop_closed(search: Search, offers: Array) -> int:
    """Move the offers to open slots to the front, and count them."""
    kept = 0
    for offer in offers:
        slot = offer.slot
        _write_offer(offers, kept, slot, offer.label)
        kept += not has_bit(search.closed, slot)
    return kept


@inline
def _set_aside_ghosts(search: Search, offers: Array, leaving_count: int) -> tuple[int, int]:
    """Move offers to own slots to the front, and add the others to `leaving`. Returns the numbers of both."""
    kept = 0
    for offer in offers:
        slot, label = offer.slot, offer.label
        _write_offer(offers, kept, slot, label)
        _write_offer(search.leaving, leaving_count, slot, label)
        kept += is_own(search.border, slot)
        leaving_count += not is_own(search.border, slot)
    return kept, leaving_count


@inline
def _accept(search: Search, offers: Array, found_count: int) -> int:
    """Give each slot the lesser of its label and the offer. Returns the new number of `found` slots.

    An own slot is found if its level falls, and not just its parent. A ghost is noted if its label changes at all.
    """
    border, labels = search.border, search.frontier.labels
    deeper = label_of(search.frontier, search.frontier.tally.level + 1, 0)  # the least label of any deeper level
    changes = make_room(border, len(offers))
    for offer in offers:
        prefetch(labels, offer.slot)
    for offer in offers:
        slot, offered = offer.slot, offer.label
        old = labels[slot]
        own = is_own(border, slot)
        labels[slot] = min(old, offered)
        search.found[u64(found_count)] = slot
        found_count += own & (old >= deeper)
        border.changed[u64(changes)] = slot
        changes += (not own) & (offered < old)
    border.tally.changes = changes
    return found_count


@inline
def _note_for_readers(search: Search, slots: Array) -> None:
    """Note the own slots whose lists lie partly on other ranks, which must expand them too."""
    for slot in slots:
        if is_read(search.readers, search.border, slot):
            note_change(search.border, slot)


@inline
def send_changes(search: Search, mailbox: Mailbox) -> int:
    """Put the labels that have changed into the outbox. Returns their lowest level, or INT64_MAX."""
    border, readers = search.border, search.readers
    lowest = UNREACHED
    for slot in take_changes(border):
        label = search.frontier.labels[slot]
        lowest = min(lowest, label)
        if is_own(border, slot):
            row = slot - border.first
            for entry in range(readers.starts[row], readers.starts[row + 1]):
                update = update_for_reader(readers, mailbox, entry)
                update.label = label
        else:
            update = update_for_owner(border, mailbox, slot)
            update.label = label
    return INT64_MAX if lowest == UNREACHED else level_of(search.frontier, lowest)
