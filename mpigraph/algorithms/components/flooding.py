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

_UNREACHED = 2**64 - 1  # no value is above it


class Flood(NamedTuple):
    """One rank's part of a flooding."""

    lists: Lists
    border: Border
    values: Array  # of each slot: the least that has reached it so far
    sources: Array  # the own slots that have arcs, in rising order of their initial values
    initial_values: Array  # of those sources
    stack: Array  # own slots whose lists the current value has yet to follow
    tally: Any  # the place of the `next_source`, and the `stride`: how many arcs to scan in a round


def flood(lists: Adjacency, initial: Array) -> Array:
    """From a 64-bit word for each own vertex, the least word that reaches each.

    A rank floods with its least values first, so that a slot falls again only through a value from another rank.
    """
    values = np.full(lists.slots, u64(_UNREACHED))
    values[lists.own] = initial
    sources = np.flatnonzero(lists.degrees()) + lists.first
    sources = sources[np.argsort(values[sources])]
    state = Flood(
        lists=lists.lists,
        border=lists.halo.new_border(),
        values=values,
        sources=sources,
        initial_values=values[sources],
        stack=np.empty(lists.blocks.count, np.int64),
        tally=record(next_source=0, stride=stride()),
    )
    lists.halo.exchange(value=np.uint64).run(_flood_in_rounds, state)
    return values[lists.own]


@kernel
def _flood_in_rounds(state: Flood, mailbox: Mailbox) -> None:
    values, tally = state.values, state.tally
    while next_round(mailbox):
        scanned = 0
        arrived = arrivals(mailbox)
        sort_pairs(arrived["value"], arrived["slot"])  # the least values first, here too
        for update in arrived:
            if update.value < values[update.slot]:
                values[update.slot] = update.value
                scanned += _flood_from(state, i64(update.slot))
        while tally.next_source < len(state.sources) and scanned < tally.stride:
            source = state.sources[tally.next_source]
            if values[source] == state.initial_values[tally.next_source]:  # or else a lower value has passed through it
                scanned += _flood_from(state, source)
            tally.next_source += 1
        for ghost in take_changes(state.border):
            update_for_owner(state.border, mailbox, ghost).value = values[ghost]
        count_scanned(mailbox, scanned)
        if tally.next_source < len(state.sources):
            stay_busy(mailbox)


@inline
def _flood_from(state: Flood, source: int) -> int:
    """Spread one slot's value as far as it goes on this rank. Returns the number of arcs scanned."""
    lists, values, stack = state.lists, state.values, state.stack
    value = values[source]
    stack[0] = source
    height = 1
    scanned = 0
    while height:
        height -= 1
        slot = stack[height]
        row = slot - lists.first
        scanned += degree(lists, slot)
        for other in lists.neighbours[lists.offsets[row] : lists.offsets[row + 1]]:
            if value < values[other]:
                values[other] = value
                if is_own(state.border, other):
                    stack[height] = other
                    height += 1
                else:
                    note_change(state.border, other)
    return scanned
