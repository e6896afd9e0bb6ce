"""A maximal independent set by Luby's algorithm."""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.engine.driver import Engine, Run, drive
from mpigraph.engine.frontier import enqueue
from mpigraph.engine.slot_sets import add_if
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.halo import is_own
from mpigraph.kernels.hashing import SEEDS, draw, hashes
from mpigraph.kernels.jit import inline
from mpigraph.kernels.machine import prefetch

_OUT = 0
_DROPPED_BITS = 56  # of a priority, which leaves one byte


def luby(lists: Adjacency, seed: int) -> Array:
    """A vertex joins when its priority beats those of all its undecided neighbours, which then drop out.

    Priorities are a hash of the seed and the vertex, so the set is the one that a greedy pass in their order would
    find. Work O((n + m)/P); O(log n) rounds; O(ghosts) bytes; memory O((n + m)/P).
    """
    key = (hashes(seed, lists.vertex_of) >> u64(_DROPPED_BITS)).astype(np.uint8) | 1
    contest = _Contest(key, lists.offsets[:-1].copy(), lists.vertex_of, seed % SEEDS)
    drive(lists, contest, Run(np.uint8, in_steps=True, to_readers=True))
    return key[lists.own] != _OUT


class _Contest(NamedTuple):
    """It both pulls and pushes, and so is an operation of its own."""

    key: Array  # of each slot: _OUT, or its priority's first byte made odd. So few bytes stay in the cache.
    next_arc: Array  # of each row; the neighbours before it are out or have a lower priority, and will stay so
    vertex_of: Array
    seed: int

    @inline
    def begin(self, engine: Engine, slot: int) -> None:
        _contend(self, engine, slot)

    @inline
    def visit(self, engine: Engine, slot: int) -> int:
        return _contend(self, engine, slot)

    @inline
    def fetch_value(self, slot: int) -> None:
        prefetch(self.key, slot)

    @inline
    def report(self, slot: int) -> int:
        return _OUT

    @inline
    def arrive(self, engine: Engine, slot: int, key: int) -> None:
        """An owner that hears of a vertex's dropping out passes that on to all its ghosts."""
        changed = engine.changed
        is_news = is_own(engine.border, slot) & (self.key[u64(slot)] != _OUT)
        changed.tally.size = add_if(changed, changed.tally.size, slot, is_news)
        self.key[u64(slot)] = key


@inline
def _contend(contest: _Contest, engine: Engine, slot: int) -> int:
    """Wait for the next step if some neighbour beats this slot, or else join. Returns the arcs scanned, roughly."""
    offsets, neighbours, first = engine.lists
    key, changed = contest.key, engine.changed
    if key[u64(slot)] == _OUT:
        return 0
    row = u64(slot - first)
    stop = u64(offsets[row + u64(1)])
    for arc in range(u64(contest.next_arc[row]), stop):
        if _beats(contest, neighbours[arc], u64(slot)):
            contest.next_arc[row] = arc
            enqueue(engine.frontier, slot)
            return 1
    size = changed.tally.size
    for arc in range(u64(offsets[row]), stop):
        size = add_if(changed, size, neighbours[arc], key[neighbours[arc]] != _OUT)
        key[neighbours[arc]] = _OUT
    changed.tally.size = size
    return i64(stop) - offsets[row]


@inline
def _beats(contest: _Contest, one: int, other: int) -> bool:
    if contest.key[one] != contest.key[other]:
        return bool(contest.key[one] > contest.key[other])
    return bool(draw(contest.seed, contest.vertex_of[one]) > draw(contest.seed, contest.vertex_of[other]))
