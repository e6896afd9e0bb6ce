"""Counting triangles along edges that point at their end of higher degree.

A vertex's *place* is its number among a rank's slots in order of degree, and then of position. A triangle is found
once, as `low < middle < high`, by the owner of its middle vertex. That rank is sent the low vertex's upward list, and
looks in the rest of it for the heads of the middle vertex's own upward list.
"""

from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.common.costs import EXCHANGE_STEPS, Cost, Shape
from mpigraph.algorithms.triangles.upward import Upward, Visitors, batch_arcs
from mpigraph.arrays import Array, i64, starts_of, u64
from mpigraph.graph.adjacency import Adjacency, Lists, multiplicity
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import prefetch

# A cell's lowest bits hold the weight of the edge from the middle vertex to its place, or 0. The rest counts visits.
_MARK = 3
_VISIT = 4
_WEDGES_AHEAD = 6  # at which a list is fetched into the cache


def forward(lists: Adjacency) -> Array:
    """Mark the middle vertex's list, and scan the lists that lead to it. No upward list is longer than √(2m).

    Work O(m^1.5/P) at worst. A list goes to each rank that owns one of its heads, so O(min(P, √m) · m/P) bytes, in a
    few rounds for each batch of lists. Memory O((n + m)/P).
    """
    upward = Upward(lists)
    counts = _Counts(np.zeros(lists.slots + 1, np.int64), np.zeros(lists.slots + 1, np.uint32))
    by_row = np.zeros(lists.blocks.count, np.int64)
    batches = upward.batches()
    progress = lists.team.progress("triangles", len(batches), "batches")
    for done, rows in enumerate(batches, 1):
        visitors, senders, route = upward.visiting(rows)
        of_visitors = np.zeros(len(visitors.offsets) - 1, np.int64)
        _count(upward.lists, upward.weights, _by_middle(upward, visitors), visitors, counts, of_visitors)
        np.add.at(by_row, senders, route.reply(of_visitors))
        progress.reach(done)
    by_slot = counts.by_place[upward.place_of]
    ghosts = lists.halo.ghost_values(np.arange(lists.slots))
    np.add.at(by_slot, *lists.push(ghosts[by_slot[ghosts] > 0], by_slot))
    return by_row + by_slot[lists.own]


class _Counts(NamedTuple):
    by_place: Array  # of the triangles in which it is the middle or the high vertex
    cells: Array  # one for each place


class _Wedges(NamedTuple):
    """The visitors' arcs that lead to own vertices, grouped by those."""

    starts: Array  # for each place
    arcs: Array
    visitors: Array  # whose list each arc is in
    row_at: Array  # for each place: its row, or -1


def _by_middle(upward: Upward, visitors: Visitors) -> _Wedges:
    index = np.uint32 if len(visitors.heads) < 2**32 else np.int64
    sizes = np.zeros(len(upward.row_at), np.int64)
    _count_wedges(visitors, upward.row_at, sizes)
    starts = starts_of(sizes)
    wedges = _Wedges(starts, np.empty(starts[-1], index), np.empty(starts[-1], index), upward.row_at)
    _group_wedges(visitors, starts.copy(), wedges)
    return wedges


@kernel
def _count_wedges(visitors: Visitors, row_at: Array, sizes: Array) -> None:
    for visitor in range(len(visitors.offsets) - 1):
        for head in visitors.heads[visitors.offsets[visitor] : visitors.offsets[visitor + 1] - 1]:
            sizes[head] += row_at[head] >= 0


@kernel
def _group_wedges(visitors: Visitors, cursors: Array, wedges: _Wedges) -> None:
    for visitor in range(len(visitors.offsets) - 1):
        for arc in range(u64(visitors.offsets[visitor]), u64(visitors.offsets[visitor + 1] - 1)):
            head = visitors.heads[arc]
            if wedges.row_at[head] >= 0:
                wedges.arcs[u64(cursors[head])] = arc
                wedges.visitors[u64(cursors[head])] = visitor
                cursors[head] += 1


@kernel
def _count(
    own: Lists, own_weights: Array | None, wedges: _Wedges, visitors: Visitors, counts: _Counts, of_visitors: Array
) -> None:
    """Each corner of a triangle gains the weight of the opposite edge."""
    cells = counts.cells
    last = len(wedges.arcs) - 1
    for middle in range(len(wedges.starts) - 1):
        if wedges.starts[middle] == wedges.starts[middle + 1]:
            continue
        row = wedges.row_at[middle]
        own_arcs = range(u64(own.offsets[row]), u64(own.offsets[row + 1]))
        for arc in own_arcs:
            cells[own.neighbours[arc]] = multiplicity(own_weights, arc)
        for wedge in range(wedges.starts[middle], wedges.starts[middle + 1]):
            coming = min(wedge + _WEDGES_AHEAD, last)
            prefetch(visitors.heads, wedges.arcs[coming])
            prefetch(visitors.offsets, wedges.visitors[coming])
            visitor = wedges.visitors[wedge]
            for_low, for_middle = _scan(visitors, u64(wedges.arcs[wedge]), u64(visitors.offsets[visitor + 1]), cells)
            of_visitors[visitor] += for_low
            counts.by_place[middle] += for_middle
        for arc in own_arcs:
            high = own.neighbours[arc]
            counts.by_place[high] += cells[high] // _VISIT
            cells[high] = 0


@inline
def _scan(visitors: Visitors, to_middle: np.uint64, stop: np.uint64, cells: Array) -> tuple[int, int]:
    """To save a branch, every cell counts its visits. Those of an unmarked cell are never read, and may overflow."""
    visit = _VISIT * multiplicity(visitors.weights, to_middle)
    for_low = for_middle = 0
    for arc in range(to_middle + u64(1), stop):
        cell = cells[visitors.heads[arc]]
        cells[visitors.heads[arc]] = cell + visit
        mark = i64(cell) & _MARK
        for_low += mark
        for_middle += _if_marked(visitors.weights, arc, mark)
    return for_low, for_middle


@inline
def _if_marked(weights: Array | None, arc: int, mark: int) -> int:
    if weights is None:
        return mark
    return i64(weights[arc]) * (mark > 0)


def forward_cost(shape: Shape, ranks: int) -> Cost:
    """The plain numbers in this formula are rules of thumb."""
    edges = (shape.arcs if shape.directed else shape.arcs / 2) / ranks
    length = max(edges * ranks / (shape.busy or shape.order or 1), 1)  # of a typical upward list
    copies = min(1 + shape.cut(ranks) * length / 2, 0.8 * ranks + 0.2)  # to other ranks, and to its own
    batches = 1 + edges // batch_arcs(ranks)
    slots = shape.order / ranks + shape.ghosts(ranks)
    return Cost(
        steps=edges * (10 + 6 * copies + length / 2) + 4 * EXCHANGE_STEPS * batches,
        rounds=5 * batches + 8,
        bytes=shape.index_bytes * edges * copies * shape.cut(ranks) + 8 * shape.ghosts(ranks),
        memory=(44 if shape.directed else 4) * edges + 64 * slots + 32 * copies * min(edges, batch_arcs(ranks)),
    )
