"""The labels of a breadth-first search, and the slots that wait to be expanded.

A slot's *label* is one word, with its level in the high bits and its parent in the low ones, and it keeps the least
label offered so far. That minimum does not depend on the order of the offers. So a rank may run ahead and be corrected
later, and the outcome is still that of a search that goes level by level.

Running ahead leaves slots waiting at several levels. Those of one level are the frontier, and the others lie on a
stack. An *entry* there is like a label, but has its own slot in the low bits, so that entries sort by level.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, i64, u64
from mpigraph.graph.halo import Border, is_own
from mpigraph.kernels.jit import inline, record
from mpigraph.kernels.machine import prefetch
from mpigraph.kernels.sorting import sort_pairs

UNREACHED = u64(2**64 - 1)

_AHEAD = 64  # offers whose labels are on their way from memory


class Frontier(NamedTuple):
    """While all ranks expand the same level in each round, the stack stays empty."""

    labels: Array  # for each slot
    parent_bits: int  # how many low bits of a label hold the parent
    slots: Array  # those to expand next, which are all of one level
    stack: Array  # entries for the slots of deeper levels, sorted with the lowest level on top
    arrived: Array  # entries for one round's arrivals, until they are merged into the stack
    tally: Any  # a record; see new_frontier


def new_frontier(vertex_of: Array, order: int, rows: int, most_arrivals: int) -> Frontier:
    """An empty one, with every slot unreached, in a graph of `order` vertices."""
    most_slots = rows + 1  # with one that is written but not kept
    tally = record(
        level=0,  # of `slots`
        count=0,  # of `slots`
        height=0,  # of the stack
        too_wide=-1,  # a level that has been found too wide to run ahead into
    )
    return Frontier(
        labels=np.full(len(vertex_of), UNREACHED),
        parent_bits=max(order.bit_length(), 2),
        slots=np.empty(most_slots, vertex_of.dtype),
        stack=np.empty(3 * most_slots + most_arrivals, np.uint64),  # see _make_room
        arrived=np.empty(most_arrivals, np.uint64),
        tally=tally,
    )


@inline
def level_of(frontier: Frontier, label: int) -> int:
    return i64(label >> u64(frontier.parent_bits))


@inline
def label_of(frontier: Frontier, level: int, low_bits: int) -> int:
    """A label if the low bits are a parent, or an entry if they are a slot."""
    return (u64(level) << u64(frontier.parent_bits)) | u64(low_bits)


@inline
def accept_arrivals(frontier: Frontier, border: Border, offers: Array, due: int) -> None:
    """Make `due` the frontier's level. A slot whose level falls joins the frontier, or waits for its turn.

    So does a ghost, part of whose list lies here, even if this rank has itself offered it that level before.
    """
    labels, tally = frontier.labels, frontier.tally
    if tally.level != due:
        _shelve(frontier)
        tally.level = due
    count = tally.count
    deeper_count = 0
    for offer in offers[:_AHEAD]:
        prefetch(labels, offer.slot)
    for place, offer in enumerate(offers):
        prefetch(labels, offers[u64(min(place + _AHEAD, len(offers) - 1))].slot)
        slot, offered = offer.slot, offer.label
        level = level_of(frontier, offered)
        old = labels[slot]
        labels[slot] = min(old, offered)
        falls = (level < level_of(frontier, old)) | (not is_own(border, slot))
        if level == due:
            frontier.slots[u64(count)] = slot  # always written and sometimes kept: a branch would be mispredicted
            count += falls
        elif falls:
            frontier.arrived[deeper_count] = label_of(frontier, level, slot)
            deeper_count += 1
    tally.count = count
    if deeper_count:
        _merge_into_stack(frontier, frontier.arrived[:deeper_count])


@inline
def next_level(frontier: Frontier) -> int:
    """The lowest level of any slot that waits, or INT64_MAX. Drops outdated entries from the top of the stack."""
    tally = frontier.tally
    if tally.count:
        return tally.level
    while tally.height and not _is_current(frontier, _top(frontier)):
        tally.height -= 1
    return level_of(frontier, _top(frontier)) if tally.height else INT64_MAX


@inline
def refill(frontier: Frontier, level: int) -> None:
    """Make the `next_level` the frontier, with all its slots that are on the stack."""
    tally = frontier.tally
    tally.level = level
    while tally.height and level_of(frontier, _top(frontier)) <= level:
        entry = _top(frontier)
        tally.height -= 1
        frontier.slots[tally.count] = _slot_in(frontier, entry)
        tally.count += _is_current(frontier, entry)


@inline
def _top(frontier: Frontier) -> int:
    return frontier.stack[frontier.tally.height - 1]


@inline
def _shelve(frontier: Frontier) -> None:
    """Move the frontier to the stack. No entry there has a lower level, so it goes on top."""
    tally = frontier.tally
    _make_room(frontier)
    for slot in frontier.slots[: tally.count]:
        frontier.stack[tally.height] = label_of(frontier, tally.level, slot)
        tally.height += 1
    tally.count = 0


@inline
def _merge_into_stack(frontier: Frontier, entries: Array) -> None:
    """Sort the entries, and merge them in from the stack's new top downward, which needs no second array."""
    stack, tally = frontier.stack, frontier.tally
    _make_room(frontier)
    sort_pairs(entries, entries)
    unmoved = tally.height
    tally.height += len(entries)
    place = tally.height
    for entry in entries:
        while unmoved and stack[unmoved - 1] < entry:
            unmoved -= 1
            place -= 1
            stack[place] = stack[unmoved]
        place -= 1
        stack[place] = entry


@inline
def _make_room(frontier: Frontier) -> None:
    """Leave room on the stack for a whole frontier, or for a round's arrivals.

    At most one entry for each row is current. So if there are twice as many, dropping the others frees half.
    """
    tally = frontier.tally
    if tally.height > 2 * len(frontier.slots):
        kept = 0
        for entry in frontier.stack[: tally.height]:
            frontier.stack[kept] = entry
            kept += _is_current(frontier, entry)
        tally.height = kept


@inline
def _is_current(frontier: Frontier, entry: int) -> bool:
    """False for an outdated entry, which has stayed on the stack though its slot's level has fallen again."""
    return level_of(frontier, frontier.labels[_slot_in(frontier, entry)]) == level_of(frontier, entry)


@inline
def _slot_in(frontier: Frontier, entry: int) -> int:
    low_bits = label_of(frontier, 1, 0) - u64(1)
    return entry & low_bits
