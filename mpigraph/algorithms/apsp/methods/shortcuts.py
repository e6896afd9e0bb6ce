"""Removing vertices of least degree, with shortcuts among their neighbours that keep all other distances."""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, starts_of, u64
from mpigraph.graph.graph import Graph, Replica
from mpigraph.kernels.heap import Heap, empty_heap, promote, remove_first
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import plus
from mpigraph.kernels.rounding import Rounding
from mpigraph.parallel.copies import copy_from_leaders, is_shared, read_only

OUT, IN = range(2)


class Neighbours(NamedTuple):
    """Lists that can grow. A removed vertex keeps its list as it was at that moment."""

    starts: Array
    sizes: Array
    room: Array
    others: Array
    weights: Array  # of the edge OUT to the other vertex and of the edge IN from it; unreachable where there is none


class Reduction(NamedTuple):
    lists: Neighbours
    removed: Array  # in the order of removal
    core: Array  # the rest, in vertex order

    @property
    def fill(self) -> int:
        return int(self.lists.sizes[self.removed].sum())


def reduce_on_nodes(graph: Graph, replica: Replica, none: Any, rounding: Rounding) -> Reduction:
    """Where a node shares one copy of the graph, its first rank reduces it for all."""
    team = graph.team
    if not is_shared(team, graph.replica_bytes):
        arrays = list(map(read_only, _reduce(replica, none, rounding, directed=graph.directed)))
    else:
        is_leader = team.node.is_root
        with team.together():
            made = _reduce(replica, none, rounding, directed=graph.directed) if is_leader else []
        # Each private array goes as soon as it is copied.
        arrays = [copy_from_leaders(team, made.pop(0) if is_leader else None) for _ in range(team.share(len(made)))]
    *lists, removed, core = arrays
    return Reduction(Neighbours(*lists), removed, core)


def _reduce(graph: Replica, none: Any, rounding: Rounding, *, directed: bool) -> list[Array]:
    """Remove vertices for as long as sweeping one back costs less than keeping it in the core.

    Returns the arrays of a Reduction.
    """
    lists = _both_ways(graph, none, directed=directed)
    order = len(lists.sizes)
    heap, removed = empty_heap(lists.sizes.copy(), np.zeros(order, np.uint8)), np.empty(order, np.int64)
    size = done = 0
    end, marks = int(lists.room.sum()), np.full(order, -1)
    while True:
        size, done, end, needed = rounding(_remove_vertices)(lists, none, heap, size, removed, done, end, marks)
        if not needed:
            lists = lists._replace(others=lists.others[:end], weights=lists.weights[:end])
            return [*lists, removed[:done], np.flatnonzero(heap.place >= 0)]
        more = max(needed, end)
        lists = lists._replace(others=_longer(lists.others, more), weights=_longer(lists.weights, more))


def _longer(array: Array, more: int) -> Array:
    return np.concatenate([array, np.empty((more, *array.shape[1:]), array.dtype)])


def _both_ways(graph: Replica, none: Any, *, directed: bool) -> Neighbours:
    (offsets, others, _), order = graph.lists, len(graph.lists.offsets) - 1
    sizes, weights = np.diff(offsets), np.column_stack([graph.weights, graph.weights])
    if directed:
        tails, heads = np.repeat(np.arange(order), sizes), others.astype(np.int64)
        pairs, places = np.unique(np.r_[tails * order + heads, heads * order + tails], return_inverse=True)
        weights = np.full((len(pairs), 2), none)
        weights[places[: len(heads)], OUT] = weights[places[len(heads) :], IN] = graph.weights
        sizes, others = np.bincount(pairs // order, minlength=order), (pairs % order).astype(others.dtype)
    return Neighbours(starts_of(sizes)[:-1], sizes, sizes.copy(), others.copy(), weights)


@kernel
def _remove_vertices(
    lists: Neighbours, none: Any, heap: Heap, size: int, removed: Array, done: int, end: int, marks: Array
) -> tuple[int, int, int, int]:
    """Returns the state so far, and how much more room the lists need for it to go on; or 0 when it is done."""
    order = len(lists.sizes)
    for vertex in range(size + done, order):
        size = promote(heap, size, vertex)
    while size:
        vertex = heap.items[0]
        degree, start = lists.sizes[vertex], lists.starts[vertex]
        if heap.keys[vertex] < degree:  # keys are raised only when they come up
            heap.keys[vertex] = degree
            size = promote(heap, remove_first(heap, size), vertex)
            continue
        if degree * (order + 200.0 * degree) > 0.5 * size * size:
            break
        needed = 0
        for other in lists.others[start : start + degree]:
            needed += 2 * (lists.sizes[other] + degree)
        if end + needed > len(lists.others):
            return size, done, end, needed
        size, removed[done], done = remove_first(heap, size), vertex, done + 1
        for place in range(start, start + degree):
            marks[lists.others[place]] = place
        for place in range(start, start + degree):
            other = lists.others[place]
            end = _bypass(lists, none, vertex, place, end, marks)
            if lists.sizes[other] < heap.keys[other]:
                heap.keys[other] = lists.sizes[other]
                promote(heap, size, other)
        for other in lists.others[start : start + degree]:
            marks[other] = -1
    return size, done, end, 0


@inline
def _bypass(lists: Neighbours, none: Any, vertex: int, via: int, end: int, marks: Array) -> int:
    """In the list of the neighbour at `via`, replace `vertex` by its neighbours, whose places `marks` holds."""
    starts, sizes, room, others, weights = lists
    owner, degree = others[via], sizes[vertex]
    if sizes[owner] + degree > room[owner]:
        for i in range(sizes[owner]):
            _move(lists, starts[owner] + i, end + i)
        starts[owner], room[owner] = end, 2 * (sizes[owner] + degree)
        end += room[owner]
    stop, gap = starts[owner] + sizes[owner], 0
    to_vertex, from_vertex = weights[via, IN], weights[via, OUT]
    for at in range(u64(starts[owner]), u64(stop)):
        gap = i64(at) if others[at] == vertex else gap
        place = marks[others[at]]
        if place >= 0:
            weights[at, OUT] = min(weights[at, OUT], plus(to_vertex, weights[place, OUT]))
            weights[at, IN] = min(weights[at, IN], plus(from_vertex, weights[place, IN]))
            marks[others[at]] = -1
    for place in range(starts[vertex], starts[vertex] + degree):
        there, back = plus(to_vertex, weights[place, OUT]), plus(from_vertex, weights[place, IN])
        if marks[others[place]] >= 0 and place != via and min(there, back) < none:
            others[stop], weights[stop, OUT], weights[stop, IN] = others[place], min(there, none), min(back, none)
            stop += 1
        marks[others[place]] = place
    _move(lists, stop - 1, gap)
    sizes[owner] = stop - 1 - starts[owner]
    return end


@inline
def _move(lists: Neighbours, old: int, new: int) -> None:
    lists.others[new] = lists.others[old]
    lists.weights[new, OUT], lists.weights[new, IN] = lists.weights[old, OUT], lists.weights[old, IN]
