"""Adjacency lists in 1-D blocks."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, index_type, starts_of, u64
from mpigraph.graph.edges import Edges
from mpigraph.graph.halo import Halo
from mpigraph.kernels.grouping import group_sizes
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import prefetch
from mpigraph.parallel.partition import Blocks

ARC_BATCH = 1024  # see rows_of_batch


class Lists(NamedTuple):
    """What a kernel needs of adjacency lists: row r lists neighbours[offsets[r]:offsets[r + 1]], in rising order."""

    offsets: Array
    neighbours: Array
    first: int  # row r belongs to the vertex in slot first + r


class Adjacency:
    """The lists of this rank's block of vertices.

    Neighbours are *slots*: the rank's own vertices and the foreign ones that it has edges to (its *ghosts*), numbered
    in vertex order. So a kernel keeps one value a slot, in O((n + m)/P) memory, and slots compare as vertices do.
    """

    def __init__(self, blocks: Blocks, lists: Lists, weights: Array | None, vertex_of: Array) -> None:
        self.halo = Halo(blocks, vertex_of)
        self.blocks, self.team = blocks, blocks.team
        self.lists, self.stored_weights = lists, weights
        self.offsets, self.neighbours, self.first = lists
        self.vertex_of = vertex_of  # each slot's position in vertex order
        self.slots = len(vertex_of)
        self.own = slice(self.first, self.first + blocks.count)

    @cached_property
    def weights(self) -> Array:
        return np.ones(len(self.neighbours), np.int32) if self.stored_weights is None else self.stored_weights

    def degrees(self) -> Array:
        return np.diff(self.offsets)

    @cached_property
    def compact_lists(self) -> Lists:
        return compacted(self.lists)

    @cached_property
    def max_degree(self) -> int:
        """On this rank."""
        return int(self.degrees().max(initial=0))

    def rows(self) -> Array:
        """Each arc's row."""
        return np.repeat(np.arange(self.blocks.count, dtype=self.neighbours.dtype), self.degrees())

    def edges(self) -> Edges:
        sources = np.repeat(self.vertex_of[self.own], self.degrees())
        return Edges(sources, self.vertex_of[self.neighbours], self.stored_weights)

    def batches(self) -> Iterator[Edges]:
        """The arcs by slot, a million or so at a time, for array code that would otherwise need much memory."""
        cuts = np.searchsorted(self.offsets, np.arange(0, len(self.neighbours), 1 << 20), "right") - 1
        for start, stop in pairwise([*np.unique(cuts).tolist(), self.blocks.count]):
            arcs = slice(self.offsets[start], self.offsets[stop])
            sources = np.repeat(np.arange(start, stop) + self.first, np.diff(self.offsets[start : stop + 1]))
            weights = np.ones(len(sources), np.int32) if self.stored_weights is None else self.stored_weights[arcs]
            yield Edges(sources, self.neighbours[arcs], weights)

    def subset(self, kept: Array) -> "Adjacency":
        """Only the arcs marked in `kept`, without weights, in the same slots."""
        lists = Lists(starts_of(kept)[self.offsets], self.neighbours[kept], self.first)
        return self._in_same_slots(lists)

    def within(self, groups: Array) -> "Adjacency":
        """Only the arcs between slots of one group, without weights. A negative group keeps none."""
        offsets, kept = np.zeros_like(self.offsets), np.empty(len(self.neighbours) + 1, self.neighbours.dtype)
        _keep_within(self.lists, groups, offsets, kept)
        return self._in_same_slots(Lists(offsets, kept[: offsets[-1]], self.first))

    def up_to(self, heaviest: float) -> "Adjacency":
        """Only the arcs that weigh no more than this, in the same slots."""
        offsets, room = np.zeros_like(self.offsets), len(self.neighbours) + 1
        kept, weights = np.empty(room, self.neighbours.dtype), np.empty(room, self.weights.dtype)
        _keep_light(self.lists, self.weights, heaviest, Lists(offsets, kept, self.first), weights)
        return self._in_same_slots(Lists(offsets, kept[: offsets[-1]], self.first), weights[: offsets[-1]])

    def with_weights(self, weights: Array) -> "Adjacency":
        return self._in_same_slots(self.lists, weights)

    def _in_same_slots(self, lists: Lists, weights: Array | None = None) -> "Adjacency":
        fewer = Adjacency(self.blocks, lists, weights, self.vertex_of)
        fewer.halo = self.halo  # with its routes and buffers
        return fewer

    def awaited(self) -> Array:
        """For each slot, the arcs here that lead to it, and for an own vertex one more for each rank that has any."""
        counts = group_sizes(self.neighbours, self.slots)
        targets = np.flatnonzero(counts)
        (reporting,) = self.push(targets[(targets < self.own.start) | (targets >= self.own.stop)])
        counts += group_sizes(reporting, self.slots)
        return counts

    def own_slots(self, vertices: Array) -> Array:
        """The slots of those of `vertices` that this rank owns."""
        return vertices[self.blocks.holds(vertices)] + (self.first - self.blocks.start)

    def push(self, ghosts: Array, *values: Array) -> list[Array]:
        return self.halo.push(ghosts, *values)

    def spread(self, local: Array) -> Array:
        return self.halo.spread(local)

    @cached_property
    def by_slot(self) -> tuple[Lists, Array]:
        """The same arcs from their other end: for each slot, the rows that list it, and the weights."""
        with self.team.meter.phase("load"):
            offsets = starts_of(group_sizes(self.neighbours, self.slots))
            rows, weights = transpose(self.offsets, self.neighbours, self.weights, offsets)
        assert weights is not None
        return Lists(offsets, rows, 0), weights


def compacted(lists: Lists) -> Lists:
    """With 32-bit offsets where those will do. A search reads them at random, so half the size means fewer misses."""
    return lists._replace(offsets=lists.offsets.astype(index_type(len(lists.neighbours)), copy=False))


@inline
def rows_of_batch(lists: Lists, start: int, row: int, rows: Array) -> int:
    """Write the row of each arc of the batch from `start` into `rows`. Returns the `row` to pass for the next batch.

    Batches must come in order, with `row` and `rows` zero at first. A loop over each short list would mispredict its
    end every time. So this marks where lists begin, and takes a running maximum, which wipes out the older marks too.
    """
    latest = max(row - 1, 0)
    while row < len(lists.offsets) - 1 and lists.offsets[u64(row)] < start + len(rows):
        rows[u64(lists.offsets[u64(row)] - start)] = row
        row += 1
    for i in range(len(rows)):
        latest = max(latest, rows[i])
        rows[i] = latest
    return row


def transpose(offsets: Array, columns: Array, weights: Array | None, new_offsets: Array) -> tuple[Array, Array | None]:
    """Turn lists by row into lists by column, which come out sorted."""
    rows = np.empty(len(columns), index_type(len(offsets)))
    moved = None if weights is None else np.empty_like(weights)
    _transpose(offsets, columns, weights, new_offsets.copy(), rows, moved)
    return rows, moved


@kernel
def _keep_within(lists: Lists, groups: Array, offsets: Array, kept: Array) -> None:
    size = 0
    for row in range(len(offsets) - 1):
        if groups[lists.first + row] >= 0:
            for arc in range(u64(lists.offsets[row]), u64(lists.offsets[row + 1])):
                kept[u64(size)] = lists.neighbours[arc]
                size += groups[lists.neighbours[arc]] == groups[lists.first + row]
        offsets[row + 1] = size


@kernel
def _keep_light(lists: Lists, weights: Array, heaviest: float, light: Lists, light_weights: Array) -> None:
    size = 0
    for row in range(len(lists.offsets) - 1):
        for arc in range(u64(lists.offsets[row]), u64(lists.offsets[row + 1])):
            light.neighbours[u64(size)] = lists.neighbours[arc]
            light_weights[u64(size)] = weights[arc]
            size += weights[arc] <= heaviest
        light.offsets[row + 1] = size


@kernel
def _transpose(offsets: Array, columns: Array, weights: Array, cursor: Array, rows: Array, moved: Array) -> None:
    last = len(columns) - 1
    for row in range(len(offsets) - 1):
        for arc in range(offsets[row], offsets[row + 1]):
            prefetch(cursor, columns[min(arc + 32, last)])
            soon = cursor[columns[min(arc + 16, last)]]
            prefetch(rows, soon)
            at = cursor[columns[arc]]
            cursor[columns[arc]] = at + 1
            rows[at] = row
            if weights is not None:
                prefetch(moved, soon)
                moved[at] = weights[arc]
