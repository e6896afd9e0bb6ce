"""One rank's part of a top-down search, which may run ahead of the others and be corrected later.

Each slot keeps the least (level, parent) offered so far. That minimum does not depend on the order of the offers, so
the outcome is that of a search that goes level by level.
"""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, i64, index_type, infinity, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import like, prefetch

# Arcs that a rank follows between exchanges: enough to dwarf a round's cost, few enough to keep corrections cheap.
STRIDE = 1 << 15


class Labels(NamedTuple):
    level: Array
    parent: Array  # a position in vertex order
    listed: Array  # whether the slot is among the news


class Wave:
    """Searches `lists`. Changes to slots outside `quiet` are news, for the caller to pass on to other ranks."""

    def __init__(self, lists: Lists, vertex_of: Array, order: int, ceiling: int, quiet: slice) -> None:
        slots, index = len(vertex_of), index_type(order + 1)
        self.lists, self.vertex_of, self._quiet = lists, vertex_of, (quiet.start, quiet.stop)
        self.unreached = int(infinity(index))
        self.ceiling = min(ceiling, self.unreached)
        self.labels = Labels(np.full(slots, self.unreached, index), np.empty(slots, index), np.zeros(slots, bool))
        self.waiting = np.empty(0, index)  # slots with rows still to be expanded, by level
        self._queue, self._news = np.empty(slots + 1, index), np.empty(slots, index)

    def start(self, slots: Array) -> None:
        self.offer(slots, np.zeros_like(slots), np.full_like(slots, self.unreached))

    def offer(self, slots: Array, levels: Array, parents: Array) -> Array:
        """Take in offers from elsewhere. Returns the slots whose level fell."""
        if len(slots) == 0:
            return self.waiting[:0]
        index = self.waiting.dtype
        lowered = np.empty(len(slots), index)
        offers = (column.astype(index, copy=False) for column in (slots, levels, parents))
        lowered = lowered[: _accept(self.labels, *offers, lowered)]
        self._wait(lowered)
        return lowered

    def lowest(self) -> tuple[int, int]:
        """The lowest level still to be expanded here, and how many arcs leave it."""
        if len(self.waiting) == 0:
            return self.ceiling, 0
        return _measure(self.lists, self.labels.level, self.waiting)

    def advance(self, due: int) -> Array:
        """Expand level `due`, and further levels until the stride is used up. Returns the news."""
        buffers = self.waiting, self._queue, self._news
        limits = due, self.ceiling, STRIDE, *self._quiet
        used, head, tail, news = _advance(self.lists, self.vertex_of, self.labels, *buffers, *limits)
        self.waiting = self.waiting[used:]
        self._wait(self._queue[head:tail])
        return self._news[:news]

    def forget_beyond(self, depth: int) -> None:
        """Undo any running ahead."""
        _forget(self.labels.level, depth, self.unreached)

    def outcome(self, slots: slice) -> tuple[Array, Array]:
        level, parent = np.empty((2, slots.stop - slots.start), np.int64)
        _widen(self.labels.level[slots], self.labels.parent[slots], self.unreached, level, parent)
        return level, parent

    def _wait(self, slots: Array) -> None:
        waiting = np.concatenate([self.waiting, slots])
        self.waiting = waiting[np.argsort(self.labels.level[waiting], kind="stable")]


@kernel
def _accept(labels: Labels, slots: Array, levels: Array, parents: Array, lowered: Array) -> int:
    count = 0
    for i in range(len(slots)):
        slot = slots[i]
        if levels[i] < labels.level[slot]:
            labels.level[slot], labels.parent[slot] = levels[i], parents[i]
            lowered[count] = slot
            count += not labels.listed[slot]
            labels.listed[slot] = True
        elif levels[i] == labels.level[slot]:
            labels.parent[slot] = min(labels.parent[slot], parents[i])
    for slot in lowered[:count]:
        labels.listed[slot] = False
    return count


@inline
def _degree(lists: Lists, slot: int) -> int:
    row = u64(slot - lists.first)
    return lists.offsets[row + u64(1)] - lists.offsets[row]


@kernel
def _measure(lists: Lists, level: Array, waiting: Array) -> tuple[int, int]:
    lowest, arcs = level[waiting[0]], 0
    for slot in waiting:
        if level[slot] != lowest:
            break
        arcs += _degree(lists, slot)
    return lowest, arcs


@kernel
def _advance(
    lists: Lists,
    vertex_of: Array,
    labels: Labels,
    waiting: Array,
    queue: Array,
    news: Array,
    due: int,
    ceiling: int,
    stride: int,
    quiet_start: int,
    quiet_stop: int,
) -> tuple[int, int, int, int]:
    """Merge the waiting slots with the queue of those found here, one level at a time."""
    offsets, neighbours, first = lists
    level, parent, listed = labels
    rows, quiet = u64(len(offsets) - 1), u64(quiet_stop - quiet_start)
    used = head = tail = told = work = 0
    # A waiting slot that the search reaches sooner is expanded from the queue, and must then be skipped.
    depth = i64(level[waiting[0]]) if len(waiting) else ceiling
    while depth < ceiling - 1:
        joining, found = used, tail
        while joining < len(waiting) and level[waiting[joining]] <= depth:
            joining += 1
        for i in range(used, joining):
            work += _degree(lists, waiting[i]) + 1
        for i in range(head, found):
            work += _degree(lists, queue[i]) + 1
        if depth > due and work > stride:
            break
        onward = like(level, depth + 1)
        for i in range(head - (joining - used), found):
            slot = queue[i] if i >= head else waiting[joining - (head - i)]
            if level[slot] != depth:
                continue
            if head <= i + 4 < found:
                prefetch(neighbours, offsets[u64(queue[i + 4] - first)])
            vertex, row = vertex_of[slot], u64(slot - first)
            for arc in range(u64(offsets[row]), u64(offsets[row + u64(1)])):
                other = neighbours[arc]
                if level[other] > onward:
                    level[other], parent[other] = onward, vertex
                    queue[tail] = other
                    tail += u64(other - first) < rows
                    prefetch(offsets, other - first)
                elif level[other] == onward and vertex < parent[other]:
                    parent[other] = vertex
                else:
                    continue
                if u64(other - quiet_start) >= quiet and not listed[other]:
                    listed[other], news[told] = True, other
                    told += 1
        used, head = joining, found
        while used < len(waiting) and level[waiting[used]] <= depth:
            used += 1
        depth = depth + 1 if tail > head else i64(level[waiting[used]]) if used < len(waiting) else ceiling
    for slot in news[:told]:
        listed[slot] = False
    return used, head, tail, told


@kernel
def _forget(level: Array, depth: int, unreached: int) -> None:
    deepest, none = like(level, depth), like(level, unreached)
    for slot in range(len(level)):
        level[slot] = none if level[slot] > deepest else level[slot]


@kernel
def _widen(levels: Array, parents: Array, unreached: int, level: Array, parent: Array) -> None:
    for i in range(len(levels)):
        level[i] = INT64_MAX if levels[i] == unreached else levels[i]
        parent[i] = -1 if levels[i] == unreached or levels[i] == 0 else parents[i]
