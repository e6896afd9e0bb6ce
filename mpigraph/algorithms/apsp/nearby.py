"""Dijkstra's algorithm where a search stops early: at the limit, or once it has settled all its targets.

One array of distances serves all searches. A search marks the vertices that it touches in a bitmap, and notes that
bitmap's words in a set. Going through both lists the vertices in order and resets them, without a pass over all n.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.algorithms.apsp.scope import Scope, farthest_within
from mpigraph.algorithms.common.lone_dijkstra import LazyHeap, new_lazy_heap, search
from mpigraph.arrays import Array, i64, u64
from mpigraph.engine.slot_sets import SlotSet, add, slot_set, take_in_order
from mpigraph.graph.adjacency import compacted
from mpigraph.graph.graph import Replica
from mpigraph.kernels.bits import add_bit, bitmap
from mpigraph.kernels.jit import inline, kernel, record
from mpigraph.kernels.machine import lowest_one
from mpigraph.kernels.minplus import unreachable_in
from mpigraph.parallel.meter import Meter

_NO_COLUMN = -1
_NOTHING = np.empty(0, np.int64)


class _Scratch(NamedTuple):
    """Between searches, all distances are unreachable and nothing is touched."""

    heap: LazyHeap
    distance: Array
    touched: Array
    touched_words: SlotSet
    unreachable: Any
    # How many `targets_left` a search has; how many `closest_left`, and which was the `last_closest`; and how many
    # vertices all searches have `touched`.
    tally: Any


class _Goals(NamedTuple):
    """What each search of a batch is for."""

    radii: Array  # the greatest distance that is wanted
    column_of: Array  # for each vertex, or _NO_COLUMN; empty if all are wanted
    targets: Array  # the vertex of each column
    enough: int  # or 0; a search then ends at so many targets, and any that tie with the last
    # Only for listed pairs, where a vertex has its column only during a search that wants it:
    starts: Array  # of each search's columns
    columns: Array


class NearbySearch:
    """This rank's searches. Nothing here communicates."""

    def __init__(self, graph: Replica, scope: Scope, meter: Meter) -> None:
        order = len(graph.lists.offsets) - 1
        unreachable = unreachable_in(graph.weights.dtype)
        touched = bitmap(order)
        tally = record(targets_left=0, closest_left=0, last_closest=0, touched=0)
        self._graph = graph._replace(lists=compacted(graph.lists))
        self._scope = scope
        self._meter = meter
        self._scratch = _Scratch(
            new_lazy_heap(graph), np.full(order, unreachable), touched, slot_set(len(touched)), unreachable, tally
        )
        self._farthest = farthest_within(math.inf if scope.limit is None else scope.limit, unreachable)
        self._targets = self._column_of = _NOTHING
        if scope.targets is not None:
            self._targets = scope.targets.astype(np.int64)
            self._column_of = np.full(order, _NO_COLUMN)
            if scope.pairs is None:
                self._column_of[scope.targets] = np.arange(len(scope.targets))
        self._room = order  # for entries; it grows until a batch fits

    @property
    def touched(self) -> int:
        """How many vertices the searches so far have come to."""
        return int(self._scratch.tally.touched)

    def rows(self, sources: Array) -> SparseRows:
        """Each source's targets within the limit."""
        enough = self._scope.closest + 1 if self._scope.closest else 0  # a source may be one itself
        radii = np.full(len(sources), self._farthest)
        goals = _Goals(radii, self._column_of, self._targets, enough, _NOTHING, _NOTHING)
        if self._scope.pairs is not None:
            wanted = self._scope.wanted_entries(sources)
            goals = goals._replace(starts=wanted.starts, columns=wanted.columns.astype(np.int64))
        return self._search(sources, goals)

    def balls(self, sources: Array, radii: Array | None = None) -> SparseRows:
        """All vertices within each source's radius, or else the limit, with their positions as their columns."""
        radii = np.full(len(sources), self._farthest) if radii is None else radii
        return self._search(sources, _Goals(radii, _NOTHING, _NOTHING, 0, _NOTHING, _NOTHING))

    def _search(self, sources: Array, goals: _Goals) -> SparseRows:
        touched_before = self.touched
        rows = self._room_for(sources)
        done = _search_each(self._graph, sources, 0, goals, self._scratch, rows)
        while done < len(sources):
            self._room *= 2
            starts, columns, values = rows
            rows = self._room_for(sources)._replace(starts=starts)
            filled = slice(starts[done])
            rows.columns[filled], rows.values[filled] = columns[filled], values[filled]
            done = _search_each(self._graph, sources, done, goals, self._scratch, rows)
        self._meter.current.scanned += self.touched - touched_before
        return SparseRows(rows.starts, rows.columns[: rows.starts[-1]], rows.values[: rows.starts[-1]])

    def _room_for(self, sources: Array) -> SparseRows:
        columns = np.empty(self._room, self._graph.lists.neighbours.dtype)
        return SparseRows(np.zeros(len(sources) + 1, np.int64), columns, np.empty(self._room, self._farthest.dtype))


@kernel
def _search_each(graph: Replica, sources: Array, done: int, goals: _Goals, scratch: _Scratch, rows: SparseRows) -> int:
    """Fill in further rows for as long as there is surely room for another. Returns how many are then done."""
    for row in range(done, len(sources)):
        target_count = len(goals.targets) if len(goals.column_of) else len(scratch.distance)
        own_columns = goals.columns
        if len(goals.starts):
            own_columns = goals.columns[goals.starts[row] : goals.starts[row + 1]]
            target_count = len(own_columns)
        if rows.starts[row] + target_count > len(rows.values):
            return row
        for column in own_columns:
            goals.column_of[goals.targets[column]] = column
        scratch.tally.targets_left = target_count
        scratch.tally.closest_left = goals.enough
        _touch(scratch, sources[row])
        watcher = _Watcher(goals.radii[row], goals.column_of, goals.enough > 0, scratch)
        search(graph, scratch.heap, sources[row : row + 1], scratch.distance, watcher)
        rows.starts[row + 1] = _list_and_reset(goals.column_of, scratch, rows, rows.starts[row])
        for column in own_columns:
            goals.column_of[goals.targets[column]] = _NO_COLUMN
    return len(sources)


class _Watcher(NamedTuple):
    radius: Any
    column_of: Array
    wants_closest: bool
    scratch: _Scratch

    @inline
    def is_needed(self, distance: Any) -> bool:
        return distance <= self.radius

    @inline
    def improve(self, vertex: int, parent: int) -> None:
        _touch(self.scratch, vertex)

    @inline
    def settle(self, vertex: int) -> bool:
        tally = self.scratch.tally
        is_target = len(self.column_of) == 0 or self.column_of[vertex] != _NO_COLUMN
        if self.wants_closest and tally.closest_left > 0:
            tally.closest_left -= is_target
            tally.last_closest = vertex
        elif self.wants_closest and self.scratch.distance[vertex] > self.scratch.distance[tally.last_closest]:
            return False
        tally.targets_left -= is_target
        return tally.targets_left > 0


@inline
def _touch(scratch: _Scratch, vertex: int) -> None:
    add_bit(scratch.touched, vertex)
    add(scratch.touched_words, i64(u64(vertex) >> u64(6)))


@inline
def _list_and_reset(column_of: Array, scratch: _Scratch, rows: SparseRows, filled: int) -> int:
    """Add the touched targets to the rows, from entry `filled` on. Returns where they end."""
    _, distance, touched, touched_words, unreachable, tally = scratch
    for word in touched_words.taken[: take_in_order(touched_words)]:
        vertices = touched[word]
        touched[word] = 0
        while vertices:
            vertex = u64(64 * i64(word) + lowest_one(vertices))
            vertices &= vertices - u64(1)  # clears the lowest set bit
            column = column_of[vertex] if len(column_of) else i64(vertex)
            if column != _NO_COLUMN:
                rows.columns[u64(filled)] = column
                rows.values[u64(filled)] = distance[vertex]
                filled += 1
            distance[vertex] = unreachable
            tally.touched += 1
    return filled
