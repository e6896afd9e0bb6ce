"""Meyer and Sanders's delta-stepping, with a bucket width that adapts as the search goes."""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.costs import EXCHANGE_STEPS, Cost, Shape
from mpigraph.arrays import INT64_MAX, Array, infinity, u64
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.graph import Graph
from mpigraph.kernels.distances import extend
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import like, prefetch

STRIDE = 1 << 16  # the fewest arcs that a rank follows between exchanges
_ROUNDS = 128  # on a large graph the stride grows, so as to take about this many

_NEAR, _FAR, _SCANNED, _TOLD = 1, 2, 4, 8  # a slot's flags
_HEAD, _TAIL, _FAR_COUNT, _WORK, _WASTE = range(5)
_LOW, _HIGH, _NEXT, _NONE = range(4)


def delta_stepping(graph: Graph, sources: Array, ceiling: Any) -> tuple[Array, None]:
    """Relax the edges of all vertices in the lowest bucket of distances, until it is empty; then take the next.

    Each rank drains its own buckets between exchanges, and goes back if a shorter distance arrives. Work near
    O((n + m)/P); a round for each stride of work, or each time a shortest path changes ranks, whichever is more;
    O(ghosts) bytes; memory O((n + m)/P).
    """
    lists = graph.outgoing()
    buckets = Buckets(graph, lists, ceiling)
    slots = lists.own_slots(sources)
    slots, distances = slots.astype(lists.vertex_of.dtype), np.zeros(len(slots), buckets.distance.dtype)
    while graph.team.any(len(slots) or buckets.busy):
        ghosts = buckets.drain(slots, distances)
        slots, distances = lists.push(ghosts, buckets.distance)
    return buckets.outcome(), None


def delta_stepping_cost(shape: Shape, ranks: int) -> Cost:
    """A ghost's distance is taken to fall twice."""
    own, ghosts = shape.order / ranks, shape.ghosts(ranks)
    exchanges = min(shape.arcs / ranks / STRIDE, _ROUNDS) + (ranks if shape.mesh else 2 * shape.levels)
    steps = 2.5 * shape.arcs / ranks + 25 * own + 15 * ghosts + EXCHANGE_STEPS * exchanges
    sent = 2 * ghosts * (shape.index_bytes + max(shape.weight_bytes, 4)) + 8 * ranks * exchanges
    return Cost(0, steps, 24 * own, 3 * exchanges, sent * (ranks > 1), 40 * own + 24 * ghosts)


class _State(NamedTuple):
    distance: Array
    flags: Array
    near: Array  # a ring of the slots in the current bucket
    far: Array  # the slots in all later buckets
    counts: Array
    bounds: Array  # the current bucket's ends, a lower bound on the far slots' distances, and "unreached"
    delta: Array


class Buckets:
    """Only the current bucket is kept apart; the next is cut from the far pile when it is due.

    So delta can change: it halves when vertices are scanned again and again, and doubles when a bucket holds less
    work than it took to cut.
    """

    def __init__(self, graph: Graph, lists: Adjacency, ceiling: Any) -> None:
        self._lists, self._ceiling = lists, ceiling
        heaviest, index = graph.weight_range.heaviest, lists.neighbours.dtype
        narrow = graph.weight_type == np.int32 and heaviest * graph.vertex_count < infinity(np.uint32)
        none = np.uint32(min(ceiling, infinity(np.uint32))) if narrow else ceiling
        self.distance = np.full(lists.slots, none)
        near, far = np.empty((2, lists.blocks.count + 1), index)
        delta = np.array([heaviest / 4 * min(graph.vertex_count / (graph.arc_count + 1), 1)])
        bounds, flags = np.array([0, 0, none, none], none.dtype), np.zeros(lists.slots, np.uint8)
        self._state = _State(self.distance, flags, near, far, np.zeros(5, np.int64), bounds, delta)
        self._news = np.empty(lists.slots + 1, index)
        self._stride = max(STRIDE, graph.arc_count // (_ROUNDS * graph.team.size))
        self.busy = False

    def drain(self, slots: Array, distances: Array) -> Array:
        """Take in offers, and work for a stride. Returns the ghosts whose distance fell."""
        lists = self._lists
        told, self.busy = _drain(lists.lists, lists.weights, self._state, slots, distances, self._news, self._stride)
        return self._news[:told]

    def outcome(self) -> Array:
        own = self.distance[self._lists.own]
        if own.dtype != np.uint32:
            return own.copy()
        wide = own.astype(np.int64)
        wide[own == self._state.bounds[_NONE]] = self._ceiling
        return wide


@inline
def _degree(lists: Lists, slot: int) -> int:
    return lists.offsets[slot - lists.first + 1] - lists.offsets[slot - lists.first]


@inline
def _file(state: _State, slot: int) -> None:
    """Put a slot whose distance has fallen into its bucket."""
    distance, flags, near, far, counts, bounds, _ = state
    flag = flags[slot] & ~_SCANNED
    if distance[slot] > bounds[_HIGH]:
        far[counts[_FAR_COUNT]] = slot
        counts[_FAR_COUNT] += not flag & _FAR
        flags[slot], bounds[_NEXT] = flag | _FAR, min(bounds[_NEXT], distance[slot])
    elif not flag & _NEAR:
        near[counts[_TAIL]], flags[slot] = slot, flag | _NEAR
        counts[_TAIL] = 0 if counts[_TAIL] == len(near) - 1 else counts[_TAIL] + 1


@inline
def _cut_bucket(state: _State) -> None:
    """Return the current bucket to the far pile, and cut a new one from the lowest distance up."""
    distance, flags, near, far, counts, bounds, delta = state
    size, head, low = counts[_FAR_COUNT], counts[_HEAD], bounds[_NEXT]
    while head != counts[_TAIL]:
        slot, head = near[head], 0 if head == len(near) - 1 else head + 1
        far[size], low = slot, min(low, distance[slot])
        size += not flags[slot] & _FAR
        flags[slot] = _FAR
    room = bounds[_NONE] - low
    high = like(distance, low + (like(distance, delta[0]) if delta[0] < room else room))
    tail, kept, following = 0, 0, bounds[_NONE]
    for slot in far[:size]:
        scanned = flags[slot] & _SCANNED
        is_near, is_far = (scanned == 0) & (distance[slot] <= high), (scanned == 0) & (distance[slot] > high)
        near[u64(tail)] = far[u64(kept)] = slot
        tail, kept, flags[slot] = tail + is_near, kept + is_far, scanned + _NEAR * is_near + _FAR * is_far
        following = min(following, distance[slot] if is_far else following)
    counts[_HEAD], counts[_TAIL], counts[_FAR_COUNT], counts[_WORK], counts[_WASTE] = 0, tail, kept, 0, 0
    bounds[_LOW], bounds[_HIGH], bounds[_NEXT] = low, high, following


@kernel
def _drain(
    lists: Lists, weights: Array, state: _State, slots: Array, distances: Array, news: Array, stride: int
) -> tuple[int, bool]:
    offsets, neighbours, first = lists
    distance, flags, near, _, counts, bounds, delta = state
    rows, recut, told = u64(len(offsets) - 1), False, 0
    for i in range(len(slots)):
        if distances[i] < distance[slots[i]]:
            distance[slots[i]] = distances[i]
            recut |= distances[i] + delta[0] < bounds[_LOW]
            _file(state, slots[i])

    while stride > 0 and (counts[_HEAD] != counts[_TAIL] or counts[_FAR_COUNT]):
        head, cost = counts[_HEAD], counts[_FAR_COUNT] + 16
        if counts[_WASTE] > cost + counts[_WORK] // 8:
            delta[0], recut = min(delta[0], bounds[_HIGH] - bounds[_LOW]) / 2, True
        elif head == counts[_TAIL] and counts[_WORK] < 2 * cost:
            delta[0] = min(max(2 * delta[0], (bounds[_NEXT] - bounds[_LOW]) / 64), INT64_MAX)
        if recut or head == counts[_TAIL]:
            _cut_bucket(state)
            recut, stride = False, stride - cost // 4
            continue

        slot, counts[_HEAD] = near[head], 0 if head == len(near) - 1 else head + 1
        if head + 4 < counts[_TAIL]:
            prefetch(offsets, near[head + 4] - first)
            prefetch(neighbours, offsets[near[head + 2] - first])
            prefetch(weights, offsets[near[head + 2] - first])
        here, flags[slot] = distance[slot], flags[slot] & _FAR | _SCANNED
        counts[_WORK] += _degree(lists, slot) + 4
        stride -= _degree(lists, slot) + 1
        for arc in range(u64(offsets[slot - first]), u64(offsets[slot - first + 1])):
            other, offered = neighbours[arc], extend(here, weights[arc])
            if offered < distance[other]:
                again = flags[other] & _SCANNED and distance[other] <= bounds[_HIGH]
                distance[other] = offered
                if u64(other - first) < rows:
                    counts[_WASTE] += _degree(lists, other) + 4 if again else 0
                    _file(state, other)
                else:
                    news[told] = other
                    told += flags[other] != _TOLD
                    flags[other] = _TOLD
    for ghost in news[:told]:
        flags[ghost] = 0
    return told, counts[_HEAD] != counts[_TAIL] or counts[_FAR_COUNT] > 0
