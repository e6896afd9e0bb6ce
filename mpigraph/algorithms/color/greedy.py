"""Greedy colouring in order of priority, and Jones and Plassmann's choice of that order."""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.common.pace import stride
from mpigraph.arrays import Array, i64, u64
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.halo import Readers, update_for_reader
from mpigraph.kernels.hashing import hashes
from mpigraph.kernels.jit import inline, kernel, record
from mpigraph.parallel.exchange import Mailbox, arrivals, count_scanned, next_round, stay_busy

UNCOLOURED = -1
_NO_ROW = -1


def jones_plassmann(lists: Adjacency, seed: int) -> Array:
    """A vertex takes the lowest free colour once all its neighbours of higher degree have theirs.

    Equal degrees go by a hash of the seed and the vertex, and then by the vertex. Work O((n + m)/P); at most a round
    for each step of the longest chain of falling priority; O(ghosts) bytes; memory O((n + m)/P).
    """
    degrees = lists.degrees().astype(np.uint64)
    max_degree = int(lists.team.max(degrees.max(initial=0)))
    # A priority is one word: the degree in as few high bits as will hold it, and the hash in the rest.
    degree_bits = u64(max(max_degree.bit_length(), 1))
    hash_bits = u64(64) - degree_bits
    priority = (degrees << hash_bits) | (hashes(seed, lists.blocks.mine()) >> degree_bits)
    return colour_greedily(lists, lists.spread(priority), np.full(lists.slots, UNCOLOURED))


class Colouring(NamedTuple):
    """One rank's part of a greedy colouring.

    A row waits for one uncoloured neighbour of higher priority at a time, and goes on along its list from there. So it
    is in at most one chain of waiters, and its waiting costs one pass over its list in all.
    """

    lists: Lists
    readers: Readers  # the ranks that must hear of each own vertex's colour
    priority: Array  # of each slot
    colours: Array  # of each slot, or UNCOLOURED
    ready: Array  # a stack of the rows that may be able to go on
    tally: Any  # that stack's `height`, and the `stride`: how many arcs to scan in a round
    next_arc: Array  # of each row; the neighbours before it are coloured, or have a lower priority
    first_waiter: Array  # of each slot: the head of a chain of the rows that wait for its colour
    next_waiter: Array  # of each row: the next in its chain, or _NO_ROW
    used_by: Array  # for each colour, the last row that saw it on a neighbour, so that it never needs clearing


def colour_greedily(lists: Adjacency, priority: Array, colours: Array) -> Array:
    """Fill in the uncoloured slots, highest priority first. Returns the colours of this rank's vertices."""
    rows = np.flatnonzero(colours[lists.own] == UNCOLOURED)
    ready = np.empty(lists.blocks.count, np.int64)
    ready[: len(rows)] = rows[np.argsort(priority[lists.own][rows])]  # with the highest priority on top
    colouring = Colouring(
        lists=lists.lists,
        readers=lists.halo.readers,
        priority=priority,
        colours=colours,
        ready=ready,
        tally=record(height=len(rows), stride=stride()),
        next_arc=lists.offsets[:-1].copy(),
        first_waiter=np.full(lists.slots, _NO_ROW),
        next_waiter=np.empty_like(ready),
        used_by=np.full(lists.max_degree + 2, _NO_ROW),  # Δ + 1 colours and a spare
    )
    exchange = lists.halo.exchange(to_readers=True, colour=lists.vertex_of.dtype)
    exchange.run(_colour_in_rounds, colouring)
    return colours[lists.own].copy()


@kernel
def _colour_in_rounds(colouring: Colouring, mailbox: Mailbox) -> None:
    lists, readers, tally = colouring.lists, colouring.readers, colouring.tally
    while next_round(mailbox):
        for update in arrivals(mailbox):
            _settle(colouring, i64(update.slot), i64(update.colour))
        scanned = 0
        while tally.height and scanned < tally.stride:
            tally.height -= 1
            row = colouring.ready[tally.height]
            resumed_at = colouring.next_arc[row]
            if not _must_wait(colouring, row):
                colour = _lowest_free_colour(colouring, row)
                _settle(colouring, lists.first + row, colour)
                for entry in range(readers.starts[row], readers.starts[row + 1]):
                    update_for_reader(readers, mailbox, entry).colour = colour
            scanned += 1 + colouring.next_arc[row] - resumed_at
        count_scanned(mailbox, scanned)
        if tally.height:
            stay_busy(mailbox)


@inline
def _must_wait(colouring: Colouring, row: int) -> bool:
    """Move on to the row's next uncoloured neighbour of higher priority. If there is one, join its waiters."""
    offsets, neighbours, first = colouring.lists
    for arc in range(u64(colouring.next_arc[row]), u64(offsets[row + 1])):
        other = neighbours[arc]
        if colouring.colours[other] == UNCOLOURED and _goes_before(colouring.priority, other, first + row):
            colouring.next_arc[row] = arc
            colouring.next_waiter[row] = colouring.first_waiter[other]
            colouring.first_waiter[other] = row
            return True
    colouring.next_arc[row] = offsets[row + 1]
    return False


@inline
def _goes_before(priority: Array, one: int, other: int) -> bool:
    """Whether slot `one` has the higher priority; or an equal one, and is the earlier vertex."""
    return (priority[one], other) > (priority[other], one)


@inline
def _lowest_free_colour(colouring: Colouring, row: int) -> int:
    offsets, neighbours, _ = colouring.lists
    used_by = colouring.used_by
    # To save a branch, a spare place takes the colours that are too high to matter. Unsigned, UNCOLOURED is one too.
    spare = u64(len(used_by) - 1)
    for other in neighbours[offsets[row] : offsets[row + 1]]:
        used_by[min(u64(colouring.colours[other]), spare)] = row
    colour = 0
    while used_by[colour] == row:
        colour += 1
    return colour


@inline
def _settle(colouring: Colouring, slot: int, colour: int) -> None:
    """Give a slot its colour, and wake the rows that wait for it."""
    colouring.colours[slot] = colour
    row = colouring.first_waiter[slot]
    while row >= 0:
        colouring.ready[colouring.tally.height] = row
        colouring.tally.height += 1
        row = colouring.next_waiter[row]
