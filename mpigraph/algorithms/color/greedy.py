"""Greedy colouring in order of priority, and Jones and Plassmann's choice of that order."""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, u64
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.kernels.hashing import hashes
from mpigraph.kernels.jit import inline, kernel

UNCOLOURED = -1
_STRIDE = 1 << 17  # arcs between exchanges


def jones_plassmann(lists: Adjacency, seed: int) -> Array:
    """A vertex takes the lowest free colour once all its neighbours of higher degree have theirs.

    Equal degrees go by a hash of the seed and the vertex, and then by the vertex. Work O((n + m)/P); at most a round
    for each step of the longest chain of falling priority; O(ghosts) bytes; memory O((n + m)/P).
    """
    degrees = lists.degrees().astype(np.uint64)
    bits = u64(max(int(lists.team.max(degrees.max(initial=0))).bit_length(), 1))
    priority = degrees << u64(64) - bits | hashes(seed, lists.blocks.mine()) >> bits
    return colour_greedily(lists, lists.spread(priority), np.full(lists.slots, UNCOLOURED))


class _Queue(NamedTuple):
    ready: Array  # a stack of the rows that may be able to go on
    next_arc: Array  # a row's earlier neighbours are coloured, or come after it
    first_waiter: Array  # of each slot: a chain of the rows that wait for its colour
    next_waiter: Array


def colour_greedily(lists: Adjacency, priority: Array, colours: Array) -> Array:
    """Fill in the uncoloured slots, highest priority first. Returns the colours of this rank's vertices."""
    rows = np.flatnonzero(colours[lists.own] == UNCOLOURED)
    rows, ready = rows[np.argsort(priority[lists.own][rows])], np.empty(lists.blocks.count, np.int64)
    ready[: len(rows)], top = rows, len(rows)
    queue = _Queue(ready, lists.offsets[:-1].copy(), np.full(lists.slots, -1), np.empty_like(ready))
    used, done = np.full(lists.degrees().max(initial=0) + 2, -1), np.empty_like(ready)
    slots, arrived = np.empty((2, 0), np.int64)
    while lists.team.any(top or len(slots)):
        top, count = _colour(lists.lists, priority, colours, queue, top, slots, arrived, used, done)
        slots, arrived = lists.publish(done[:count], colours)
    return colours[lists.own].copy()


@inline
def _settle(colours: Array, queue: _Queue, top: int, slot: int, colour: int) -> int:
    colours[slot], row = colour, queue.first_waiter[slot]
    while row >= 0:
        queue.ready[top], top, row = row, top + 1, queue.next_waiter[row]
    return top


@kernel
def _colour(
    lists: Lists,
    priority: Array,
    colours: Array,
    queue: _Queue,
    top: int,
    slots: Array,
    arrived: Array,
    used: Array,
    done: Array,
) -> tuple[int, int]:
    offsets, neighbours, first = lists
    for i, slot in enumerate(slots):
        top = _settle(colours, queue, top, slot, arrived[i])
    count = work = 0
    while top and work < _STRIDE:
        top -= 1
        row = queue.ready[top]
        slot, arc, stop = first + row, queue.next_arc[row], offsets[row + 1]
        while arc < stop:
            other = neighbours[u64(arc)]
            if colours[other] == UNCOLOURED and (priority[other], slot) > (priority[slot], other):
                break
            arc += 1
        work += 4 + arc - queue.next_arc[row]
        if arc < stop:
            queue.next_arc[row] = arc
            queue.next_waiter[row], queue.first_waiter[other] = queue.first_waiter[other], row
            continue
        for other in neighbours[offsets[row] : stop]:
            used[min(u64(colours[other]), u64(len(used) - 1))] = row
        colour = 0
        while used[colour] == row:
            colour += 1
        top, done[count], count = _settle(colours, queue, top, slot, colour), row, count + 1
    return top, count
