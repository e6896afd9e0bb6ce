"""Pulling: in each step, the vertices that are due look at the values that their neighbours showed before that step.

All are due in the first step. Later a vertex is due if it has changed in the step before, or a neighbour has. A program
has `values` by slot, which hold what the vertices show, and the methods below.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.engine.driver import Engine, Run, drive, pause, take_own, tell
from mpigraph.engine.frontier import enqueue
from mpigraph.engine.scanning import ahead_in
from mpigraph.engine.slot_sets import SlotSet, add, slot_set, take_all
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.halo import is_own
from mpigraph.kernels.bits import has_bit
from mpigraph.kernels.jit import by_method, inline, record
from mpigraph.kernels.machine import prefetch

# A step is *thin* if less than one in so many of the bitmap's words holds a change. Those who are due are then best
# found from the changes, by lists that lead backwards. Making those takes about as long as so many passes over all.
_WORDS_FOR_A_CHANGE = 4
_PASSES_FOR_A_TRANSPOSE = 8


@by_method
def update(program: Any, slot: int, seen: Array, first_arc: int, step: int) -> bool:
    """Look at a copy of the neighbours' values, in vertex order. True if the slot has changed."""
    return False


@by_method
def show(program: Any, slot: int) -> Any:
    """The new value of an own slot that has changed."""


def pull_in_steps(lists: Adjacency, program: Any, **settings: Any) -> int | None:
    """Returns as `drive`, with the settings of `Run`.

    Work follows the lists of the vertices that are due; a round a step; an update for each reader of a changed vertex.
    """
    pulling = _Pulling(
        program=program,
        seen=np.empty(lists.max_degree, program.values.dtype),
        moved=slot_set(lists.slots),
        woken=slot_set(lists.slots),
        listers=lists.room_by_slot(),
        tally=record(thin_passes=0),
    )

    def transpose(_: Array) -> None:
        lists.transpose_into(pulling.listers)

    return drive(lists, pulling, Run(program.values.dtype, True, to_readers=True, when_paused=transpose, **settings))


class _Pulling(NamedTuple):
    program: Any
    seen: Array  # room for one vertex's neighbours' values
    moved: SlotSet  # the slots that have changed in this step, ghosts included
    woken: SlotSet  # those that are found to be due
    listers: Lists  # for each slot, the rows that list it; filled in after enough `thin_passes`
    tally: Any

    @inline
    def begin(self, engine: Engine, slot: int) -> None:
        enqueue(engine.frontier, slot)

    @inline
    def visit(self, engine: Engine, slot: int) -> int:
        offsets, neighbours, first = engine.lists
        values = self.program.values
        start = offsets[u64(slot - first)]
        degree = offsets[u64(slot - first + 1)] - start
        for place in range(degree):
            prefetch(values, ahead_in(neighbours, start + place))
            self.seen[u64(place)] = values[neighbours[u64(start + place)]]
        if update(self.program, slot, self.seen[:degree], start, engine.tally.step + 1):
            add(self.moved, slot)
            tell(engine, slot)
        return degree

    @inline
    def report(self, slot: int) -> Any:
        return show(self.program, slot)

    @inline
    def arrive(self, engine: Engine, ghost: int, value: Any) -> None:
        self.program.values[u64(ghost)] = value
        add(self.moved, ghost)

    @inline
    def open_round(self, engine: Engine) -> None:
        moved = self.moved
        if moved.tally.size == 0:
            return
        is_thin = _WORDS_FOR_A_CHANGE * (moved.tally.size - 1) < len(moved.words)
        goes_backwards = is_thin and self.tally.thin_passes >= _PASSES_FOR_A_TRANSPOSE
        if not goes_backwards:
            _enqueue_by_looking(self, engine)
            self.tally.thin_passes += is_thin
            if is_thin and self.tally.thin_passes == _PASSES_FOR_A_TRANSPOSE:
                pause(engine)
        for slot in moved.taken[: take_all(moved)]:
            if is_own(engine.border, slot):
                engine.tally.slot = slot
                self.program.values[slot] = show(self.program, slot)
            if goes_backwards:
                _wake_listers(self, engine, slot)
        for slot in self.woken.taken[: take_own(engine, self.woken)]:
            enqueue(engine.frontier, slot)


@inline
def _enqueue_by_looking(pulling: _Pulling, engine: Engine) -> None:
    """Where many have changed, a row soon meets one in its list."""
    offsets, neighbours, first = engine.lists
    for row in range(len(offsets) - 1):
        is_due = has_bit(pulling.moved.words, first + row)
        arc = offsets[row]
        while not is_due and arc < offsets[row + 1]:
            is_due = has_bit(pulling.moved.words, neighbours[u64(arc)])
            arc += 1
        if is_due:
            enqueue(engine.frontier, first + row)


@inline
def _wake_listers(pulling: _Pulling, engine: Engine, slot: int) -> None:
    offsets, rows, _ = pulling.listers
    if is_own(engine.border, slot):
        add(pulling.woken, slot)
    for row in rows[offsets[slot] : offsets[slot + 1]]:
        add(pulling.woken, i64(row) + engine.lists.first)
