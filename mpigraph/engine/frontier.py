"""The own slots that are to be visited: a queue of those that are due, and buckets of those that wait for their turn.

A slot's *bucket* is its priority, and the least is the current one. The others lie in a radix heap, after Ahuja,
Mehlhorn, Orlin and Tarjan: a slot is on the *level* of the highest bit in which its bucket differs from the current
one. So most changes of priority move nothing, and a slot descends at most 64 times, however far apart the buckets are.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, i64, u64
from mpigraph.engine.slot_sets import SlotSet, add, one_of, slot_sets, take_all
from mpigraph.graph.adjacency import Adjacency
from mpigraph.kernels.jit import inline, record
from mpigraph.kernels.machine import leading_zeros, lowest_one

# Buckets are voted on, and the few integers beyond these have other meanings in a vote.
FIRST_BUCKET = 1 - INT64_MAX
LAST_BUCKET = INT64_MAX - 2
NO_BUCKET = INT64_MAX

_LEVELS = 64
_NO_LEVEL = -1  # which is also that of the current bucket


class Frontier(NamedTuple):
    queue: Array
    level_of: Array  # of each slot; empty if there are no priorities
    on_levels: SlotSet  # with a row for each level. A slot that has moved on is dropped only when the level is opened.
    least: Array  # for each level, a bound below its buckets
    tally: Any  # the queue's `head` and `tail`, the current `bucket`, and a bit for each of the `levels` in use


def new_frontier(lists: Adjacency, *, has_buckets: bool) -> Frontier:
    slots = lists.slots if has_buckets else 0
    return Frontier(
        queue=np.empty(2 * lists.blocks.count + 1, lists.neighbours.dtype),  # so roomy that it is seldom moved
        level_of=np.full(slots, _NO_LEVEL, np.int8),
        on_levels=slot_sets(_LEVELS, slots),
        least=np.full(_LEVELS, NO_BUCKET),
        tally=record(head=0, tail=0, bucket=FIRST_BUCKET, levels=u64(0)),
    )


@inline
def due_count(frontier: Frontier) -> int:
    return frontier.tally.tail - frontier.tally.head


@inline
def enqueue(frontier: Frontier, slot: int) -> None:
    """The slot must not be in the queue already."""
    queue, tally = frontier.queue, frontier.tally
    if tally.tail == len(queue):
        rewind(frontier)
    queue[u64(tally.tail)] = slot
    tally.tail += 1


@inline
def dequeue(frontier: Frontier) -> int:
    frontier.tally.head += 1
    return i64(frontier.queue[u64(frontier.tally.head - 1)])


@inline
def rewind(frontier: Frontier) -> None:
    """Move the queue to the front of its array."""
    queue, tally = frontier.queue, frontier.tally
    count = due_count(frontier)
    for place in range(count):
        queue[place] = queue[tally.head + place]
    tally.head = 0
    tally.tail = count


@inline
def schedule(frontier: Frontier, slot: int, priority: int) -> bool:
    """Put a slot in its bucket, or move it there. True if that is the current one or an earlier, and so the queue."""
    tally = frontier.tally
    if len(frontier.level_of):
        bucket = max(min(priority, LAST_BUCKET), tally.bucket)
        level = _level(bucket, tally.bucket)
        has_moved = level != frontier.level_of[u64(slot)]
        frontier.level_of[u64(slot)] = level
        if level != _NO_LEVEL:
            frontier.least[u64(level)] = min(frontier.least[u64(level)], bucket)
            if has_moved:
                add(one_of(frontier.on_levels, level), slot)
                tally.levels |= u64(1) << u64(level)
            return False
    enqueue(frontier, slot)
    return True


@inline
def next_bucket(frontier: Frontier) -> int:
    """No waiting slot has an earlier one. It may be empty, if slots have left it."""
    levels = frontier.tally.levels
    return frontier.least[lowest_one(levels)] if levels else NO_BUCKET


@inline
def open_bucket(frontier: Frontier, bucket: int) -> int:
    """Make a later bucket the current one. It must not be beyond `next_bucket`, so only one level is affected.

    That level's slots are listed in `on_levels.taken`, and must be scheduled anew. Returns how many they are.
    """
    tally, taken = frontier.tally, frontier.on_levels.taken
    level = _level(bucket, tally.bucket)
    tally.bucket = bucket
    tally.levels &= ~(u64(1) << u64(level))
    frontier.least[level] = NO_BUCKET
    count = 0
    for slot in taken[: take_all(one_of(frontier.on_levels, level))]:
        if frontier.level_of[slot] == level:
            frontier.level_of[slot] = _NO_LEVEL
            taken[u64(count)] = slot
            count += 1
    return count


@inline
def _level(bucket: int, current: int) -> int:
    return 63 - i64(leading_zeros(u64(bucket ^ current)))
