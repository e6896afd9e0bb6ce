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
_END = 1024  # a place in a list is a number from 0, for its start, up to this, for its end
_ROW_BATCH = 256  # rows whose sampled edges are united together
_SAMPLES_AHEAD = 64  # rows whose sampled arcs are on their way from memory
_AHEAD = 16  # rows whose neighbours' roots are on their way from memory
_WORD_BITS = 64
_PREFETCHED_ARCS = 3  # of a row: about as many as a vertex of a mesh takes
_CACHED_ROWS = 1 << 16  # so many roots stay in a core's cache
_SAMPLED_ROWS = 64  # to tell how far arcs reach


class LocalForest(NamedTuple):
    """While it grows, `roots` is a union-find array, and `cut` has room to spare."""

    roots: Array  # for each own vertex, the row of the first that it is joined to on this rank
    cut: Array  # edges to other ranks, as rows of an own slot and a ghost


class Circle(NamedTuple):
    """A rule for which end takes an edge. If the later one always did, the last rank would have most edges.

    So the vertices are thought of as a circle, on which each takes its edges to those that are not too far behind it.
    """

    order: int  # the vertices on the circle
    reach: int  # how far behind they may be: half the circle, or all of it if only one end lists an edge


class Batch(NamedTuple):
    """Room for the work on ARC_BATCH arcs."""

    rows: Array  # of each arc
    inner_edges: Array  # those taken between own vertices, as pairs of rows


class Ends(NamedTuple):
    """One end of each of some arcs."""

    numbers: Array  # rows or slots
    shift: int  # to add to each, where the one must be turned into the other


def local_forest(graph: Graph) -> LocalForest:
    """The forest of all this rank's edges. An undirected one is taken at only one of its ends."""
    lists = graph.any_way()
    forest = _bare_forest(lists, most_cut=len(lists.neighbours))
    border = lists.halo.new_border()
    # The two kernels differ in which end takes an edge, so all ranks must use the same.
    if is_scattered(lists):
        order = graph.vertex_count
        circle = Circle(order, reach=order // 2 if graph.lists_both_ends else order)
        batch = Batch(np.empty(ARC_BATCH, np.int64), np.empty((ARC_BATCH + 1, 2), forest.roots.dtype))
        cut_count = _link_scattered(lists.lists, border, forest, circle, batch)
    else:
        cut_count = _link_nearby(lists.lists, border, forest, graph.lists_both_ends, _has_far_neighbours(lists.lists))
    return _finished(forest, cut_count)


def is_scattered(lists: Adjacency) -> bool:
    """Whether many arcs leave some rank. Collective."""
    return lists.team.any(not stays_at_home(lists.lists, lists.halo))


def sampled_forest(lists: Adjacency) -> LocalForest:
    """The forest of two edges of each vertex, from the part of its sorted list that is likeliest to stay on this rank.

    The very ends of the lists would stay more often, but leave a tenth of the vertices outside the giant.
    """
    forest = _bare_forest(lists, most_cut=2 * lists.blocks.count)
    place = _END * (2 * lists.team.rank + 1) // (2 * lists.team.size) if lists.team.size > 1 else 0
    inner_edges = np.empty((2 * _ROW_BATCH, 2), forest.roots.dtype)
    cut_count = _link_sample(lists.lists, lists.halo.new_border(), forest, place, inner_edges)
    return _finished(forest, cut_count)


def _has_far_neighbours(lists: Lists) -> bool:
    """Whether most neighbours' roots will miss the cache, to judge by a sample. If not, prefetching only costs time."""
    if len(lists.offsets) <= _CACHED_ROWS or len(lists.neighbours) == 0:
        return False
    rows = np.arange(0, len(lists.offsets), len(lists.offsets) // _SAMPLED_ROWS + 1)
    first_neighbours = lists.neighbours.take(lists.offsets[rows], mode="clip")  # of the next list, if one is empty
    is_far = abs(lists.first + rows - first_neighbours) > _CACHED_ROWS
    return bool(is_far.mean() > 0.5)


def _bare_forest(lists: Adjacency, most_cut: int) -> LocalForest:
    """Each own vertex as a tree by itself."""
    index = lists.vertex_of.dtype
    return LocalForest(roots=np.arange(lists.blocks.count, dtype=index), cut=np.empty((most_cut + 1, 2), index))


def _finished(forest: LocalForest, cut_count: int) -> LocalForest:
    flatten(forest.roots)
    return LocalForest(forest.roots, forest.cut[:cut_count])


@kernel
def _link_nearby(lists: Lists, border: Border, forest: LocalForest, is_listed_twice: bool, looks_ahead: bool) -> int:
    """For ranks that few edges leave. Returns the number of cut edges.

    The later end takes an undirected edge, so half of each list is never read.
    """
    offsets, neighbours, first = lists
    cut_count = 0
    for row in range(len(offsets) - 1):
        if looks_ahead:
            _prefetch_roots(lists, forest, row + _AHEAD)
        root = find(forest.roots, row)
        for arc in range(u64(offsets[row]), u64(offsets[row + 1])):
            other = neighbours[arc]
            if other > first + row and is_listed_twice:
                break
            root, cut_count = _take_edge(forest, border, row, root, other, cut_count)
    return cut_count


@inline
def _prefetch_roots(lists: Lists, forest: LocalForest, row: int) -> None:
    """Those of a row's first neighbours. The row may lie beyond the last, but there must be some arc."""
    start = i64(lists.offsets[u64(min(row, len(lists.offsets) - 1))])
    for arc in range(start, start + _PREFETCHED_ARCS):
        neighbour = lists.neighbours[u64(min(arc, len(lists.neighbours) - 1))]
        prefetch(forest.roots, neighbour - lists.first)


@inline
def _take_edge(forest: LocalForest, border: Border, row: int, root: int, slot: int, cut_count: int) -> tuple[int, int]:
    """Take the edge from a row, whose root is given, to a slot. Returns the row's new root, and the new `cut_count`."""
    if not is_own(border, slot):
        _put(forest.cut, cut_count, border.first + row, slot)
        return root, cut_count + 1
    other_row = u64(slot - border.first)
    other_root = forest.roots[other_row]  # so far only its parent, which is often `root` already
    if other_root != root:
        other_root = find(forest.roots, other_root)
        lower = min(root, other_root)
        forest.roots[max(root, other_root)] = lower
        forest.roots[other_row] = lower
    return min(root, other_root), cut_count


@kernel
def _link_sample(lists: Lists, border: Border, forest: LocalForest, place: int, inner_edges: Array) -> int:
    """Take two adjacent arcs at this `place` in each list. Returns the number of cut edges.

    Edges are listed for a batch of rows before any is united, so that their cache misses overlap. Each is written both
    as inner and as cut, and is counted as at most one of the two, since a branch would be mispredicted.
    """
    row_count = len(lists.offsets) - 1
    cut_count = 0
    for first_row in range(0, row_count, _ROW_BATCH):
        inner_count = 0
        for row in range(first_row, min(first_row + _ROW_BATCH, row_count)):
            prefetch(lists.neighbours, _sampled_arcs(lists, min(row + _SAMPLES_AHEAD, row_count - 1), place)[0])
            if lists.offsets[u64(row)] == lists.offsets[u64(row + 1)]:
                continue
            one, two = _sampled_arcs(lists, row, place)
            for arc, is_new in ((one, True), (two, two != one)):
                slot = lists.neighbours[u64(arc)]
                is_inner = is_own(border, slot)
                _put(inner_edges, inner_count, row, slot - lists.first)
                inner_count += is_new & is_inner
                _put(forest.cut, cut_count, lists.first + row, slot)
                cut_count += is_new & (not is_inner)
        unite_all(forest.roots, inner_edges[:inner_count])
    return cut_count


@inline
def _sampled_arcs(lists: Lists, row: int, place: int) -> tuple[int, int]:
    """The two arcs to take from a list that is not empty. If it has only one, that is both."""
    first = i64(lists.offsets[u64(row)])
    last = i64(lists.offsets[u64(row + 1)]) - 1
    if row % _BRIDGING_ROWS == 0:
        return first, last
    one = first + place * max(last - first - 1, 0) // _END
    return one, min(one + 1, last)


@kernel
def _link_scattered(lists: Lists, border: Border, forest: LocalForest, circle: Circle, batch: Batch) -> int:
    """For ranks that many edges leave. Returns the number of cut edges.

    A branch on each arc would be mispredicted half of the time. So arcs are classified 64 at a time, as bits of a word,
    and then only those with a set bit are visited.
    """
    rows, inner_edges = batch
    next_row = cut_count = 0
    for start in range(0, len(lists.neighbours), ARC_BATCH):
        neighbours = lists.neighbours[start : start + ARC_BATCH]
        next_row = rows_of_batch(lists, start, next_row, rows)
        inner_count = 0
        for run in range(0, len(neighbours), _WORD_BITS):
            sources = rows[run:]
            targets = neighbours[run : run + _WORD_BITS]
            taken, own = _classify(border, circle, sources, targets)
            # Sources are rows and targets are slots, but an inner edge is a pair of rows, and a cut one of slots.
            inner_count = _append(inner_edges, inner_count, taken & own, Ends(sources, 0), Ends(targets, -lists.first))
            cut_count = _append(forest.cut, cut_count, taken & ~own, Ends(sources, lists.first), Ends(targets, 0))
        unite_all(forest.roots, inner_edges[:inner_count])
    return cut_count


@inline
def _classify(border: Border, circle: Circle, rows: Array, targets: Array) -> tuple[int, int]:
    """For up to 64 arcs, a word that marks those that are taken here, and one that marks those to own vertices."""
    order, reach = circle
    taken = own = u64(0)
    for i in range(len(targets)):  # the compiler makes vector instructions of this
        target = i64(targets[i]) if border.has_every_vertex else i64(border.vertex_of[targets[i]])
        difference = border.start + rows[i] - target
        behind = difference + order if difference < 0 else difference
        taken |= u64(behind <= reach) << u64(i)
        own |= u64(is_own(border, targets[i])) << u64(i)
    return taken, own


@inline
def _append(pairs: Array, count: int, marks: int, sources: Ends, targets: Ends) -> int:
    """Add a pair for each arc whose bit is set in `marks`. Returns the new count."""
    while marks:
        i = u64(lowest_one(marks))
        _put(pairs, count, sources.numbers[i] + sources.shift, targets.numbers[i] + targets.shift)
        count += 1
        marks &= marks - u64(1)  # clears the lowest set bit
    return count


@inline
def _put(pairs: Array, place: int, one: int, other: int) -> None:
    pairs[u64(place), 0] = one
    pairs[u64(place), 1] = other
