"""A spanning forest of the edges within one rank, and the edges that leave it."""

from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.common.pace import stays_at_home
from mpigraph.arrays import Array, i64, u64
from mpigraph.graph.adjacency import ARC_BATCH, Adjacency, Lists, rows_of_batch
from mpigraph.graph.graph import Graph
from mpigraph.graph.halo import Border, is_own
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import lowest_one, prefetch
from mpigraph.kernels.unionfind import find, flatten, unite_all

_BRIDGING_ROWS = 256  # in a sample, one row in so many takes its outermost arcs, to join different ranks' trees
_END = 1024  # of a list, as a place in it


class LocalForest(NamedTuple):
    roots: Array  # for each own vertex, the row of the first that it is joined to on this rank
    cut: Array  # edges to other ranks, as rows of an own slot and a ghost


def local_forest(graph: Graph) -> LocalForest:
    """Of all edges. An undirected one is taken at only one of its ends."""
    lists, order = graph.outgoing(), graph.vertex_count
    forest, border = _bare_forest(lists, len(lists.neighbours)), lists.halo.new_border()
    if graph.team.any(not stays_at_home(lists.lists, lists.halo)):
        scratch = np.zeros(ARC_BATCH, np.int64), np.empty((ARC_BATCH + 1, 2), forest.roots.dtype)
        cut = _link_scattered(lists.lists, border, forest, (order, order if graph.directed else order // 2), *scratch)
    else:
        cut = _link_nearby(lists.lists, border, forest, graph.directed)
    return _finished(forest, cut)


def sampled_forest(lists: Adjacency) -> LocalForest:
    """Of two edges of each vertex, from the part of its sorted list that is likeliest to stay on this rank."""
    forest = _bare_forest(lists, 2 * lists.blocks.count)
    place = _END * lists.team.rank // max(lists.team.size - 1, 1)
    return _finished(forest, _link_sample(lists.lists, lists.halo.new_border(), forest, place))


def _bare_forest(lists: Adjacency, most_cut: int) -> LocalForest:
    index = lists.vertex_of.dtype
    return LocalForest(np.arange(lists.blocks.count, dtype=index), np.empty((most_cut + 1, 2), index))


def _finished(forest: LocalForest, cut: int) -> LocalForest:
    flatten(forest.roots)
    return LocalForest(forest.roots, forest.cut[:cut])


@inline
def _put(pairs: Array, place: int, one: int, other: int) -> None:
    pairs[u64(place), 0] = one
    pairs[u64(place), 1] = other


@inline
def _take_edge(forest: LocalForest, border: Border, source: tuple[int, int], slot: int, cut: int) -> tuple[int, int]:
    """From a row, given with its root, to a slot. Returns the row's new root, and the new number of cut edges."""
    row, root = source
    if not is_own(border, slot):
        _put(forest.cut, cut, border.first + row, slot)
        return root, cut + 1
    other = forest.roots[u64(slot - border.first)]
    if other != root:
        other = find(forest.roots, other)
        forest.roots[max(root, other)] = forest.roots[u64(slot - border.first)] = min(root, other)
    return min(root, other), cut


@kernel
def _link_nearby(lists: Lists, border: Border, forest: LocalForest, directed: bool) -> int:
    """For ranks that few edges leave. The later end takes an edge, so half of each list is never read."""
    offsets, neighbours, first = lists
    cut = 0
    for row in range(len(offsets) - 1):
        root = find(forest.roots, row)
        for arc in range(u64(offsets[row]), u64(offsets[row + 1])):
            other = neighbours[arc]
            if other > first + row and not directed:
                break
            root, cut = _take_edge(forest, border, (row, root), other, cut)
    return cut


@kernel
def _link_scattered(
    lists: Lists, border: Border, forest: LocalForest, circle: tuple[int, int], rows: Array, inner: Array
) -> int:
    """For ranks that many edges leave, where a branch on each edge would be mispredicted half of the time.

    If the later end took every edge, the last rank would have most. So the `order` vertices are thought of as a circle,
    on which each takes its edges to those that are at most `reach` behind it.
    """
    row = cut = 0
    for start in range(0, len(lists.neighbours), ARC_BATCH):
        neighbours = lists.neighbours[start : start + ARC_BATCH]
        row = rows_of_batch(lists, start, row, rows)
        count = 0
        for run in range(0, len(neighbours), 64):
            sources, targets = rows[run:], neighbours[run : run + 64]
            taken, own = _classify(border, circle, sources, targets)
            count = _append(inner, count, taken & own, (sources, 0), (targets, -lists.first))
            cut = _append(forest.cut, cut, taken & ~own, (sources, lists.first), (targets, 0))
        unite_all(forest.roots, inner[:count])
    return cut


@inline
def _classify(border: Border, circle: tuple[int, int], rows: Array, targets: Array) -> tuple[int, int]:
    """For up to 64 arcs, a word that marks those that are taken here, and one that marks those to own vertices."""
    order, reach = circle
    taken = own = u64(0)
    for i in range(len(targets)):  # the compiler makes vector instructions of this
        target = i64(targets[i]) if border.complete else i64(border.vertex_of[targets[i]])
        behind = border.start + rows[i] - target
        taken |= u64((behind + order if behind < 0 else behind) <= reach) << u64(i)
        own |= u64(is_own(border, targets[i])) << u64(i)
    return taken, own


@inline
def _append(pairs: Array, count: int, marks: int, left: tuple[Array, int], right: tuple[Array, int]) -> int:
    """Add a pair for each marked place. A column is an array and what to add to its items. Returns the new count."""
    while marks:
        i = u64(lowest_one(marks))
        _put(pairs, count, left[0][i] + left[1], right[0][i] + right[1])
        count += 1
        marks &= marks - u64(1)
    return count


@kernel
def _link_sample(lists: Lists, border: Border, forest: LocalForest, place: int) -> int:
    """`place` says where in a list to take the two, from 0 for its start to _END for its end."""
    offsets, neighbours, _ = lists
    rows, cut = len(offsets) - 1, 0
    in_second_half = i64(2 * place > _END)
    for row in range(rows):
        prefetch(neighbours, offsets[u64(min(row + 16 + in_second_half, rows))] - in_second_half)
        start, last = offsets[row], offsets[u64(row + 1)] - 1
        if last < start:
            continue
        one = start + place * max(last - start - 1, 0) // _END
        two = min(one + 1, last)
        if row % _BRIDGING_ROWS == 0:
            one, two = start, last
        root = find(forest.roots, row)
        root, cut = _take_edge(forest, border, (row, root), neighbours[u64(one)], cut)
        root, cut = _take_edge(forest, border, (row, root), neighbours[u64(two)], cut)
    return cut
