"""A spanning forest of the edges that one rank holds.

It is an array with a parent for each slot, whose roots are all own slots: a ghost's entry is an own slot that has an
edge to it, or the ghost itself if there is none. The functions here leave every entry pointing at its root.
"""

from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.pace import OFFERS
from mpigraph.arrays import Array, i64, u64
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.graph import Graph
from mpigraph.graph.halo import Border, is_own, vertex_in
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import prefetch
from mpigraph.kernels.unionfind import unite

_BRIDGING_ROWS = 256  # in a sample, one row in so many takes its outermost arcs, to join different ranks' trees


class Linking(NamedTuple):
    lists: Lists
    border: Border
    trees: Array
    pairs: Array  # edges as two slots, which are collected while their parents are prefetched


def local_forest(graph: Graph) -> Array:
    """Of all edges. An undirected one is taken at only one of its ends."""
    linking = _linking(graph.outgoing())
    _link_all(linking, graph.directed)
    return linking.trees


def sampled_forest(lists: Adjacency) -> Array:
    """Of two edges of each vertex, from the part of its sorted list that is likeliest to stay on this rank."""
    linking = _linking(lists)
    _link_sample(linking, lists.team.rank / max(lists.team.size - 1, 1))
    return linking.trees


def link_rows(lists: Adjacency, trees: Array, rows: Array) -> None:
    """Add all edges of these rows to a forest."""
    _link_rows(_linking(lists, trees), rows)


def _linking(lists: Adjacency, trees: Array | None = None) -> Linking:
    index = lists.vertex_of.dtype
    trees = np.arange(lists.slots, dtype=index) if trees is None else trees
    return Linking(lists.lists, lists.halo.new_border(), trees, np.empty((OFFERS + lists.max_degree + 2, 2), index))


@kernel
def _link_all(linking: Linking, directed: bool) -> None:
    (offsets, neighbours, first), border, _, _ = linking
    count = 0
    for row in range(len(offsets) - 1):
        slot = first + row
        for arc in range(u64(offsets[row]), u64(offsets[row + 1])):
            other = neighbours[arc]
            # The later end takes an edge. Between ranks that would favour the first, so half go the other way.
            reverses = (not is_own(border, other)) & ((vertex_in(border, other) ^ (border.start + row)) & 1 == 1)
            _put(linking, count, slot, other)
            count += directed | ((other < slot) != reverses)
        count = _link_if_many(linking, count)
    _finish(linking, count)


@kernel
def _link_sample(linking: Linking, place: float) -> None:
    """`place` says where in a list to take the two, from 0 for its start to 1 for its end."""
    offsets, neighbours, first = linking.lists
    rows, count = len(offsets) - 1, 0
    for row in range(rows):
        soon = min(row + 16, rows - 1)
        prefetch(neighbours, offsets[soon] + i64(place * (offsets[soon + 1] - offsets[soon] - 1)))
        start, last = offsets[row], offsets[row + 1] - 1
        if last < start:
            continue
        arc = start + i64(place * max(last - start - 1, 0))
        one, two = (start, last) if row % _BRIDGING_ROWS == 0 else (arc, min(arc + 1, last))
        _put(linking, count, first + row, neighbours[u64(one)])
        _put(linking, count + 1, first + row, neighbours[u64(two)])
        count = _link_if_many(linking, count + 2)
    _finish(linking, count)


@kernel
def _link_rows(linking: Linking, rows: Array) -> None:
    offsets, neighbours, first = linking.lists
    count = 0
    for row in rows:
        for arc in range(u64(offsets[row]), u64(offsets[row + 1])):
            _put(linking, count, first + row, neighbours[arc])
            count += 1
        count = _link_if_many(linking, count)
    _finish(linking, count)


@inline
def _put(linking: Linking, place: int, slot: int, other: int) -> None:
    linking.pairs[u64(place), 0] = slot
    linking.pairs[u64(place), 1] = other


@inline
def _link_if_many(linking: Linking, count: int) -> int:
    """Returns how many pairs are left."""
    if count < OFFERS:
        return count
    _link_pairs(linking, count)
    return 0


@kernel
def _link_pairs(linking: Linking, count: int) -> None:
    _, border, trees, pairs = linking
    for i in range(count):
        prefetch(trees, pairs[i, 1])
    kept = 0
    for i in range(count):
        slot, other = pairs[i, 0], pairs[i, 1]
        known, is_ghost = trees[other], not is_own(border, other)
        trees[other] = known ^ (known ^ slot) * is_ghost  # a ghost takes `slot`, without a branch
        _put(linking, kept, slot, known)
        kept += is_own(border, known)  # all but a ghost's first edge
        prefetch(trees, known)
    for i in range(kept):
        unite(trees, pairs[i, 0], pairs[i, 1])


@inline
def _finish(linking: Linking, count: int) -> None:
    _, border, trees, _ = linking
    _link_pairs(linking, count)
    # No own slot's parent comes after it, so one pass will do. The ghosts before them come last.
    for start, stop in ((border.first, len(trees)), (0, border.first)):
        for slot in range(start, stop):
            trees[u64(slot)] = trees[trees[u64(slot)]]
