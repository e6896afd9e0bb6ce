"""Walking through the tree from a point, for a *seeker*: a named tuple with the methods below.

Cells and points are sifted by the sum of their terms, as kernels/metrics.py has it, before it becomes a distance.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.graph.spatial.tree import Tree
from mpigraph.kernels import lanes
from mpigraph.kernels.jit import by_method, inline, record
from mpigraph.kernels.lanes import LANES
from mpigraph.kernels.machine import lowest_one
from mpigraph.kernels.metrics import distance_of, sums_to_tile, term_of, widest_sum

_DEEPEST = 64  # a cell's number has no more bits


class Walk(NamedTuple):
    """Room for one at a time."""

    point: Array
    corner: Array  # the same; but for a walk from a whole leaf, these two are its box's lowest and highest corners
    sums: Array  # to the points of a leaf
    cells: Array  # a stack of those that wait
    gaps: Array  # for each of them, the least sum that a point in it can have
    tally: Any  # the `place` of the point; and its `reach`, the greatest sum that the seeker may still want


def new_walk(tree: Tree) -> Walk:
    point = np.empty(tree.lows.shape[1])
    return Walk(
        point,
        point.copy(),
        np.empty((1, LANES)),
        np.empty(_DEEPEST, np.uint64),
        np.empty(_DEEPEST),
        record(place=0, reach=0.0),
    )


@by_method
def may_want(seeker: Any, tree: Tree, cell: np.uint64) -> bool:
    """Whether a cell is worth measuring."""
    return True


@by_method
def wants(seeker: Any, tree: Tree, cell: np.uint64, gap: float) -> bool:
    """For a cell within reach. Refusing those whose points can only lose a tie keeps repeated points cheap."""
    return True


@by_method
def offer(seeker: Any, tree: Tree, walk: Walk, place: np.uint64, distance: float) -> None:
    """Another point within reach."""


@by_method
def bound(seeker: Any) -> float:
    """The greatest distance that the seeker may still want."""
    return np.inf


@inline
def stand_at(tree: Tree, walk: Walk, place: int, bound: float) -> None:
    dimensions = len(walk.point)
    for axis in range(dimensions):
        walk.point[axis] = walk.corner[axis] = tree.tiles[u64(place // LANES * dimensions + axis), u64(place % LANES)]
    walk.tally.place = place
    walk.tally.reach = widest_sum(tree.metric, bound)


@inline
def stand_on_leaf(tree: Tree, walk: Walk, leaf: int, bound: float) -> None:
    """For a seeker that looks only at cells."""
    stand_at(tree, walk, LANES * leaf, bound)
    for axis in range(len(walk.point)):
        walk.point[axis] = tree.lows[len(tree.firsts) // 2 + leaf, axis]
        walk.corner[axis] = tree.highs[len(tree.firsts) // 2 + leaf, axis]


@inline
def walk_outward(seeker: Any, tree: Tree, walk: Walk) -> None:
    """Through the point's own leaf, and then the other half of each cell that holds it."""
    own_leaf = walk.tally.place // LANES
    cell = u64(len(tree.firsts) // 2 + own_leaf)
    if may_want(seeker, tree, cell):
        scan_leaf(seeker, tree, walk, own_leaf)
    while cell > u64(1):
        gap = _gap(seeker, tree, walk, cell ^ u64(1))
        if gap <= walk.tally.reach:
            _descend(seeker, tree, walk, cell ^ u64(1), gap)
        cell >>= u64(1)


@inline
def _descend(seeker: Any, tree: Tree, walk: Walk, top: np.uint64, top_gap: float) -> None:
    """Depth first, and the nearer half before the other."""
    leaf_count = u64(len(tree.firsts) // 2)
    walk.cells[0], walk.gaps[0] = top, top_gap
    size = 1
    while size:
        size -= 1
        cell, gap = walk.cells[u64(size)], walk.gaps[u64(size)]
        if gap > walk.tally.reach or not wants(seeker, tree, cell, gap):
            continue
        if cell >= leaf_count:
            scan_leaf(seeker, tree, walk, i64(cell - leaf_count))
            continue
        low, high = u64(2) * cell, u64(2) * cell + u64(1)
        low_gap, high_gap = _gap(seeker, tree, walk, low), _gap(seeker, tree, walk, high)
        is_low_first = (low_gap < high_gap) | ((low_gap == high_gap) & (tree.firsts[low] < tree.firsts[high]))
        walk.cells[u64(size + is_low_first)], walk.gaps[u64(size + is_low_first)] = low, low_gap
        walk.cells[u64(size + 1 - is_low_first)], walk.gaps[u64(size + 1 - is_low_first)] = high, high_gap
        size += 2


@inline
def _gap(seeker: Any, tree: Tree, walk: Walk, cell: np.uint64) -> float:
    """It is added in the order of a point's own sum, and so rounds to no more than any of those."""
    if not may_want(seeker, tree, cell):
        return np.inf
    gap = 0.0
    for axis in range(len(walk.point)):
        below, above = tree.lows[cell, axis] - walk.corner[axis], walk.point[axis] - tree.highs[cell, axis]
        gap += term_of(tree.metric, max(below, above, 0.0))
    return gap


@inline
def gap_to_point(tree: Tree, walk: Walk, place: int) -> float:
    """The same for a single point."""
    gap = 0.0
    for axis in range(len(walk.point)):
        value = tree.tiles[u64(place // LANES * len(walk.point) + axis), u64(place % LANES)]
        gap += term_of(tree.metric, max(value - walk.corner[axis], walk.point[axis] - value, 0.0))
    return gap


@inline
def scan_leaf(seeker: Any, tree: Tree, walk: Walk, leaf: int) -> None:
    sums = sums_to_tile(tree.metric, walk.point, tree.tiles, leaf)
    filled = (u64(1) << u64(min(len(tree.vertices) - LANES * leaf, LANES))) - u64(1)
    near = filled & lanes.at_most(sums, walk.tally.reach)
    if near:
        lanes.store(walk.sums, 0, sums)
        while near:
            lane = u64(lowest_one(near))
            place = u64(LANES * leaf) + lane
            if place != u64(walk.tally.place):
                offer(seeker, tree, walk, place, distance_of(tree.metric, walk.sums[0, lane]))
            near &= near - u64(1)
        walk.tally.reach = min(walk.tally.reach, widest_sum(tree.metric, bound(seeker)))
