"""What Prim's and Dijkstra's algorithms share: the vertices not yet in the tree, each with its best way in.

Each rank looks after its own block of vertices, and holds the edges that lead into them. A vertex's key is the weight
of an edge from the tree (Prim) or the length of a path through it (Dijkstra).
"""

from abc import ABC, abstractmethod

import numpy as np

from mpigraph.algorithms.costs import Cost, Shape, log2
from mpigraph.arrays import Array, i64, infinity, sum_type
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.graph import Graph
from mpigraph.kernels.distances import extend
from mpigraph.kernels.grouping import bisect
from mpigraph.kernels.heap import Heap, empty_heap, promote, remove_first
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import like, prefetch
from mpigraph.parallel.partition import Blocks, grid_shape
from mpigraph.parallel.team import FLAT_RANKS

# An offer is (key, tie, vertex), compared in that order. For Prim the tie is the edge's first end, which puts all edges
# in one order: by weight, first end and second end.
KEY, TIE, VERTEX = range(3)


class Fringe(ABC):
    def __init__(self, blocks: Blocks, keys: Array, *, adds: bool) -> None:
        self.blocks, self.keys, self._adds = blocks, keys, adds
        self.via = np.full(blocks.count, -1)  # the tree vertex that gives each its key; of equals, the first
        self.closest = np.empty(3, keys.dtype)  # this rank's offer
        self._ties = blocks.mine() * (not adds)
        self._size = blocks.count
        self._worst = infinity(keys.dtype).item()
        self.closest[:] = self._worst
        if blocks.count:
            first = int(np.argmin(keys))
            self.closest[:] = keys[first], self._ties[first], blocks.start + first

    @staticmethod
    def of(graph: Graph, keys: Array, *, adds: bool) -> "Fringe":
        """`adds` chooses Dijkstra's keys, along the edges' direction, over Prim's."""
        if graph.matrix is not None:
            return MatrixFringe(graph.blocks, graph.columns() if adds else graph.columns_either_way(), keys, adds=adds)
        return ListFringe(graph.incoming() if adds else graph.either_way(), keys, adds=adds)

    @abstractmethod
    def admit(self, offers: Array) -> float:
        """Move the best of all ranks' offers into the tree, update the keys and `closest`, and return its key."""


def fringe_cost(shape: Shape, ranks: int) -> Cost:
    """Of admitting every vertex."""
    order = shape.order
    if shape.matrix:
        steps, memory = 0.8 * order**2 / ranks, order**2 / ranks * shape.weight_bytes * (ranks > 1)
    else:
        steps, memory = (shape.arcs + 6 * order * log2(order)) / ranks, 2 * shape.list_bytes / ranks
    calls = 500 * order  # Python's time, in steps
    stages = [ranks] if ranks <= FLAT_RANKS else grid_shape(ranks)
    heard = sum(stages) - len(stages)
    return Cost(
        steps=steps + calls, rounds=order * len(stages), bytes=24 * heard * order, memory=memory + 48 * order / ranks
    )


def unreached_keys(graph: Graph) -> Array:
    return np.full(graph.blocks.count, infinity(sum_type(graph.weight_type)))


class MatrixFringe(Fringe):
    """Scans a row of this rank's columns for each vertex admitted: O(n/P)."""

    def __init__(self, blocks: Blocks, columns: Array, keys: Array, *, adds: bool) -> None:
        super().__init__(blocks, keys, adds=adds)
        self._columns, self._waiting = columns, np.arange(blocks.count, dtype=np.uint32)
        self._none = infinity(columns.dtype).item()

    def admit(self, offers: Array) -> float:
        state = self._waiting, self._size, self.keys, self._ties, self.via, self.closest
        key, self._size = _admit_by_row(
            offers, self._columns, self._none, self._worst, self.blocks.start, self._adds, *state
        )
        return key


class ListFringe(Fringe):
    """Keeps a heap, and touches only the admitted vertex's edges: O(log n) for each."""

    def __init__(self, incoming: Adjacency, keys: Array, *, adds: bool) -> None:
        super().__init__(incoming.blocks, keys, adds=adds)
        self._vertex_of, (self._lists, self._weights) = incoming.vertex_of, incoming.by_slot
        self._heap = empty_heap(keys, self._ties)
        self._heap.items[:] = np.argsort(keys, kind="stable")  # a sorted array is a heap
        self._heap.place[self._heap.items] = np.arange(len(keys))

    def admit(self, offers: Array) -> float:
        edges, state = (self._vertex_of, self._lists, self._weights), (self._heap, self._size, self.via, self.closest)
        key, self._size = _admit_by_list(offers, *edges, self._worst, self.blocks.start, self._adds, *state)
        return key


@inline
def _best(offers: Array) -> tuple[float, int]:
    best = 0
    for rank in range(1, len(offers)):
        a, b = offers[rank], offers[best]
        if (a[KEY], a[TIE], a[VERTEX]) < (b[KEY], b[TIE], b[VERTEX]):
            best = rank
    return offers[best, KEY], i64(offers[best, VERTEX])


@inline
def _improve(keys: Array, ties: Array, via: Array, row: int, vertex: int, key: float, joined: int, adds: bool) -> bool:
    if key < keys[row] or (key == keys[row] and joined < via[row]):
        keys[row], via[row] = key, joined
        ties[row] = 0 if adds else min(joined, vertex)
        return True
    return False


@kernel
def _admit_by_row(
    offers: Array,
    columns: Array,
    none: float,
    worst: float,
    base: int,
    adds: bool,
    waiting: Array,
    size: int,
    keys: Array,
    ties: Array,
    via: Array,
    closest: Array,
) -> tuple[float, int]:
    distance, joined = _best(offers)
    weights = columns[joined]
    for column in range(0, len(weights), 64 // weights.itemsize):
        prefetch(weights, column)
    lowest, first, kept = worst, -1, 0
    for row in waiting[:size]:
        if row == joined - base:
            continue
        waiting[kept] = row
        kept += 1
        key = extend(distance, weights[row]) if adds else like(keys, weights[row])
        if key <= keys[row] and weights[row] != none:
            _improve(keys, ties, via, row, base + row, key, joined, adds)
        if keys[row] <= lowest and (first < 0 or keys[row] < lowest or ties[row] < ties[first]):
            lowest, first = keys[row], row
    closest[KEY] = lowest
    closest[TIE], closest[VERTEX] = (worst, worst) if first < 0 else (like(keys, ties[first]), like(keys, base + first))
    return distance, kept


@kernel
def _admit_by_list(
    offers: Array,
    vertex_of: Array,
    lists: Lists,
    weights: Array,
    worst: float,
    base: int,
    adds: bool,
    heap: Heap,
    size: int,
    via: Array,
    closest: Array,
) -> tuple[float, int]:
    distance, joined = _best(offers)
    if base <= joined < base + len(via):
        size = remove_first(heap, size)
    slot = bisect(vertex_of, joined)
    if slot < len(vertex_of) and vertex_of[slot] == joined:
        for arc in range(lists.offsets[slot], lists.offsets[slot + 1]):
            row = i64(lists.neighbours[arc])
            key = extend(distance, weights[arc]) if adds else like(heap.keys, weights[arc])
            if heap.place[row] >= 0 and _improve(heap.keys, heap.ties, via, row, base + row, key, joined, adds):
                promote(heap, size, row)
    if size:
        first = heap.items[0]
        closest[KEY], closest[TIE], closest[VERTEX] = heap.keys[first], heap.ties[first], base + first
    else:
        closest[KEY] = closest[TIE] = closest[VERTEX] = worst
    return distance, size
