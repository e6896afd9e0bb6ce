"""Each point's nearest others. Equally near ones go in vertex order."""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, u64
from mpigraph.graph.spatial.tree import Tree, is_tree_useful
from mpigraph.graph.spatial.walking import Walk, new_walk, scan_leaf, stand_at, walk_outward
from mpigraph.kernels import lanes
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.lanes import LANES
from mpigraph.kernels.machine import count_ones
from mpigraph.kernels.metrics import distance_of, sums_to_tile, widest_sum
from mpigraph.parallel.partition import Blocks

ENTRIES_A_CALL = 1 << 18  # a few hundredths of a second, between reports of progress
_PAIRS_A_CALL = 1 << 23  # the same where every pair is measured
_CACHED_COORDINATES = 1 << 14  # fit in any second-level cache


class Neighbours(NamedTuple):
    """A row for each of some points, with the nearest first."""

    places: Array
    distances: Array


def nearest(tree: Tree, own: Blocks, count: int) -> Neighbours:
    """For this rank's places. There must be more than `count` points.

    Work O(k log n) a point in few dimensions, and O(nd) in many, where all pairs are measured. It does not communicate.
    """
    neighbours = Neighbours(np.zeros((own.count, count), np.uint32), np.full((own.count, count), np.inf))
    is_useful = is_tree_useful(own.total, tree.lows.shape[1])
    batch = 1 + (ENTRIES_A_CALL // count if is_useful else _PAIRS_A_CALL // own.total)
    progress = own.team.progress("neighbours", own.count, "points")
    for step in own.steps(batch):
        found = Neighbours(neighbours.places[step], neighbours.distances[step])
        (_walk_from_each if is_useful else _scan_all)(tree, new_walk(tree), own.start + step.start, found)
        progress.reach(step.stop)
    return neighbours


class _Nearest(NamedTuple):
    """One point's row."""

    places: Array
    distances: Array

    @inline
    def wants(self, tree: Tree, cell: np.uint64, gap: float) -> bool:
        may_win_ties = tree.firsts[cell] < tree.vertices[self.places[-1]]
        return may_win_ties or distance_of(tree.metric, gap) < self.distances[-1]

    @inline
    def offer(self, tree: Tree, walk: Walk, place: np.uint64, distance: float) -> None:
        insert(tree, self.places, self.distances, place, distance)

    @inline
    def bound(self) -> float:
        return self.distances[-1]


@inline
def insert(tree: Tree, places: Array, distances: Array, place: np.uint64, distance: float) -> None:
    """Into a sorted list, whose last item drops out; unless that comes before the new one."""
    at = u64(len(places) - 1)
    if not _precedes(tree, place, distance, places[at], distances[at]):
        return
    while at and _precedes(tree, place, distance, places[at - u64(1)], distances[at - u64(1)]):
        places[at], distances[at] = places[at - u64(1)], distances[at - u64(1)]
        at -= u64(1)
    places[at], distances[at] = place, distance


@inline
def _precedes(tree: Tree, place: np.uint64, distance: float, rival: int, rivals_distance: float) -> bool:
    return distance < rivals_distance or (distance == rivals_distance and tree.vertices[place] < tree.vertices[rival])


@kernel
def _walk_from_each(tree: Tree, walk: Walk, start: int, found: Neighbours) -> None:
    for row in range(len(found.places)):
        stand_at(tree, walk, start + row, np.inf)
        _reach_by_own_leaf(tree, walk, found.places.shape[1])
        walk_outward(_Nearest(found.places[row], found.distances[row]), tree, walk)


@inline
def _reach_by_own_leaf(tree: Tree, walk: Walk, count: int) -> None:
    """Find the least sum that takes in enough of that leaf. Counting in lanes costs less than the insertions saved."""
    leaf = walk.tally.place // LANES
    if LANES * (leaf + 1) <= len(tree.vertices) and count < LANES:
        sums = sums_to_tile(tree.metric, walk.point, tree.tiles, leaf)
        lanes.store(walk.sums, 0, sums)
        least = np.inf
        for total in walk.sums[0]:
            least = min(least, total if count_ones(lanes.at_most(sums, total)) > count else np.inf)
        walk.tally.reach = widest_sum(tree.metric, distance_of(tree.metric, least))


@kernel
def _scan_all(tree: Tree, walk: Walk, start: int, found: Neighbours) -> None:
    """A run of leaves serves all rows while it is in the cache."""
    leaf_count = (len(tree.vertices) + LANES - 1) // LANES
    run = _CACHED_COORDINATES // (LANES * len(walk.point)) + 1
    for first_leaf in range(0, leaf_count, run):
        for row in range(len(found.places)):
            stand_at(tree, walk, start + row, found.distances[row, -1])
            for leaf in range(first_leaf, min(first_leaf + run, leaf_count)):
                scan_leaf(_Nearest(found.places[row], found.distances[row]), tree, walk, leaf)
