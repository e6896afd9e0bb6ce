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

_VERTICES_FOR_ONE = 256  # in the frontier; with more, it is handed back, and may still prove wide by its arcs


class Rows(NamedTuple):
    """This rank's vertices during bottom-up levels."""

    labels: Array
    unreached: Array  # the rows that still look for a parent
    found: Array  # the rows of the latest level
    frontier: Array  # the same, in a bitmap of all vertices
    start: int  # the first row's vertex


def search_bottom_up(incoming: Adjacency, search: Search, level: int, ceiling: int) -> tuple[Array, int]:
    """Take over a search at this level. Returns the frontier's slots and their level, once it has become narrow."""
    team, blocks, first, shift = incoming.team, incoming.blocks, search.border.first, search.frontier.shift
    unreached, found = np.empty((2, blocks.count + 1), search.found.dtype)
    rows = Rows(
        search.frontier.labels[first : first + blocks.count], unreached, found, bitmap(blocks.total), blocks.start
    )
    _forget(search.frontier.labels, u64(level + 1 << shift))
    left, count = _split(incoming.offsets, rows, u64(level << shift))
    first_level = level
    while level + 1 < ceiling:
        size = int(np.bitwise_count(team.allreduce(rows.frontier, "or")).sum())
        if size == 0 or (level > first_level and _VERTICES_FOR_ONE * size < blocks.total):
            break
        members = _by_slot(incoming, rows.frontier)
        rows = rows._replace(unreached=unreached[:left], frontier=bitmap(blocks.total))
        level += 1
        left, count, scanned = _adopt(incoming.lists, incoming.vertex_of, members, rows, u64(level << shift))
        team.meter.current.scanned += scanned
    return found[:count] + found.dtype.type(first), level


def _by_slot(lists: Adjacency, vertices: Array) -> Array:
    if lists.slots == lists.blocks.total:
        return vertices
    slots = bitmap(lists.slots)
    _select_bits(vertices, lists.vertex_of, slots)
    return slots


@kernel
def _select_bits(words: Array, chosen: Array, selected: Array) -> None:
    for i in range(len(chosen)):
        selected[i >> 6] |= u64(has_bit(words, chosen[i])) << u64(i & 63)


@kernel
def _forget(labels: Array, beyond: int) -> None:
    """Undo any running ahead."""
    for slot in range(len(labels)):
        labels[slot] = UNREACHED if labels[slot] >= beyond else labels[slot]


@kernel
def _split(offsets: Array, rows: Rows, least: int) -> tuple[int, int]:
    """List and count the unreached rows, and those of the frontier, whose labels are at least `least`."""
    labels = rows.labels
    left = count = 0
    for row in range(len(labels)):
        label = labels[row]
        rows.unreached[u64(left)] = row
        left += (label == UNREACHED) & (offsets[row + 1] > offsets[row])
        rows.found[u64(count)] = row
        count += (label >= least) & (label != UNREACHED)
    for row in rows.found[:count]:
        add_bit(rows.frontier, rows.start + row)
    return left, count


@kernel
def _adopt(lists: Lists, vertex_of: Array, members: Array, rows: Rows, level: int) -> tuple[int, int, int]:
    """One level, given as a label. Returns how many rows stay unreached, how many were found, and the arcs scanned."""
    offsets, neighbours, _ = lists
    labels, unreached, found, frontier, start = rows
    left, count, scanned = u64(0), u64(0), u64(0)
    last = len(unreached) - 1
    for i in range(len(unreached)):
        prefetch(neighbours, offsets[unreached[u64(min(i + 16, last))]])
        row = unreached[i]
        arc, stop = u64(offsets[row]), u64(offsets[row + u64(1)])
        scanned -= arc
        while arc < stop and not has_bit(members, neighbours[arc]):
            arc += u64(1)
        scanned += arc
        if arc < stop:
            labels[row] = neighbours[arc]  # its slot, for now: looking up vertices here would stall the scan
            found[count] = row
            count += u64(1)
        else:
            unreached[left] = row
            left += u64(1)
    complete = len(vertex_of) == vertex_of[-1] + 1 if len(vertex_of) else True
    for row in found[:count]:
        add_bit(frontier, start + row)
        labels[row] = level | (labels[row] if complete else u64(vertex_of[labels[row]]))
    return i64(left), i64(count), i64(scanned + count)
