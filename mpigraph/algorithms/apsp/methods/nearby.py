"""Dijkstra's algorithm where a search stops early: at the limit, or once it has settled all the targets.

One array of distances serves all searches. A search marks the vertices that it touches in a bitmap, and that bitmap's
words in a second one, 64 times shorter. Going through both lists the vertices in order and resets them, without a sort
and without a pass over all n.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.algorithms.common.lone_dijkstra import LazyHeap, search
from mpigraph.arrays import Array, i64, u64
from mpigraph.graph.adjacency import compacted
from mpigraph.graph.graph import Replica
from mpigraph.kernels.bits import add_bit, bitmap
from mpigraph.kernels.jit import inline, kernel, record
from mpigraph.kernels.machine import lowest_one

_NO_COLUMN = -1


class _Scratch(NamedTuple):
    """Between searches, all distances are unreachable and both bitmaps are empty."""

    heap: LazyHeap
    distance: Array
    touched: Array
    touched_words: Array
    unreachable: Any
    tally: Any  # how many `targets_left` a search has


class _Goal(NamedTuple):
    farthest: Any  # the greatest distance that is wanted
    column_of: Array  # for each vertex, or _NO_COLUMN; empty if all are targets
    target_count: int


class NearbySearch:
    """This rank's searches. Nothing here communicates."""

    def __init__(self, problem: Problem, graph: Replica, heap: LazyHeap) -> None:
        order = problem.order
        targets = problem.scope.targets
        self._graph = graph._replace(lists=compacted(graph.lists))
        touched = bitmap(order)
        distance = np.full(order, problem.unreachable)
        self._scratch = _Scratch(
            heap, distance, touched, bitmap(len(touched)), problem.unreachable, record(targets_left=0)
        )
        self._all_vertices = _Goal(problem.farthest, np.empty(0, np.int64), order)
        self._targets = self._all_vertices
        if targets is not None:
            column_of = np.full(order, _NO_COLUMN)
            column_of[targets] = np.arange(len(targets))
            self._targets = _Goal(problem.farthest, column_of, len(targets))
        self._room = order  # for entries; it grows until a batch fits

    def rows(self, sources: Array, all_vertices: bool) -> SparseRows:
        """The targets within the limit; or all vertices there, with their positions as their columns."""
        goal = self._all_vertices if all_vertices else self._targets
        parts: list[SparseRows] = []
        done = 0
        while done < len(sources) or not parts:
            if parts:
                self._room *= 2
            columns = np.empty(self._room, self._graph.lists.neighbours.dtype)
            values = np.empty(self._room, self._scratch.distance.dtype)
            starts = np.zeros(len(sources) - done + 1, np.int64)
            searched = _search_each(
                self._graph, sources[done:], _Watcher(goal, self._scratch), SparseRows(starts, columns, values)
            )
            filled = starts[searched]
            parts.append(SparseRows(starts[: searched + 1], columns[:filled], values[:filled]))
            done += searched
        return parts[0] if len(parts) == 1 else SparseRows.stacked(parts)


@kernel
def _search_each(graph: Replica, sources: Array, watcher: "_Watcher", rows: SparseRows) -> int:
    """Fill in rows for as long as there is surely room for another. Returns how many."""
    goal, scratch = watcher
    for row in range(len(sources)):
        if rows.starts[row] + goal.target_count > len(rows.values):
            return row
        scratch.tally.targets_left = goal.target_count
        _touch(scratch, sources[row])
        search(graph, scratch.heap, sources[row : row + 1], scratch.distance, watcher)
        rows.starts[row + 1] = _list_and_reset(goal, scratch, rows, rows.starts[row])
    return len(sources)


class _Watcher(NamedTuple):
    goal: _Goal
    scratch: _Scratch

    @inline
    def is_needed(self, distance: Any) -> bool:
        return distance <= self.goal.farthest

    @inline
    def improve(self, vertex: int, parent: int) -> None:
        _touch(self.scratch, vertex)

    @inline
    def settle(self, vertex: int) -> bool:
        tally = self.scratch.tally
        if len(self.goal.column_of):
            tally.targets_left -= self.goal.column_of[vertex] != _NO_COLUMN
        return tally.targets_left > 0


@inline
def _touch(scratch: _Scratch, vertex: int) -> None:
    add_bit(scratch.touched, vertex)
    add_bit(scratch.touched_words, u64(vertex) >> u64(6))


@inline
def _list_and_reset(goal: _Goal, scratch: _Scratch, rows: SparseRows, filled: int) -> int:
    """Add the touched targets to the rows, from entry `filled` on. Returns where they end."""
    _, distance, touched, touched_words, unreachable, _ = scratch
    for group in range(len(touched_words)):
        words = touched_words[group]
        touched_words[group] = 0
        while words:
            word = u64(64 * group + lowest_one(words))
            words &= words - u64(1)  # clears the lowest set bit
            vertices = touched[word]
            touched[word] = 0
            while vertices:
                vertex = u64(64 * i64(word) + lowest_one(vertices))
                vertices &= vertices - u64(1)
                column = goal.column_of[vertex] if len(goal.column_of) else i64(vertex)
                if column != _NO_COLUMN:
                    rows.columns[u64(filled)] = column
                    rows.values[u64(filled)] = distance[vertex]
                    filled += 1
                distance[vertex] = unreachable
    return filled
