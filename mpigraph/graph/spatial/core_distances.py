"""Each point's distance to its kth nearest other, without a sorted list of those, which would cost k² a point."""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, u64
from mpigraph.graph.spatial.nearest import ENTRIES_A_CALL, nearest
from mpigraph.graph.spatial.tree import Tree
from mpigraph.graph.spatial.walking import Walk, new_walk, stand_at, walk_outward
from mpigraph.kernels.jit import inline, kernel, record
from mpigraph.kernels.metrics import distance_of
from mpigraph.kernels.sorting import select
from mpigraph.parallel.partition import Blocks

_SHORT_LIST = 16  # up to so many, keeping it sorted is quicker


def core_distances(tree: Tree, own: Blocks, count: int) -> Array:
    """For this rank's places. Work O(k + log n) a point in few dimensions. It does not communicate."""
    if count <= _SHORT_LIST:
        return nearest(tree, own, count).distances[:, -1].copy()
    cores = np.empty(own.count)
    seeker = _Kth(count, np.empty(2 * count), record(size=0, bound=0.0))
    progress = own.team.progress("neighbours", own.count, "points")
    for step in own.steps(1 + ENTRIES_A_CALL // count):
        _walk_from_each(seeker, tree, new_walk(tree), own.start + step.start, cores[step])
        progress.reach(step.stop)
    return cores


class _Kth(NamedTuple):
    """It collects distances in any order. Whenever its room is full, it keeps the lesser half."""

    wanted: int
    room: Array
    tally: Any  # the `size` that is in use, and the `bound` below which a distance can still matter

    @inline
    def wants(self, tree: Tree, cell: np.uint64, gap: float) -> bool:
        return distance_of(tree.metric, gap) < self.tally.bound

    @inline
    def offer(self, tree: Tree, walk: Walk, place: np.uint64, distance: float) -> None:
        self.room[u64(self.tally.size)] = distance
        self.tally.size += distance < self.tally.bound
        if self.tally.size == len(self.room):
            self.tally.bound = select(self.room, self.wanted - 1)
            self.tally.size = self.wanted

    @inline
    def bound(self) -> float:
        return self.tally.bound


@kernel
def _walk_from_each(seeker: _Kth, tree: Tree, walk: Walk, start: int, cores: Array) -> None:
    for row in range(len(cores)):
        seeker.tally.size, seeker.tally.bound = 0, np.inf
        stand_at(tree, walk, start + row, np.inf)
        walk_outward(seeker, tree, walk)
        cores[row] = select(seeker.room[: seeker.tally.size], seeker.wanted - 1)
