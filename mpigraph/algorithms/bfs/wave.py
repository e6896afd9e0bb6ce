"""One rank's part of a top-down search, which may run ahead of the others and be corrected later.

A slot's *label* is one word, with its level in the high bits and its parent in the low ones, and it keeps the least
label offered so far. That minimum does not depend on the order of the offers, so the outcome is that of a search that
goes level by level.
"""

import numpy as np

from mpigraph.algorithms.costs import EXCHANGE_STEPS, Cost, Shape
from mpigraph.arrays import INT64_MAX, Array, i64, index_type, u64
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Lists
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import prefetch

# Arcs that a rank follows between exchanges: enough to dwarf a round's cost, few enough to keep corrections cheap.
STRIDE = 1 << 17

UNREACHED = u64(2**64 - 1)


class Wave:
    """Searches `lists`. Changes to slots outside `quiet` are news, for the caller to pass on to other ranks."""

    def __init__(self, lists: Lists, vertex_of: Array, order: int, ceiling: int, quiet: slice) -> None:
        slots, index = len(vertex_of), index_type(order)
        self.lists, self._quiet = lists, (quiet.start, quiet.stop)
        self.shift = max(order.bit_length(), 2)
        self._deepest = (1 << 64 - self.shift) - 1  # out of reach below 2³² vertices
        self.ceiling = min(ceiling, self._deepest)
        self.labels, self._listed = np.full(slots, UNREACHED), np.zeros(slots, bool)
        self.waiting = np.empty(0, index)  # slots with rows still to be expanded, by level
        self._queue, self._news = np.empty((2, slots + 1), index)
        rows = vertex_of[lists.first : lists.first + len(lists.offsets) - 1]
        consecutive = len(rows) and rows[-1] - rows[0] == len(rows) - 1  # then adding spares a look-up
        self._naming = (None, int(rows[0]) - lists.first) if consecutive else (vertex_of, 0)

    def start(self, slots: Array) -> None:
        self.offer(slots, np.zeros(len(slots), np.uint64))

    def offer(self, slots: Array, labels: Array) -> Array:
        """Take in offers from elsewhere. Returns the slots whose level fell."""
        lowered = slots.astype(self.waiting.dtype)
        if len(slots):
            lowered = lowered[: _accept(self.labels, self._listed, self.shift, lowered, labels)]
            self._wait(lowered)
        return lowered

    def lowest(self) -> tuple[int, int]:
        """The lowest level still to be expanded here, and how many arcs leave it."""
        if len(self.waiting) == 0:
            return self.ceiling, 0
        return _measure(self.lists, self.labels, self.shift, self.waiting)

    def is_over(self, lowest: int) -> bool:
        """Given the lowest level that waits on any rank."""
        if lowest + 1 == self._deepest:
            raise InputError(f"a search of so many vertices can have at most {lowest:,} levels. Give a lower --limit")
        return lowest + 1 >= self.ceiling

    def advance(self, due: int) -> Array:
        """Expand level `due`, and further levels until the stride is used up. Returns the news."""
        state = self.labels, self._listed, self.shift, self.waiting, self._queue, self._news
        used, head, tail, news = _advance(self.lists, *self._naming, *state, due, self.ceiling, STRIDE, *self._quiet)
        self.waiting = self.waiting[used:]
        self._wait(self._queue[head:tail])
        return self._news[:news]

    def forget_beyond(self, depth: int) -> None:
        """Undo any running ahead."""
        _forget(self.labels, u64(depth + 1 << self.shift))

    def outcome(self, slots: slice) -> tuple[Array, Array]:
        """Levels and parents. The wave is spent: the parents take the labels' place."""
        labels = self.labels[slots]
        level = np.empty(len(labels), np.int64)
        _unpack(labels.view(np.int64), self.shift, level)
        return level, labels.view(np.int64)

    def _wait(self, slots: Array) -> None:
        waiting = np.concatenate([self.waiting, slots])
        self.waiting = waiting[(self.labels.take(waiting) >> u64(self.shift)).argsort(kind="stable")]


def wave_cost(shape: Shape, ranks: int, news: float, peers: int) -> Cost:
    """Of a top-down search in which a rank passes on so many slots, among so many peers."""
    own, arcs = shape.order / ranks, shape.arcs / ranks
    exchanges = (own + arcs) / STRIDE + ranks if shape.mesh else shape.levels
    steps = (3 if shape.mesh else 1.2) * arcs + 4 * own + 20 * news + EXCHANGE_STEPS * exchanges
    sent = (8 + shape.index_bytes) * news + 24 * peers * exchanges
    return Cost(0, steps, 16 * own, 3 * exchanges, sent, 25 * own + 40 * news)


@inline
def _level(label: int, shift: int) -> int:
    return i64(label >> u64(shift))


@inline
def _degree(lists: Lists, slot: int) -> int:
    row = u64(slot - lists.first)
    return lists.offsets[row + u64(1)] - lists.offsets[row]


@kernel
def _accept(labels: Array, listed: Array, shift: int, slots: Array, offers: Array) -> int:
    """Moves the slots whose level fell to the front, and counts them."""
    count = 0
    for i in range(len(slots)):
        slot = slots[i]
        if _level(offers[i], shift) < _level(labels[slot], shift) and not listed[slot]:
            listed[slot], slots[count] = True, slot
            count += 1
        labels[slot] = min(labels[slot], offers[i])
    for slot in slots[:count]:
        listed[slot] = False
    return count


@kernel
def _measure(lists: Lists, labels: Array, shift: int, waiting: Array) -> tuple[int, int]:
    lowest, arcs = _level(labels[waiting[0]], shift), 0
    for slot in waiting:
        if _level(labels[slot], shift) != lowest:
            break
        arcs += _degree(lists, slot)
    return lowest, arcs


@kernel
def _advance(
    lists: Lists,
    vertex_of: Array | None,
    base: int,
    labels: Array,
    listed: Array,
    shift: int,
    waiting: Array,
    queue: Array,
    news: Array,
    due: int,
    ceiling: int,
    stride: int,
    quiet_start: int,
    quiet_stop: int,
) -> tuple[int, int, int, int]:
    """Expand the waiting slots and the queue of those found here, merged in order of level."""
    offsets, neighbours, first = lists
    rows, quiet, step = u64(len(offsets) - 1), u64(quiet_stop - quiet_start), u64(1) << u64(shift)
    used = head = tail = told = 0
    next_waiting = _level(labels[waiting[0]], shift) if len(waiting) else ceiling
    while head < tail or used < len(waiting):
        queued = head < tail and _level(labels[queue[u64(head)]], shift) < next_waiting
        slot = queue[u64(head)] if queued else waiting[used]
        depth, stride = _level(labels[slot], shift), stride - _degree(lists, slot) - 1
        if depth >= ceiling - 1 or (depth > due and stride < 0):
            break
        if queued:
            head += 1
            if head + 12 < tail:
                prefetch(offsets, queue[u64(head + 12)] - first)
                prefetch(neighbours, offsets[u64(queue[u64(head + 6)] - first)])
        else:
            used += 1
            next_waiting = _level(labels[waiting[used]], shift) if used < len(waiting) else ceiling
        onward, row = u64(depth + 1) * step, u64(slot - first)
        offer = onward | (u64(slot + base) if vertex_of is None else u64(vertex_of[slot]))
        for arc in range(u64(offsets[row]), u64(offsets[row + u64(1)])):
            other = neighbours[arc]
            old = labels[other]
            labels[other], queue[u64(tail)] = min(old, offer), other  # a branch would be mispredicted
            if u64(other - quiet_start) < quiet:
                tail += old >= onward + step
            elif offer < old:
                tail += old >= onward + step and u64(other - first) < rows
                news[told] = other
                told += not listed[other]
                listed[other] = True
    for slot in news[:told]:
        listed[slot] = False
    return used, head, tail, told


@kernel
def _forget(labels: Array, beyond: int) -> None:
    for slot in range(len(labels)):
        labels[slot] = UNREACHED if labels[slot] >= beyond else labels[slot]


@kernel
def _unpack(labels: Array, shift: int, level: Array) -> None:
    for i in range(len(labels)):
        label = labels[i]
        level[i] = INT64_MAX if label == -1 else _level(u64(label), shift)
        labels[i] = -1 if label == -1 or label == 0 else label & ((1 << shift) - 1)
