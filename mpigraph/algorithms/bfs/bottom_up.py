"""Bottom-up levels: each unreached vertex scans its own list, and stops at the first neighbour in the frontier."""

from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.bfs.expanding import Search
from mpigraph.algorithms.bfs.frontier import UNREACHED
from mpigraph.arrays import Array, i64, u64
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.kernels.bits import add_bit, bitmap, has_bit
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.machine import prefetch

# A frontier with less than one in so many of all vertices is handed back. It may still prove wide by its arcs.
_NARROW_DIVISOR = 256
_ROWS_AHEAD = 16  # whose lists are on their way from memory


class Rows(NamedTuple):
    """This rank's vertices during bottom-up levels."""

    labels: Array  # the own slots' part of the search's labels; see frontier.py
    unreached: Array  # the rows that still look for a parent
    found: Array  # the rows of the latest level
    frontier: Array  # the same, in a bitmap of all vertices
    start: int  # the first row's vertex


def search_bottom_up(incoming: Adjacency, search: Search, level: int, ceiling: int) -> tuple[Array, int]:
    """Take over a search at this level. Returns the frontier's slots and their level, once it has become narrow."""
    team, blocks = incoming.team, incoming.blocks
    labels = search.frontier.labels
    first_slot = search.border.first

    def least_label(level: int) -> np.uint64:
        return u64(level << search.frontier.parent_bits)

    unreached, found = np.empty((2, blocks.count + 1), search.found.dtype)
    own_labels = labels[first_slot : first_slot + blocks.count]
    rows = Rows(own_labels, unreached, found, bitmap(blocks.total), blocks.start)
    _forget(labels, least_label(level + 1))
    unreached_count, found_count = _list_rows(incoming.offsets, rows, least_label(level))

    first_level = level
    while level + 1 < ceiling:
        team.allreduce(rows.frontier, "or")
        frontier_size = int(np.bitwise_count(rows.frontier).sum())
        is_narrow = _NARROW_DIVISOR * frontier_size < blocks.total
        # The first level is always taken here, or the two directions would pass it to and fro.
        if frontier_size == 0 or (is_narrow and level > first_level):
            break
        in_frontier = _by_slot(incoming, rows.frontier)
        rows = rows._replace(unreached=unreached[:unreached_count], frontier=bitmap(blocks.total))
        level += 1
        unreached_count, found_count, scanned = _find_parents(
            incoming.lists, incoming.vertex_of, in_frontier, rows, least_label(level)
        )
        team.meter.current.scanned += scanned
    return found[:found_count] + found.dtype.type(first_slot), level


def _by_slot(lists: Adjacency, vertices: Array) -> Array:
    """Turn a bitmap of all vertices into one of this rank's slots."""
    if lists.slots == lists.blocks.total:
        return vertices
    slots = bitmap(lists.slots)
    _select_bits(vertices, lists.vertex_of, slots)
    return slots


@kernel
def _select_bits(words: Array, chosen: Array, selected: Array) -> None:
    """Copy bit chosen[i] of `words` to bit i of `selected`, without a branch."""
    for i in range(len(chosen)):
        selected[i >> 6] |= u64(has_bit(words, chosen[i])) << u64(i & 63)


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
        add_bit(rows.frontier, rows.start + row)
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
    labels, unreached, found, frontier, start = rows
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
        add_bit(frontier, start + row)
        parent = labels[row] if slots_are_vertices else u64(vertex_of[labels[row]])
        labels[row] = level_label | parent
    return i64(unreached_count), i64(found_count), i64(misses + found_count)
