"""Pulling: in each step, the vertices that are due look at the values that their neighbours showed before that step.

All are due in the first step. Later a vertex is due if it has changed in the step before, or a neighbour has. A program
has `values` by slot, which hold what the vertices show, and the methods below.
"""

from typing import Any, NamedTuple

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
def open_step(program: Any, lists: Lists, due: Array) -> None:
    """Before these slots are updated."""


@by_method
def update(program: Any, slot: int, arcs: slice, step: int) -> bool:
    """Look at the values at the heads of these arcs. True if the slot has changed."""
    return False


@by_method
def show(program: Any, slot: int) -> Any:
    """The new value of an own slot that has changed."""


@inline
def gather(values: Array, heads: Array, arcs: slice, seen: Array) -> None:
    """Copy the values at the heads of these arcs to the front of `seen`."""
    for arc in range(arcs.start, arcs.stop):
        prefetch(values, ahead_in(heads, arc))
        seen[u64(arc - arcs.start)] = values[heads[u64(arc)]]


def pull_in_steps(lists: Adjacency, program: Any, **settings: Any) -> int | None:
    """Returns as `drive`, with the settings of `Run`.

    Work follows the lists of the vertices that are due; a round a step; an update for each reader of a changed vertex.
    """
    pulling = _Pulling(
        program=program,
        moved=slot_set(lists.slots),
        woken=slot_set(lists.slots),
        listers=lists.layouts.get("listers") or lists.room_by_slot(),
        tally=record(thin_passes=_PASSES_FOR_A_TRANSPOSE if "listers" in lists.layouts else 0),
    )

    def transpose(_: Array) -> None:
        listers_of(lists, pulling.listers)

    return drive(lists, pulling, Run(program.values.dtype, True, to_readers=True, when_paused=transpose, **settings))


def listers_of(lists: Adjacency, room: Lists) -> Lists:
    """For each slot, the rows that list it. They are written to `room` the first time, and then kept."""
    if "listers" not in lists.layouts:
        with lists.team.meter.phase("load"):
            lists.transpose_into(room)
            lists.layouts["listers"] = room
    return lists.layouts["listers"]


class _Pulling(NamedTuple):
    program: Any
    moved: SlotSet  # the slots that have changed in this step, ghosts included
    woken: SlotSet  # those that are found to be due
    listers: Lists  # for each slot, the rows that list it; filled in after enough `thin_passes`
    tally: Any

    @inline
    def begin(self, engine: Engine, slot: int) -> None:
        enqueue(engine.frontier, slot)

    @inline
    def visit(self, engine: Engine, slot: int) -> int:
        offsets, _, first = engine.lists
        arcs = slice(offsets[u64(slot - first)], offsets[u64(slot - first + 1)])
        if update(self.program, slot, arcs, engine.tally.step + 1):
            add(self.moved, slot)
            tell(engine, slot)
        return arcs.stop - arcs.start

    @inline
    def report(self, slot: int) -> Any:
        return show(self.program, slot)

    @inline
    def arrive(self, engine: Engine, ghost: int, value: Any) -> None:
        self.program.values[u64(ghost)] = value
        add(self.moved, ghost)

    @inline
    def open_round(self, engine: Engine) -> None:
        if self.moved.tally.size:
            _pass_on_changes(self, engine)
        if engine.tally.step < engine.tally.most_steps:
            queue, tally = engine.frontier.queue, engine.frontier.tally
            open_step(self.program, engine.lists, queue[tally.head : tally.tail])


@inline
def _pass_on_changes(pulling: _Pulling, engine: Engine) -> None:
    """Show the new values, and enqueue those who see them."""
    moved = pulling.moved
    is_thin = _WORDS_FOR_A_CHANGE * (moved.tally.size - 1) < len(moved.words)
    goes_backwards = is_thin and pulling.tally.thin_passes >= _PASSES_FOR_A_TRANSPOSE
    if not goes_backwards:
        _enqueue_by_looking(pulling, engine)
        pulling.tally.thin_passes += is_thin
        if is_thin and pulling.tally.thin_passes == _PASSES_FOR_A_TRANSPOSE:
            pause(engine)
    for slot in moved.taken[: take_all(moved)]:
        if is_own(engine.border, slot):
            engine.tally.slot = slot
            pulling.program.values[slot] = show(pulling.program, slot)
        if goes_backwards:
            _wake_listers(pulling, engine, slot)
    for slot in pulling.woken.taken[: take_own(engine, pulling.woken)]:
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
