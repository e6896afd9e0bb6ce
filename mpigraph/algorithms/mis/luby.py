"""A maximal independent set by Luby's algorithm."""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.engine.driver import Engine, Run, drive, tell
from mpigraph.engine.frontier import enqueue
from mpigraph.engine.slot_sets import add_if
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.halo import is_own
from mpigraph.kernels.hashing import hashes
from mpigraph.kernels.jit import inline


def luby(lists: Adjacency, seed: int) -> Array:
    """A vertex joins when its priority beats those of all its undecided neighbours, which then drop out.

    Priorities are a hash of the seed and the vertex, so the set is the one that a greedy pass in their order would
    find. Work O((n + m)/P); O(log n) rounds; O(ghosts) bytes; memory O((n + m)/P).
    """
    contest = _Contest(hashes(seed, lists.vertex_of), np.zeros(lists.slots, bool), lists.offsets[:-1].copy())
    drive(lists, contest, Run(bool, in_steps=True, to_readers=True))
    return ~contest.is_out[lists.own]


class _Contest(NamedTuple):
    """It both pulls and pushes, and so is an operation of its own."""

    priority: Array  # of each slot
    is_out: Array  # of each slot: a neighbour has joined the set
    next_arc: Array  # of each row; the neighbours before it are out or have a lower priority, and will stay so

    @inline
    def begin(self, engine: Engine, slot: int) -> None:
        enqueue(engine.frontier, slot)

    @inline
    def visit(self, engine: Engine, slot: int) -> int:
        offsets, neighbours, first = engine.lists
        row = u64(slot - first)
        if self.is_out[u64(slot)]:
            return 0
        stop = u64(offsets[row + u64(1)])
        for arc in range(u64(self.next_arc[row]), stop):
            if not self.is_out[neighbours[arc]] and self.priority[neighbours[arc]] > self.priority[u64(slot)]:
                self.next_arc[row] = arc
                enqueue(engine.frontier, slot)  # for the next step
                return 1
        size = engine.changed.tally.size
        for arc in range(u64(offsets[row]), stop):
            size = add_if(engine.changed, size, neighbours[arc], not self.is_out[neighbours[arc]])
            self.is_out[neighbours[arc]] = True
        engine.changed.tally.size = size
        return i64(stop) - offsets[row]

    @inline
    def report(self, slot: int) -> bool:
        return True

    @inline
    def arrive(self, engine: Engine, slot: int, is_out: bool) -> None:
        """An owner that hears of a vertex's dropping out passes that on to all its ghosts."""
        if is_own(engine.border, slot) and not self.is_out[slot]:
            tell(engine, slot)
        self.is_out[slot] = is_out
