"""Settling: each vertex takes its final value once, as soon as the neighbours that it must wait for have theirs.

A vertex waits for one neighbour at a time, and then goes on along its list from there. So it is in at most one chain
of waiters, and all its waiting costs one pass over its list. A program has `values` by slot, and the methods below.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.engine.driver import Engine, Run, drive, tell
from mpigraph.engine.frontier import enqueue
from mpigraph.graph.adjacency import Adjacency
from mpigraph.kernels.jit import by_method, inline

_NOBODY = 0  # ends a chain, in which rows count from 1


@by_method
def must_wait(program: Any, slot: int, neighbour: int, arc: int) -> bool:
    """Whether the slot needs the value of the neighbour on this arc, and that is not final yet."""
    return False


@by_method
def settle(program: Any, slot: int, arcs: range) -> None:
    """Set the slot's value. These are the arcs of its list."""


def settle_all(lists: Adjacency, program: Any, slots: Array) -> None:
    """Settle these own slots, which seldom wait if they are given in the order in which they depend on each other.

    Work O((n + m)/P); at most a round for each step of the longest chain of waiting; O(ghosts) bytes.
    """
    index = lists.neighbours.dtype
    waiting = _Settling(
        program, lists.offsets[:-1].copy(), np.zeros(lists.slots, index), np.empty(lists.blocks.count, index)
    )
    drive(lists, waiting, Run(program.values.dtype, in_steps=False, to_readers=True, seeds=slots))


class _Settling(NamedTuple):
    program: Any
    next_arc: Array  # of each row; it need not wait for the neighbours before that
    first_waiter: Array  # of each slot
    next_waiter: Array  # of each row

    @inline
    def begin(self, engine: Engine, slot: int) -> None:
        enqueue(engine.frontier, slot)

    @inline
    def visit(self, engine: Engine, slot: int) -> int:
        offsets, neighbours, first = engine.lists
        row = u64(slot - first)
        resumed_at = self.next_arc[row]
        stop = offsets[row + u64(1)]
        for arc in range(u64(resumed_at), u64(stop)):
            neighbour = neighbours[arc]
            if must_wait(self.program, slot, neighbour, arc):
                self.next_arc[row] = arc
                self.next_waiter[row] = self.first_waiter[neighbour]
                self.first_waiter[neighbour] = row + u64(1)
                return i64(arc) - resumed_at
        settle(self.program, slot, range(u64(offsets[row]), u64(stop)))
        tell(engine, slot)
        _wake_waiters(self, engine, slot)
        return stop - resumed_at

    @inline
    def report(self, slot: int) -> Any:
        return self.program.values[slot]

    @inline
    def arrive(self, engine: Engine, ghost: int, value: Any) -> None:
        self.program.values[u64(ghost)] = value
        _wake_waiters(self, engine, ghost)


@inline
def _wake_waiters(settling: _Settling, engine: Engine, slot: int) -> None:
    waiter = i64(settling.first_waiter[u64(slot)])
    while waiter != _NOBODY:
        enqueue(engine.frontier, engine.lists.first + waiter - 1)
        waiter = i64(settling.next_waiter[u64(waiter - 1)])
