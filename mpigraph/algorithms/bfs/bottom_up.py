"""Bottom-up levels: each unreached vertex scans its own list, and stops at the first neighbour in the frontier."""

from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.bfs.expanding import Search
from mpigraph.algorithms.bfs.frontier import UNREACHED
from mpigraph.arrays import Array, distinct, i64, u64
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.halo import Halo
from mpigraph.graph.shared_lists import SharedLists
from mpigraph.kernels.bits import add_bit, add_bits, bitmap, has_bit
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.machine import prefetch

# A frontier with less than one in so many of all vertices is handed back. It may still prove wide by its arcs.
_NARROW_DIVISOR = 256
_ROWS_AHEAD = 16  # whose lists are on their way from memory


class Rows(NamedTuple):
    """The rows of a rank's incoming lists during bottom-up levels."""

    labels: Array  # their part of the search's labels; see frontier.py
    unreached: Array  # the rows that still look for a parent
    found: Array  # the rows of the latest level
    frontier: Array  # the same, in a bitmap of slots
    first: int  # the first row's slot


class BottomUp:
    """For lists that lie whole on their vertices' owners. Every method is collective."""

    def __init__(self, incoming: Lists, halo: Halo, labels: Array, parent_bits: int) -> None:
        """`labels` has one for each row."""
        self._incoming = incoming
        self._halo = halo
        self._parent_bits = parent_bits
        unreached, found = np.empty((2, len(labels) + 1), halo.vertex_of.dtype)
        self._rows = Rows(labels, unreached, found, bitmap(len(halo.vertex_of)), incoming.first)
        self._unreached = self._found = found[:0]

    def search(self, level: int, ceiling: int) -> tuple[Array, int]:
        """Take over a search at this level. Returns the frontier's rows and their level, once it has become narrow."""
        team, order = self._halo.team, self._halo.blocks.total
        first_level = level
        self._take_over(level)
        while level + 1 < ceiling:
            frontier_size = team.sum(len(self._found))
            is_narrow = _NARROW_DIVISOR * frontier_size < order
            # The first level is always taken here, or the two directions would pass it to and fro.
            if frontier_size == 0 or (is_narrow and level > first_level):
                break
            level += 1
            self._find_level(self._halo.spread_bits(self._rows.frontier), level)
        return self._found, level

    def _least_label(self, level: int) -> np.uint64:
        return u64(level << self._parent_bits)

    def _take_over(self, level: int) -> None:
        unreached_count, found_count = _list_rows(self._incoming.offsets, self._rows, self._least_label(level))
        self._unreached, self._found = self._rows.unreached[:unreached_count], self._rows.found[:found_count]

    def _find_level(self, in_frontier: Array, level: int) -> None:
        rows = self._rows = self._rows._replace(unreached=self._unreached, frontier=np.zeros_like(in_frontier))
        unreached_count, found_count, scanned = _find_parents(
            self._incoming, self._halo.vertex_of, in_frontier, rows, self._least_label(level)
        )
        self._unreached, self._found = rows.unreached[:unreached_count], rows.found[:found_count]
        self._halo.team.meter.current.scanned += scanned


class SharedBottomUp(BottomUp):
    """For shared lists. A rank also looks for its ghosts' parents, and an owner keeps the first that it hears of."""

    def _take_over(self, level: int) -> None:
        own, labels = self._halo.own, self._rows.labels
        own_slots = np.arange(own.start, own.stop, dtype=self._found.dtype)
        is_reached = labels[own] != UNREACHED
        self._set_frontier(own_slots[is_reached])
        reached = self._halo.spread_bits(self._rows.frontier)
        self._unreached = _outside(reached, np.flatnonzero(np.diff(self._incoming.offsets)).astype(own_slots.dtype))
        self._set_frontier(own_slots[is_reached & (labels[own] >= self._least_label(level))])

    def _find_level(self, in_frontier: Array, level: int) -> None:
        self._unreached = _outside(in_frontier, self._unreached)  # which other ranks have found
        super()._find_level(in_frontier, level)
        own, labels = self._halo.own, self._rows.labels
        is_own = (self._found >= own.start) & (self._found < own.stop)
        least = self._least_label(level)
        slots, parents = self._halo.push(self._found[~is_own], (labels - least).astype(self._found.dtype))
        np.minimum.at(labels, slots, parents.astype(np.uint64) + least)
        self._set_frontier(distinct(np.concatenate([self._found[is_own], slots])))

    def _set_frontier(self, slots: Array) -> None:
        self._found = slots
        self._rows = self._rows._replace(frontier=np.zeros_like(self._rows.frontier))
        add_bits(self._rows.frontier, slots, 0)


def _outside(words: Array, slots: Array) -> Array:
    return slots[np.unpackbits(words.view(np.uint8), bitorder="little")[slots] == 0]


def search_bottom_up(lists: Adjacency | SharedLists, search: Search, level: int, ceiling: int) -> tuple[Array, int]:
    """As `BottomUp.search`, but returns slots. `lists` are the incoming ones, unless they are shared."""
    labels, parent_bits = search.frontier.labels, search.frontier.parent_bits
    _forget(labels, u64((level + 1) << parent_bits))
    if isinstance(lists, SharedLists):
        return SharedBottomUp(lists.listers, lists.halo, labels, parent_bits).search(level, ceiling)
    first_slot = search.border.first  # among the slots of the outgoing lists
    own_labels = labels[first_slot : first_slot + lists.blocks.count]
    rows, level = BottomUp(lists.lists, lists.halo, own_labels, parent_bits).search(level, ceiling)
    return rows + rows.dtype.type(first_slot), level


@kernel
def _forget(labels: Array, beyond: int) -> None:
    """Undo any running ahead, by making all labels from `beyond` up unreached."""
    for slot in range(len(labels)):
        labels[slot] = UNREACHED if labels[slot] >= beyond else labels[slot]


@kernel
def _list_rows(offsets: Array, rows: Rows, least: int) -> tuple[int, int]:
    """List and count the unreached rows that have any arcs, and the frontier's, whose labels are at least `least`.

    Each row is written to both lists, and kept in at most one, which needs no branch.
    """
    labels = rows.labels
    unreached_count = found_count = 0
    for row in range(len(labels)):
        label = labels[row]
        rows.unreached[u64(unreached_count)] = row
        unreached_count += (label == UNREACHED) & (offsets[row + 1] > offsets[row])
        rows.found[u64(found_count)] = row
        found_count += (label >= least) & (label != UNREACHED)
    for row in rows.found[:found_count]:
        add_bit(rows.frontier, rows.first + row)
    return unreached_count, found_count


@kernel
def _find_parents(
    lists: Lists, vertex_of: Array, in_frontier: Array, rows: Rows, level_label: int
) -> tuple[int, int, int]:
    """One level. Returns how many rows stay unreached, how many were found, and the arcs scanned.

    `in_frontier` is a bitmap of slots, and `level_label` is the new level's label without a parent. Lists are in vertex
    order, so the first neighbour in the frontier is the parent that a top-down level would choose.
    """
    offsets, neighbours, _ = lists
    labels, unreached, found, frontier, first = rows
    unreached_count = found_count = misses = u64(0)
    last = len(unreached) - 1
    for i in range(len(unreached)):
        prefetch(neighbours, offsets[unreached[u64(min(i + _ROWS_AHEAD, last))]])
        row = unreached[i]
        arc, stop = u64(offsets[row]), u64(offsets[row + u64(1)])
        misses -= arc  # with the addition below, this counts the arcs passed, and keeps that out of the inner loop
        while arc < stop and not has_bit(in_frontier, neighbours[arc]):
            arc += u64(1)
        misses += arc
        if arc < stop:
            labels[row] = neighbours[arc]  # only the parent's slot: looking up vertices here would stall the scan
            found[found_count] = row
            found_count += u64(1)
        else:
            unreached[unreached_count] = row
            unreached_count += u64(1)
    slots_are_vertices = len(vertex_of) == 0 or len(vertex_of) == vertex_of[-1] + 1
    for row in found[:found_count]:
        add_bit(frontier, first + row)
        parent = labels[row] if slots_are_vertices else u64(vertex_of[labels[row]])
        labels[row] = level_label | parent
    return i64(unreached_count), i64(found_count), i64(misses + found_count)
