"""Removing all vertices, the one of least degree first, to learn which shortcuts there are.

The first go as in `elimination`. The last few have most of the shortcuts among them, and go by rows of bits.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.methods.growing_lists import IN, OUT, GrowingLists
from mpigraph.algorithms.apsp.methods.shortcuts import StoppingRule, remove_vertices
from mpigraph.arrays import Array, i64, spans, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Replica
from mpigraph.kernels.bits import add_bit, has_bit
from mpigraph.kernels.jit import inline, kernel, record
from mpigraph.kernels.machine import count_ones, lowest_one
from mpigraph.kernels.rounding import to_nearest
from mpigraph.kernels.tournament import WITHDRAWN, replay, tournament, winner
from mpigraph.parallel.copies import read_only

HAS_OUT, HAS_IN = 1, 2  # the bits that say which of the two edges between a vertex and a higher one exist
_VERTICES_FOR_A_NEIGHBOUR = 256  # rows of bits are quicker than lists once there are no more; a rule of thumb
_MISSING = np.uint8(1)  # beside weights that are all zero


class _BitRemoval(NamedTuple):
    rows: Array  # [vertex, OUT or IN, word]. A removed vertex keeps its rows as they were at that moment.
    turns: Array  # a tournament of the remaining vertices, each as degree * order + vertex
    removed: Array
    tally: Any  # how many `entries` the removed vertices list


def removal_of(lists: Lists, most_steps: float, *, directed: bool) -> tuple[Array, Edges] | None:
    """The vertices in the order of removal; and their entries for later ones, which weigh HAS_OUT, HAS_IN or both.

    None if that looks to take more than so many steps.
    """
    zeros = read_only(np.zeros(len(lists.neighbours), np.uint8))
    rule = StoppingRule(0, _VERTICES_FOR_A_NEIGHBOUR**2 / 2, most_steps)
    removal = remove_vertices(Replica(lists, zeros), _MISSING, to_nearest, rule, directed=directed)
    if removal is None:
        return None
    grown, removed = removal
    core = np.delete(np.arange(len(grown.degrees)), removed)
    last = _remove_by_bits(core, _entries_of(grown, core), most_steps)
    if last is None:
        return None
    return np.concatenate([removed, last[0]]), Edges.concatenated([_entries_of(grown, removed), last[1]])


def _entries_of(lists: GrowingLists, vertices: Array) -> Edges:
    entries = spans(lists.starts[vertices], lists.degrees[vertices])
    exists = lists.weights.take(entries, axis=0) != _MISSING
    ways = exists[:, OUT] * np.uint32(HAS_OUT) + exists[:, IN] * np.uint32(HAS_IN)
    return Edges(np.repeat(vertices, lists.degrees[vertices]), lists.neighbours[entries].astype(np.int64), ways)


def _remove_by_bits(core: Array, entries: Edges, most_steps: float) -> tuple[Array, Edges] | None:
    order = len(core)
    sources, targets = core.searchsorted(entries.sources), core.searchsorted(entries.targets)
    degrees = np.bincount(sources, minlength=order)
    rows = np.zeros((order, 2, order // 64 + 1), np.uint64)
    _enter_bits(sources, targets, entries.weights, rows)
    removal = _BitRemoval(
        rows, tournament(degrees * order + np.arange(order)), np.empty(order, np.int64), record(entries=0)
    )
    if not _remove_all(removal, most_steps):
        return None
    lower, higher = np.empty((2, removal.tally.entries), np.int64)
    ways = np.empty(len(lower), np.uint32)
    _list_bits(rows, lower, higher, ways)
    return core[removal.removed], Edges(core[lower], core[higher], ways)


@kernel
def _enter_bits(vertices: Array, neighbours: Array, ways: Array, rows: Array) -> None:
    for entry, vertex in enumerate(vertices):
        if ways[entry] & HAS_OUT:
            add_bit(rows[vertex, OUT], neighbours[entry])
        if ways[entry] & HAS_IN:
            add_bit(rows[vertex, IN], neighbours[entry])


@kernel
def _remove_all(removal: _BitRemoval, most_steps: float) -> bool:
    """Returns False once the triangles among the shortcuts are sure to be more than the steps."""
    rows, order = removal.rows, len(removal.removed)
    triangles = 0.0
    for turn in range(order):
        degree, vertex = divmod(winner(removal.turns), order)
        triangles += degree**2 / 2
        if triangles + float(degree) ** 3 / 6 > most_steps:  # its neighbours will all be joined
            return False
        replay(removal.turns, vertex, WITHDRAWN)
        removal.removed[turn] = vertex
        removal.tally.entries += degree
        for word in range(rows.shape[2]):
            neighbours = rows[vertex, OUT, word] | rows[vertex, IN, word]
            while neighbours:
                near = 64 * word + i64(lowest_one(neighbours))
                neighbours &= neighbours - u64(1)  # clears the lowest set bit
                replay(removal.turns, near, _bypass(rows, vertex, near) * order + near)
    return True


@inline
def _bypass(rows: Array, vertex: int, near: int) -> int:
    """Give `near` the edges of the removed vertex that it has an edge to or from. Returns its new degree."""
    for way in (OUT, IN):
        own, onward = rows[near, way], rows[vertex, way]
        if has_bit(own, vertex):
            for word in range(len(own)):
                own[word] |= onward[word]
            own[vertex >> 6] &= ~(u64(1) << u64(vertex & 63))
            own[near >> 6] &= ~(u64(1) << u64(near & 63))
    degree = 0
    leaving, arriving = rows[near, OUT], rows[near, IN]
    for word in range(len(leaving)):
        degree += i64(count_ones(leaving[word] | arriving[word]))
    return degree


@kernel
def _list_bits(rows: Array, lower: Array, higher: Array, ways: Array) -> None:
    entry = 0
    for vertex in range(len(rows)):
        for word in range(rows.shape[2]):
            neighbours = rows[vertex, OUT, word] | rows[vertex, IN, word]
            while neighbours:
                other = 64 * word + i64(lowest_one(neighbours))
                neighbours &= neighbours - u64(1)
                lower[entry], higher[entry] = vertex, other
                ways[entry] = HAS_OUT * has_bit(rows[vertex, OUT], other) + HAS_IN * has_bit(rows[vertex, IN], other)
                entry += 1
