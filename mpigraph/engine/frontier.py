"""The own slots that are to be visited: a queue of those that are due, and buckets of those that wait for their turn.

A slot's *bucket* is its priority, and the least is the current one. The others lie in a radix heap, after Ahuja,
Mehlhorn, Orlin and Tarjan: a slot is on the *level* of the highest bit in which its bucket differs from the current
one. So most changes of priority move nothing, and a slot descends at most 64 times, however far apart the buckets are.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, i64, index_type, u64
from mpigraph.graph.adjacency import Adjacency
from mpigraph.kernels.jit import inline, record
from mpigraph.kernels.machine import leading_zeros, lowest_one

# Buckets are voted on, and the few integers beyond these have other meanings in a vote.
FIRST_BUCKET = 1 - INT64_MAX
LAST_BUCKET = INT64_MAX - 2
NO_BUCKET = INT64_MAX

_LEVELS = 64  # each is a ring of nodes, and is headed by the node of its own number
_UNLINKED = -1


class Frontier(NamedTuple):
    queue: Array
    nodes: Array  # the levels' heads, and then one for each own slot; or none, if there are no priorities
    shift: int  # from a slot to its node
    least: Array  # for each level, a bound below its buckets
    tally: Any  # the queue's `head` and `tail`, the current `bucket`, and a bit for each of the `levels` in use


def new_frontier(lists: Adjacency, *, has_buckets: bool) -> Frontier:
    count = lists.blocks.count
    link = np.int32 if index_type(2 * (count + _LEVELS)) is np.uint32 else np.int64
    nodes = np.empty(_LEVELS + count if has_buckets else 0, [("bucket", np.int64), ("next", link), ("previous", link)])
    nodes["next"] = _UNLINKED
    nodes["next"][:_LEVELS] = nodes["previous"][:_LEVELS] = np.arange(_LEVELS)[: len(nodes)]
    return Frontier(
        queue=np.empty(2 * count + 1, lists.neighbours.dtype),  # twice what it can hold, so that it is seldom moved
        nodes=nodes,
        shift=_LEVELS - lists.first,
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
    current = frontier.tally.bucket
    if len(frontier.nodes):
        number = i64(slot) + frontier.shift
        node = frontier.nodes[u64(number)]
        bucket = max(min(priority, LAST_BUCKET), current)
        level = _level(bucket, current)
        if node.next != _UNLINKED and level != _level(node.bucket, current):
            _unlink(frontier.nodes, node)
        if bucket > current:
            node.bucket = bucket
            frontier.least[u64(level)] = min(frontier.least[u64(level)], bucket)
            if node.next == _UNLINKED:
                _link(frontier, number, level)
            return False
    enqueue(frontier, slot)
    return True


@inline
def next_bucket(frontier: Frontier) -> int:
    """No waiting slot has an earlier one. It may be empty, if slots have left it."""
    levels = frontier.tally.levels
    return frontier.least[lowest_one(levels)] if levels else NO_BUCKET


@inline
def open_bucket(frontier: Frontier, bucket: int) -> None:
    """Make a later bucket the current one. It must not be beyond `next_bucket`, so only one level is sorted anew."""
    nodes, tally = frontier.nodes, frontier.tally
    level = _level(bucket, tally.bucket)
    tally.bucket = bucket
    tally.levels &= ~(u64(1) << u64(level))
    frontier.least[level] = NO_BUCKET
    number = i64(nodes[level].next)
    nodes[level].next = nodes[level].previous = level
    while number != level:
        node = nodes[u64(number)]
        following = i64(node.next)
        node.next = _UNLINKED
        schedule(frontier, number - frontier.shift, node.bucket)
        number = following


@inline
def _level(bucket: int, current: int) -> int:
    """-1 for the current bucket itself."""
    return 63 - i64(leading_zeros(u64(bucket ^ current)))


@inline
def _link(frontier: Frontier, number: int, level: int) -> None:
    nodes = frontier.nodes
    last = nodes[u64(level)].previous
    nodes[u64(number)].previous = last
    nodes[u64(number)].next = level
    nodes[u64(last)].next = nodes[u64(level)].previous = number
    frontier.tally.levels |= u64(1) << u64(level)


@inline
def _unlink(nodes: Array, node: Any) -> None:
    nodes[u64(node.previous)].next = node.next
    nodes[u64(node.next)].previous = node.previous
    node.next = _UNLINKED
