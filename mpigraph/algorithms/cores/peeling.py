"""Core numbers by peeling."""

import math
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.common.costs import Cost, Shape, log2
from mpigraph.arrays import Array
from mpigraph.engine.pushing import Moment, push_in_steps
from mpigraph.graph.adjacency import Adjacency
from mpigraph.kernels.jit import inline, record
from mpigraph.kernels.machine import prefetch
from mpigraph.parallel.exchange import vote_bytes


def peeling(lists: Adjacency) -> tuple[Array, Array]:
    """For rising k, remove the vertices of degree at most k in waves, until none is left. Their core number is k.

    Once k reaches twice the mean degree, at most half of the vertices are left, and they get lists of their own. On a
    graph with hubs, most of the work then stays in the cache. Work O((n + m)/P) for each of those few stages; a round
    for each wave and each k; O(m/P) bytes at worst; memory O((n + m)/P).
    """
    rows = np.arange(lists.blocks.count)  # of the vertices that are left
    core, wave = np.empty((2, len(rows)), np.int64)
    while True:
        stage = _peel_below(lists, 2 * lists.team.sum(len(lists.neighbours)) // max(lists.blocks.total, 1) + 1)
        core[rows] = stage.core[lists.own]
        wave[rows] = stage.wave[lists.own]
        is_left = stage.values[lists.own] >= 0
        if not lists.team.any(is_left.any()):
            return core, wave
        rows = rows[is_left]
        lists = lists.among(is_left)


def _peel_below(lists: Adjacency, limit: int) -> "_Peeling":
    signed = np.int32 if lists.blocks.total < 2**31 else np.int64
    degree = lists.spread(lists.degrees().astype(signed))
    core, wave = np.empty((2, lists.slots), signed)
    stage = _Peeling(degree, degree.copy(), core, wave, limit, record(k=0))
    push_in_steps(lists, stage, signed, has_buckets=True, task="cores")
    return stage


class _Peeling(NamedTuple):
    # Each slot's degree among the vertices that are left, or less than 0 once it is removed. A ghost's counts only this
    # rank's removals, and so may be too high.
    values: Array
    reported: Array  # a ghost's degree when its owner was last told
    core: Array
    wave: Array  # the step in which it was removed
    limit: int  # the k at which this stage ends
    tally: Any  # the last `k` at which this rank has removed a vertex

    @inline
    def start(self, slot: int) -> bool:
        return self.values[slot] < self.limit

    @inline
    def priority(self, slot: int) -> int:
        return self.values[slot]

    @inline
    def leave(self, slot: int, moment: Moment) -> None:
        self.core[slot] = self.tally.k = moment.bucket
        self.wave[slot] = moment.step
        self.values[slot] = -1

    @inline
    def message(self, slot: int, arc: int) -> int:
        return 1

    @inline
    def take(self, slot: int, removed_neighbours: int) -> bool:
        """A degree that is down to k already has no news. That spares most updates for ghosts that have gone."""
        degree = self.values[slot]
        self.values[slot] = degree - removed_neighbours
        return degree > self.tally.k

    @inline
    def receive(self, slot: int, moment: Moment) -> bool:
        return (self.values[slot] >= 0) & (self.values[slot] < self.limit)

    @inline
    def fetch_report(self, ghost: int) -> None:
        prefetch(self.reported, ghost)

    @inline
    def report(self, ghost: int) -> int:
        removed_neighbours = self.reported[ghost] - self.values[ghost]
        self.reported[ghost] = self.values[ghost]
        return removed_neighbours


def peeling_cost(shape: Shape, ranks: int) -> Cost:
    """The plain numbers in this formula are rules of thumb."""
    own = shape.order / ranks
    ghosts = shape.ghosts(ranks)
    leaving_arcs = shape.cut(ranks) * shape.arcs / ranks
    has_hubs = shape.busy > 0
    waves = math.sqrt(shape.arcs) / 4 if has_hubs else shape.levels / 3 + shape.degree * log2(shape.order) / 4
    updates = min((0.2 if has_hubs else 0.5) * leaving_arcs, waves * ghosts) + ghosts / 2
    return Cost(
        steps=2 * shape.arcs / ranks + 20 * own,
        rounds=waves,
        bytes=2 * shape.index_bytes * updates + vote_bytes(1, ranks) * waves,
        memory=56 * own + 24 * ghosts,
    )
