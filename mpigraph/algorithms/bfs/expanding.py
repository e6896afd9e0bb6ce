"""The inner loops of a top-down level. A scan makes *offers* of a label to a slot, which are accepted in bulk."""

from typing import NamedTuple

from mpigraph.algorithms.bfs.frontier import UNREACHED, Frontier, label_of, level_of
from mpigraph.algorithms.common.pace import OFFERS, Pace, begin_looking_ahead, look_ahead, record_scan
from mpigraph.arrays import INT64_MAX, Array, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.halo import (
    Border,
    Readers,
    is_own,
    make_room,
    note_change,
    take_changes,
    update_for_owner,
    update_for_reader,
    vertex_in,
)
from mpigraph.kernels.bits import add_bit, has_bit
from mpigraph.kernels.jit import inline
from mpigraph.kernels.machine import prefetch
from mpigraph.parallel.exchange import Mailbox


class Search(NamedTuple):
    """One rank's part of a breadth-first search."""

    lists: Lists
    max_degree: int
    border: Border
    readers: Readers  # on a 2-D grid, the other ranks that hold part of an own vertex's list
    pace: Pace
    frontier: Frontier
    closed: Array  # a bitmap of slots that no offer can improve any more; unlike the labels, it stays in the cache
    found: Array  # the next frontier, while it is collected
    offers: Array  # records of `slot` and `label`, from the latest scans
    leaving: Array  # offers to ghosts that will be sent as they are


@inline
def expand(search: Search, mailbox: Mailbox, due: int) -> int:
    """Follow the frontier's arcs, and replace it by the next. Returns the level of any offers sent, or INT64_MAX.

    Offers to a ghost are merged in its label, so that at most one is sent. But that costs a cache miss, and a thin
    frontier has few offers to merge. So a rank that keeps in step with the others sends those of a thin one unmerged.
    """
    lists, frontier, offers, tally = search.lists, search.frontier, search.offers, search.frontier.tally
    slots = frontier.slots[: tally.count]
    # On a grid a level takes two rounds, so a ghost cannot be closed after one.
    on_grid = len(search.readers.starts) > 0
    unmerged = not (search.pace.stays_at_home or on_grid) and len(slots) * search.max_degree < len(search.leaving)
    if tally.level == due or mailbox.wire.status.ranks == 1:  # then no correction can follow
        for slot in slots:
            add_bit(search.closed, slot)
    if len(search.readers.ranks):
        _note_for_readers(search, slots)
    tally.level += 1

    count = found = leaving = 0
    begin_looking_ahead(lists, slots, None)
    for place in range(len(slots)):
        look_ahead(lists, slots, place, None)
        record_scan(search.pace, lists, slots[place])
        count = _scan(search, slots[place], count)
        if count > OFFERS or place == len(slots) - 1:
            count = drop_closed(search, offers[:count])
            if unmerged:
                count, leaving = _set_aside_ghosts(search, offers[:count], leaving)
            found = _accept(search, offers[:count], found)
            count = 0
    for place in range(found):
        frontier.slots[place] = search.found[place]
    tally.count = found

    for offer in search.leaving[:leaving]:
        update_for_owner(search.border, mailbox, offer.slot).label = offer.label
        add_bit(search.closed, offer.slot)
    return tally.level if leaving else INT64_MAX


@inline
def _scan(search: Search, slot: int, count: int) -> int:
    """Make a slot's offers, behind so many others. Returns the new number."""
    lists = search.lists
    label = label_of(search.frontier, search.frontier.tally.level, vertex_in(search.border, slot))
    row = u64(slot - lists.first)
    for arc in range(u64(lists.offsets[row]), u64(lists.offsets[row + u64(1)])):
        _put(search.offers, count, lists.neighbours[arc], label)
        count += 1
    return count


@inline
def _put(offers: Array, place: int, slot: int, label: int) -> None:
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
        _put(offers, kept, slot, offer.label)
        kept += not has_bit(search.closed, slot)
    return kept


@inline
def _set_aside_ghosts(search: Search, offers: Array, leaving: int) -> tuple[int, int]:
    """Move offers to own slots to the front, and add the others to `leaving`. Returns the numbers of both."""
    kept = 0
    for offer in offers:
        slot, label = offer.slot, offer.label
        _put(offers, kept, slot, label)
        _put(search.leaving, leaving, slot, label)
        kept += is_own(search.border, slot)
        leaving += not is_own(search.border, slot)
    return kept, leaving


@inline
def _accept(search: Search, offers: Array, found: int) -> int:
    """Own slots whose level falls join the `found` ones, whose new number is returned. Changed ghosts are noted."""
    border, labels = search.border, search.frontier.labels
    deeper = label_of(search.frontier, search.frontier.tally.level + 1, 0)  # from here up, an offer lowers the level
    changes = make_room(border, len(offers))
    for offer in offers:
        prefetch(labels, offer.slot)
    for offer in offers:
        slot, offered = offer.slot, offer.label
        old, own = labels[slot], is_own(border, slot)
        labels[slot] = min(old, offered)
        search.found[u64(found)] = slot
        found += own & (old >= deeper)
        border.changed[u64(changes)] = slot
        changes += (not own) & (offered < old)
    border.tally.changes = changes
    return found


@inline
def _note_for_readers(search: Search, slots: Array) -> None:
    border, starts = search.border, search.readers.starts
    for slot in slots:
        if is_own(border, slot) and starts[slot - border.first] < starts[slot - border.first + 1]:
            note_change(border, slot)


@inline
def send_changes(search: Search, mailbox: Mailbox) -> int:
    """Put the labels that have changed into the outbox. Returns their lowest level, or INT64_MAX."""
    border, readers = search.border, search.readers
    lowest = UNREACHED
    for slot in take_changes(border):
        label = search.frontier.labels[slot]
        lowest = min(lowest, label)
        if is_own(border, slot):
            for entry in range(readers.starts[slot - border.first], readers.starts[slot - border.first + 1]):
                update_for_reader(readers, mailbox, entry).label = label
        else:
            update_for_owner(border, mailbox, slot).label = label
    return INT64_MAX if lowest == UNREACHED else level_of(search.frontier, lowest)
