"""Bottom-up levels: each unreached vertex scans its own list, and stops at the first neighbour in the frontier."""

import numpy as np

from mpigraph.algorithms.bfs.wave import UNREACHED, Wave
from mpigraph.arrays import Array, u64
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.kernels.bits import add_bit, bitmap, has_bit
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.machine import prefetch

_NARROW = 256  # a shrinking frontier with less than this fraction of the vertices goes top-down again


def search_bottom_up(incoming: Adjacency, wave: Wave, own: slice, depth: int) -> None:
    """Take over `wave` at level `depth`, and hand it back when the frontier has become narrow."""
    team, blocks = incoming.team, incoming.blocks
    wave.forget_beyond(depth)
    labels = wave.labels[own]
    unreached, found = np.empty((2, blocks.count + 1), wave.waiting.dtype)
    frontier, size = bitmap(blocks.total), 0
    left, count = _split(incoming.offsets, labels, u64(depth << wave.shift), blocks.start, frontier, unreached, found)
    while depth + 1 < wave.ceiling:
        previous, size = size, int(np.bitwise_count(team.allreduce(frontier, "or")).sum())
        if size == 0 or (size < previous and _NARROW * size < blocks.total):
            break
        members, frontier, depth = _by_slot(incoming, frontier), bitmap(blocks.total), depth + 1
        state = labels, u64(depth << wave.shift), blocks.start, frontier, unreached[:left], found
        left, count = _adopt(incoming.lists, incoming.vertex_of, members, *state)
    wave.waiting = found[:count] + found.dtype.type(own.start)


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
def _split(
    offsets: Array, labels: Array, level: int, base: int, frontier: Array, unreached: Array, found: Array
) -> tuple[int, int]:
    left = count = 0
    for row in range(len(labels)):
        unreached[u64(left)] = row
        left += (labels[row] == UNREACHED) & (offsets[row + 1] > offsets[row])
        if level <= labels[row] < UNREACHED:
            add_bit(frontier, base + row)
            found[count] = row
            count += 1
    return left, count


@kernel
def _adopt(
    lists: Lists,
    vertex_of: Array,
    members: Array,
    labels: Array,
    level: int,
    base: int,
    frontier: Array,
    unreached: Array,
    found: Array,
) -> tuple[int, int]:
    """Returns how many rows stay unreached, and how many were found."""
    offsets, neighbours, _ = lists
    left, count, last = u64(0), u64(0), len(unreached) - 1
    for i in range(len(unreached)):
        prefetch(neighbours, offsets[unreached[u64(min(i + 16, last))]])
        row = unreached[i]
        arc, stop = u64(offsets[row]), u64(offsets[row + u64(1)])
        while arc < stop and not has_bit(members, neighbours[arc]):
            arc += u64(1)
        if arc < stop:
            labels[row], found[count] = neighbours[arc], row
            count += u64(1)
        else:
            unreached[left] = row
            left += u64(1)
    for row in found[:count]:
        add_bit(frontier, base + row)
        labels[row] = level | u64(vertex_of[labels[row]])
    return left, count
