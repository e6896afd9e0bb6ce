"""The labels of a breadth-first search, and the slots that wait to be expanded.

A slot's *label* is one word, with its level in the high bits and its parent in the low ones, and it keeps the least
label offered so far. That minimum does not depend on the order of the offers. So a rank may run ahead and be corrected
later, and the outcome is still that of a search that goes level by level.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, i64, u64
from mpigraph.kernels.jit import inline, record
from mpigraph.kernels.machine import prefetch
from mpigraph.kernels.sorting import sort_pairs

UNREACHED = u64(2**64 - 1)

_AHEAD = 64  # offers whose labels are on their way from memory


class Frontier(NamedTuple):
    """While all ranks expand the same level in each round, `later` stays empty."""

    labels: Array
    shift: int  # bits for a parent
    slots: Array  # those to expand next
    later: Array  # a stack of the others, the lowest level on top; an entry is a label with the slot as its low bits
    arrived: Array  # more such entries, while they are collected
    tally: Any  # the `level` of `slots`, their `count`, the stack's `height`, and a level found `too_wide` to run into


def new_frontier(vertex_of: Array, order: int, rows: int, most_arrivals: int) -> Frontier:
    return Frontier(
        labels=np.full(len(vertex_of), UNREACHED),
        shift=max(order.bit_length(), 2),
        slots=np.empty(rows + 1, vertex_of.dtype),
        later=np.empty(3 * (rows + 1) + most_arrivals, np.uint64),  # see _make_room
        arrived=np.empty(most_arrivals, np.uint64),
        tally=record(level=0, count=0, height=0, too_wide=-1),
    )


@inline
def level_of(frontier: Frontier, label: int) -> int:
    return i64(label >> u64(frontier.shift))


@inline
def label_of(frontier: Frontier, level: int, low_bits: int) -> int:
    return u64(level) << u64(frontier.shift) | u64(low_bits)


@inline
def accept_arrivals(frontier: Frontier, offers: Array, due: int) -> None:
    """Make `due` the frontier's level. A slot whose level falls joins the frontier, or waits for its turn."""
    labels, tally = frontier.labels, frontier.tally
    if tally.level != due:
        _shelve(frontier)
        tally.level = due
    count, late = tally.count, 0
    for offer in offers[:_AHEAD]:
        prefetch(labels, offer.slot)
    for place, offer in enumerate(offers):
        prefetch(labels, offers[u64(min(place + _AHEAD, len(offers) - 1))].slot)
        slot, offered = offer.slot, offer.label
        level, old = level_of(frontier, offered), labels[slot]
        labels[slot] = min(old, offered)
        falls = level < level_of(frontier, old)
        if level == due:
            frontier.slots[u64(count)] = slot  # always written and sometimes kept: a branch would be mispredicted
            count += falls
        elif falls:
            frontier.arrived[late] = label_of(frontier, level, slot)
            late += 1
    tally.count = count
    if late:
        _merge_into_stack(frontier, frontier.arrived[:late])


@inline
def next_level(frontier: Frontier) -> int:
    """The lowest level of any slot that waits, or INT64_MAX."""
    tally = frontier.tally
    if tally.count:
        return tally.level
    while tally.height and not _is_current(frontier, frontier.later[tally.height - 1]):
        tally.height -= 1
    return level_of(frontier, frontier.later[tally.height - 1]) if tally.height else INT64_MAX


@inline
def refill(frontier: Frontier, level: int) -> None:
    """Make the `next_level` the frontier, with all its slots that are on the stack."""
    tally = frontier.tally
    tally.level = level
    while tally.height and level_of(frontier, frontier.later[tally.height - 1]) <= level:
        tally.height -= 1
        entry = frontier.later[tally.height]
        frontier.slots[tally.count] = _slot_in(frontier, entry)
        tally.count += _is_current(frontier, entry)


@inline
def _shelve(frontier: Frontier) -> None:
    """Move the frontier to the stack. No entry there has a lower level, so it goes on top."""
    tally = frontier.tally
    _make_room(frontier)
    for slot in frontier.slots[: tally.count]:
        frontier.later[tally.height] = label_of(frontier, tally.level, slot)
        tally.height += 1
    tally.count = 0


@inline
def _merge_into_stack(frontier: Frontier, entries: Array) -> None:
    later, tally = frontier.later, frontier.tally
    _make_room(frontier)
    sort_pairs(entries, entries)
    unmoved = tally.height
    tally.height += len(entries)
    place = tally.height
    for entry in entries:
        while unmoved and later[unmoved - 1] < entry:
            unmoved -= 1
            place -= 1
            later[place] = later[unmoved]
        place -= 1
        later[place] = entry


@inline
def _make_room(frontier: Frontier) -> None:
    """For a whole frontier, or a round's arrivals. At most one entry for each row is current."""
    tally = frontier.tally
    if tally.height > 2 * len(frontier.slots):
        kept = 0
        for entry in frontier.later[: tally.height]:
            frontier.later[kept] = entry
            kept += _is_current(frontier, entry)
        tally.height = kept


@inline
def _is_current(frontier: Frontier, entry: int) -> bool:
    """An entry stays on the stack when its slot's level falls again."""
    return level_of(frontier, frontier.labels[_slot_in(frontier, entry)]) == level_of(frontier, entry)


@inline
def _slot_in(frontier: Frontier, entry: int) -> int:
    return entry & (label_of(frontier, 1, 0) - u64(1))
