"""Adjacency lists in 1-D blocks."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, count, i64, index_type, starts_of, sum_type, u64
from mpigraph.caching import cached_property
from mpigraph.graph.edges import Edges
from mpigraph.graph.halo import Halo
from mpigraph.kernels.grouping import group_sizes, picked
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import prefetch
from mpigraph.parallel.partition import Blocks

ARC_BATCH = 1024  # arcs at a time, for a kernel that uses `rows_of_batch`
_ARRAY_BATCH = 1 << 20  # arcs at a time, for array code

# So many arcs ahead, `_transpose` prefetches a cursor; and later, once that has arrived, the place that it points to.
_CURSOR_LOOKAHEAD = 32
_PLACE_LOOKAHEAD = 16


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
        self.blocks = blocks
        self.team = blocks.team
        self.lists = lists
        self.stored_weights = weights  # None in an unweighted graph
        self.offsets, self.neighbours, self.first = lists
        self.vertex_of = vertex_of  # each slot's position in vertex order
        self.slots = len(vertex_of)  # how many there are
        self.own = slice(self.first, self.first + blocks.count)  # the slots of this rank's vertices
        self.layouts: dict[str, Any] = {}  # that have been made of these lists

    @cached_property
    def weights(self) -> Array:
        """Each arc's weight, which in an unweighted graph is 1."""
        return np.ones(len(self.neighbours), np.int32) if self.stored_weights is None else self.stored_weights

    def degrees(self) -> Array:
        return np.diff(self.offsets)

    def sums(self) -> Array:
        """Each list's total weight, added in its order."""
        sums = np.zeros(self.blocks.count, sum_type(self.weights.dtype))
        _add_lists(self.offsets, self.weights, sums)
        return sums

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
        """The arcs, with their ends as positions in vertex order."""
        sources = np.repeat(self.vertex_of[self.own], self.degrees())
        return Edges(sources, self.vertex_of[self.neighbours], self.stored_weights)

    def batches(self) -> Iterator[Edges]:
        """The arcs by slot, a million or so at a time, for array code that would otherwise need much memory."""
        # A batch is made of whole rows. It begins with the row that holds one of these evenly spaced arcs.
        spaced_arcs = np.arange(0, len(self.neighbours), _ARRAY_BATCH)
        first_rows = np.unique(np.searchsorted(self.offsets, spaced_arcs, "right") - 1)
        for start, stop in pairwise([*first_rows.tolist(), self.blocks.count]):
            arcs = slice(self.offsets[start], self.offsets[stop])
            sources = np.repeat(np.arange(start, stop) + self.first, np.diff(self.offsets[start : stop + 1]))
            weights = np.ones(len(sources), np.int32) if self.stored_weights is None else self.stored_weights[arcs]
            yield Edges(sources, self.neighbours[arcs], weights)

    def subset(self, kept: Array, *, weighted: bool = False) -> "Adjacency":
        """Only the arcs marked in `kept`, in the same slots."""
        offsets = starts_of(kept)[self.offsets]  # the number of kept arcs before each row
        weights = self.stored_weights[kept] if weighted and self.stored_weights is not None else None
        return self._in_same_slots(Lists(offsets, self.neighbours[kept], self.first), weights)

    def within(self, groups: Array) -> "Adjacency":
        """Only the arcs between slots of one group, without weights. A negative group keeps none."""
        kept = self._room_for_kept_arcs()
        _keep_within(self.lists, groups, kept)
        return self._in_same_slots(_trimmed(kept))

    def among(self, is_kept: Array, *, weighted: bool = False) -> "Adjacency":
        """The lists of only the marked own vertices, as a graph of their own. Collective."""
        blocks = Blocks.of_counts(self.team, count(is_kept))
        index = self.vertex_of.dtype
        gone = np.iinfo(index).max
        position = np.full(len(is_kept), gone, index)
        position[is_kept] = blocks.mine()
        position = self.spread(position)
        has_slot = position != gone
        new_slot = np.where(has_slot, starts_of(has_slot)[:-1], gone).astype(index)
        room = np.empty(len(self.neighbours) + 1, index)
        kept = Lists(np.zeros(blocks.count + 1, np.int64), room, count(has_slot[: self.first]))
        _keep_among(self.lists, np.flatnonzero(is_kept), new_slot, gone, kept)
        weights = None
        if weighted and self.stored_weights is not None:
            weights = self.stored_weights[np.repeat(is_kept, self.degrees()) & picked(has_slot, self.neighbours)]
        return Adjacency(blocks, _trimmed(kept), weights, position[has_slot])

    def up_to(self, heaviest: float) -> "Adjacency":
        """Only the arcs that weigh no more than this, in the same slots."""
        kept = self._room_for_kept_arcs()
        kept_weights = np.empty(len(kept.neighbours), self.weights.dtype)
        _keep_light(self.lists, self.weights, heaviest, kept, kept_weights)
        return self._in_same_slots(_trimmed(kept), kept_weights[: kept.offsets[-1]])

    def with_weights(self, weights: Array | None) -> "Adjacency":
        return self._in_same_slots(self.lists, weights)

    def without_weights(self) -> "Adjacency":
        return self.with_weights(None)

    def with_loops(self, loops: Edges) -> "Adjacency":
        """The same arcs and the graph's self loops, in the same slots."""
        if len(loops) and "loops" not in self.layouts:
            with self.team.meter.phase("load"):
                self.layouts["loops"] = self._merged_with(loops)
        return self.layouts.get("loops", self)

    def _merged_with(self, loops: Edges) -> "Adjacency":
        slots = self.own_slots(loops.sources.astype(np.int64))
        rows = slots - self.first
        is_lower = self.neighbours < self.rows() + self.first
        places = (self.offsets[:-1] + np.diff(starts_of(is_lower)[self.offsets]))[rows]
        offsets = self.offsets + starts_of(group_sizes(rows, self.blocks.count))
        weights = None if loops.weights is None else np.insert(self.weights, places, loops.weights)
        return self._in_same_slots(Lists(offsets, np.insert(self.neighbours, places, slots), self.first), weights)

    def _room_for_kept_arcs(self) -> Lists:
        """Lists for a kernel to fill, with a place for every arc and one to spare."""
        neighbours = np.empty(len(self.neighbours) + 1, self.neighbours.dtype)
        return Lists(np.zeros_like(self.offsets), neighbours, self.first)

    def _in_same_slots(self, lists: Lists, weights: Array | None = None) -> "Adjacency":
        derived = Adjacency(self.blocks, lists, weights, self.vertex_of)
        derived.halo = self.halo  # with its routes and buffers
        return derived

    def awaited(self) -> Array:
        """For each slot, how many signals it must wait for in a sweep in topological order.

        That is one for each arc here that leads to it, and for an own vertex one from each other rank that has any.
        """
        counts = group_sizes(self.neighbours, self.slots)
        targets = np.flatnonzero(counts)
        (reported,) = self.push(targets[(targets < self.own.start) | (targets >= self.own.stop)])
        counts += group_sizes(reported, self.slots)
        return counts

    def own_slots(self, vertices: Array) -> Array:
        return self.halo.own_slots(vertices)

    def push(self, ghosts: Array, *values: Array) -> list[Array]:
        return self.halo.push(ghosts, *values)

    def spread(self, local: Array) -> Array:
        return self.halo.spread(local)

    @cached_property
    def by_slot(self) -> tuple[Lists, Array]:
        """The same arcs from their other end: for each slot, the rows that list it, and the weights."""
        with self.team.meter.phase("load"):
            lists = self.room_by_slot()
            weights = np.empty_like(self.weights)
            self.transpose_into(lists, weights)
        return lists, weights

    def room_by_slot(self) -> Lists:
        return Lists(
            np.empty(self.slots + 1, np.int64), np.empty(len(self.neighbours), index_type(len(self.offsets))), 0
        )

    def transpose_into(self, lists: Lists, weights: Array | None = None) -> None:
        lists.offsets[:] = starts_of(group_sizes(self.neighbours, self.slots))
        _transpose(
            self.lists, None if weights is None else self.weights, lists.offsets.copy(), lists.neighbours, weights
        )


def compacted(lists: Lists) -> Lists:
    """With 32-bit offsets where those will do. A search reads them at random, so half the size means fewer misses."""
    return lists._replace(offsets=lists.offsets.astype(index_type(len(lists.neighbours)), copy=False))


def _trimmed(lists: Lists) -> Lists:
    """Without the unused room after the last list."""
    return lists._replace(neighbours=lists.neighbours[: lists.offsets[-1]])


@inline
def multiplicity(counts: Array | None, arc: int | np.uint64) -> int:
    """How many edges an arc stands for, in lists whose weights count them. Without weights that is one."""
    if counts is None:
        return 1
    return i64(counts[u64(arc)])


@inline
def rows_of_batch(lists: Lists, start: int, row: int, rows: Array) -> int:
    """Write the row of each arc of the batch from `start` into `rows`. Returns the `row` to pass for the next batch.

    Batches must come in order, with `row` zero at first. A loop over each short list would mispredict its end every
    time. So this counts the lists that begin at each arc, and takes a running sum. Marking them and taking a running
    maximum would not do, as LLVM compiles that into branches again.
    """
    latest = row - 1  # the row whose list runs on from the batch before
    for i in range(len(rows)):
        rows[i] = 0
    while row < len(lists.offsets) - 1 and lists.offsets[u64(row)] < start + len(rows):
        rows[u64(lists.offsets[u64(row)] - start)] += 1
        row += 1
    for i in range(len(rows)):
        latest += rows[i]
        rows[i] = latest
    return row


@kernel
def _add_lists(offsets: Array, weights: Array, sums: Array) -> None:
    for row in range(len(sums)):
        total = sums[row]
        for arc in range(u64(offsets[row]), u64(offsets[row + 1])):
            total += weights[arc]
        sums[row] = total


# The next three kernels filter without a branch on each arc, which would often be mispredicted. They write every arc to
# the next free place, and move on from that place only if the arc is to stay.


@kernel
def _keep_within(lists: Lists, groups: Array, kept: Lists) -> None:
    offsets, neighbours, first = lists
    size = 0
    for row in range(len(offsets) - 1):
        group = groups[first + row]
        if group >= 0:
            for arc in range(u64(offsets[row]), u64(offsets[row + 1])):
                kept.neighbours[u64(size)] = neighbours[arc]
                size += groups[neighbours[arc]] == group
        kept.offsets[row + 1] = size


@kernel
def _keep_among(lists: Lists, rows: Array, new_slot: Array, gone: int, kept: Lists) -> None:
    offsets, neighbours, _ = lists
    last = u64(len(neighbours) - 1)
    size = 0
    for place, row in enumerate(rows):
        for arc in range(u64(offsets[row]), u64(offsets[row + 1])):
            prefetch(new_slot, neighbours[min(arc + u64(_CURSOR_LOOKAHEAD), last)])
            slot = new_slot[neighbours[arc]]
            kept.neighbours[u64(size)] = slot
            size += slot != gone
        kept.offsets[place + 1] = size


@kernel
def _keep_light(lists: Lists, weights: Array, heaviest: float, kept: Lists, kept_weights: Array) -> None:
    offsets, neighbours, _ = lists
    size = 0
    for row in range(len(offsets) - 1):
        for arc in range(u64(offsets[row]), u64(offsets[row + 1])):
            kept.neighbours[u64(size)] = neighbours[arc]
            kept_weights[u64(size)] = weights[arc]
            size += weights[arc] <= heaviest
        kept.offsets[row + 1] = size


@kernel
def _transpose(lists: Lists, weights: Array | None, cursors: Array, rows: Array, moved_weights: Array | None) -> None:
    """A counting sort of the arcs by neighbour. `cursors` holds the next free place in each slot's new list.

    Rows are taken in order, so the new lists come out sorted.
    """
    offsets, neighbours, _ = lists
    last = len(neighbours) - 1
    for row in range(len(offsets) - 1):
        for arc in range(offsets[row], offsets[row + 1]):
            prefetch(cursors, neighbours[min(arc + _CURSOR_LOOKAHEAD, last)])
            coming_place = cursors[neighbours[min(arc + _PLACE_LOOKAHEAD, last)]]
            prefetch(rows, coming_place)
            place = cursors[neighbours[arc]]
            cursors[neighbours[arc]] = place + 1
            rows[place] = row
            if weights is not None and moved_weights is not None:
                prefetch(moved_weights, coming_place)
                moved_weights[place] = weights[arc]
