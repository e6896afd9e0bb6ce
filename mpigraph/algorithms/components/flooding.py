"""Flooding: each vertex takes the least value that reaches it along the arcs."""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.common.pace import degree, stride
from mpigraph.arrays import Array, i64, u64
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.halo import Border, is_own, note_change, take_changes, update_for_owner
from mpigraph.kernels.jit import inline, kernel, record
from mpigraph.kernels.sorting import sort_pairs
from mpigraph.parallel.exchange import Mailbox, arrivals, count_scanned, next_round, stay_busy


class Flood(NamedTuple):
    lists: Lists
    border: Border
    values: Array  # of each slot
    springs: Array  # the own slots that have arcs, by their first values
    first_values: Array
    stack: Array
    tally: Any  # how many springs have been `opened`, and the `stride` of a round


def flood(lists: Adjacency, own: Array) -> Array:
    """From a 64-bit word for each own vertex, the least word that reaches each.

    A rank floods with its least values first, so that a slot falls again only through a value from another rank.
    """
    values = np.full(lists.slots, u64(2**64 - 1))
    values[lists.own] = own
    springs = np.flatnonzero(lists.degrees()) + lists.first
    springs = springs[np.argsort(values[springs])]
    stack = np.empty(lists.blocks.count, np.int64)
    tally = record(opened=0, stride=stride())
    state = Flood(lists.lists, lists.halo.new_border(), values, springs, values[springs], stack, tally)
    lists.halo.exchange(value=np.uint64).run(_flood_in_rounds, state)
    return values[lists.own]


@kernel
def _flood_in_rounds(state: Flood, mailbox: Mailbox) -> None:
    values, tally = state.values, state.tally
    while next_round(mailbox):
        arrived, scanned = arrivals(mailbox), 0
        sort_pairs(arrived["value"], arrived["slot"])
        for update in arrived:
            if update.value < values[update.slot]:
                values[update.slot] = update.value
                scanned += _flood_from(state, i64(update.slot))
        while tally.opened < len(state.springs) and scanned < tally.stride:
            spring = state.springs[tally.opened]
            if values[spring] == state.first_values[tally.opened]:  # or else a lower flood has passed it
                scanned += _flood_from(state, spring)
            tally.opened += 1
        for ghost in take_changes(state.border):
            update_for_owner(state.border, mailbox, ghost).value = values[ghost]
        count_scanned(mailbox, scanned)
        if tally.opened < len(state.springs):
            stay_busy(mailbox)


@inline
def _flood_from(state: Flood, spring: int) -> int:
    """Spread one slot's value as far as it goes on this rank. Returns the number of arcs scanned."""
    lists, values, stack = state.lists, state.values, state.stack
    stack[0] = spring
    height, value, scanned = 1, values[spring], 0
    while height:
        height -= 1
        row = stack[height] - lists.first
        scanned += degree(lists, stack[height])
        for other in lists.neighbours[lists.offsets[row] : lists.offsets[row + 1]]:
            if value < values[other]:
                values[other] = value
                if is_own(state.border, other):
                    stack[height] = other
                    height += 1
                else:
                    note_change(state.border, other)
    return scanned
