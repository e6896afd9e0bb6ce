"""Pushing: each slot of the frontier sends a message along each of its arcs, and the heads take the messages in.

A ghost takes them like any slot. What it has gathered goes to its owner once a round, as one further message. A program
has the methods below. Its arrays go by slot, and the one that `take` changes is called `values`.
"""

from typing import Any, NamedTuple

from mpigraph.arrays import Array, i64, u64
from mpigraph.engine import driver
from mpigraph.engine.driver import Engine, Run, drive, pause, reschedule, take_own, tell
from mpigraph.engine.frontier import due_count, schedule
from mpigraph.engine.scanning import VALUES_AHEAD, ahead_in
from mpigraph.engine.slot_sets import add_if
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.halo import is_own
from mpigraph.kernels.bits import add_bit, bitmap, has_bit, remove_bit
from mpigraph.kernels.jit import by_method, inline
from mpigraph.kernels.machine import prefetch


class Moment(NamedTuple):
    """When some messages were sent."""

    step: int  # from 1
    bucket: int


@by_method
def start(program: Any, slot: int) -> bool:
    """Only in steps: whether an own slot is on the first frontier."""
    return True


@by_method
def leave(program: Any, slot: int, moment: Moment) -> None:
    """Only in steps: a slot leaves the frontier, and is about to send."""


@by_method
def message(program: Any, slot: int, arc: int) -> Any:
    """What a slot sends along one of its arcs."""


@by_method
def take(program: Any, slot: int, value: Any) -> bool:
    """Combine a message with those before it, in a way that does not depend on their order. True if that is news."""
    return False


@by_method
def receive(program: Any, slot: int, moment: Moment) -> bool:
    """Only in steps: after all of a step's messages, whether an own slot that has had news joins the frontier."""
    return True


@by_method
def fetch_receive(program: Any, slot: int) -> None:
    """Start loading into the cache whatever `receive` reads besides `values`."""


@by_method
def priority(program: Any, slot: int) -> int:
    """If the run `has_buckets`, a slot that joins the frontier waits until none has a lesser priority.

    That may change only as the slot joins again.
    """
    return 0


# A program's `report(ghost)` is the message that a ghost with news sends to its owner. If that reads more than
# `values`, the program may have a `fetch_report` too.


def push_in_steps(lists: Adjacency, program: Any, value_type: Any, **settings: Any) -> int | None:
    """All slots that are due send, and then all that have news receive. Returns as `drive`, with the settings of `Run`.

    `when_paused` is called before the slots send. Work follows the arcs that are used; a round for each step and each
    bucket; one update a step for each ghost with news.
    """
    run = Run(value_type, in_steps=True, **settings)
    return drive(lists, _InSteps(program, pauses=run.when_paused is not None), run)


def push_at_once(lists: Adjacency, program: Any, value_type: Any, **settings: Any) -> None:
    """From the `seeds` on, a slot joins the frontier as soon as it has news, and no rank waits for the others."""
    run = Run(value_type, in_steps=False, **settings)
    drive(lists, _AtOnce(program, is_queued=bitmap(lists.slots)), run)


class _InSteps(NamedTuple):
    program: Any
    pauses: bool

    @inline
    def begin(self, engine: Engine, slot: int) -> None:
        if start(self.program, slot):
            reschedule(self, engine, slot)

    @inline
    def reschedule(self, engine: Engine, slot: int) -> None:
        schedule(engine.frontier, slot, priority(self.program, slot))

    @inline
    def visit(self, engine: Engine, slot: int) -> int:
        offsets, heads, first = engine.lists
        arcs = range(u64(offsets[u64(slot - first)]), u64(offsets[u64(slot - first + 1)]))
        leave(self.program, slot, Moment(engine.tally.step + 1, engine.frontier.tally.bucket))
        for arc in range(arcs.start, min(arcs.start + u64(VALUES_AHEAD), arcs.stop)):
            prefetch(self.program.values, heads[arc])
        size = engine.changed.tally.size
        for arc in arcs:
            prefetch(self.program.values, heads[min(arc + u64(VALUES_AHEAD), arcs.stop - u64(1))])
            head = heads[arc]
            size = add_if(engine.changed, size, head, take(self.program, head, message(self.program, slot, arc)))
        engine.changed.tally.size = size
        return i64(len(arcs))

    @inline
    def fetch_report(self, ghost: int) -> None:
        prefetch(self.program.values, ghost)
        driver.fetch_report(self.program, ghost)

    @inline
    def report(self, ghost: int) -> Any:
        return driver.report(self.program, ghost)

    @inline
    def arrive(self, engine: Engine, slot: int, value: Any) -> None:
        changed = engine.changed
        changed.tally.size = add_if(changed, changed.tally.size, slot, take(self.program, u64(slot), value))

    @inline
    def open_round(self, engine: Engine) -> None:
        moment = Moment(engine.tally.step, engine.frontier.tally.bucket)
        with_news = engine.changed.taken[: take_own(engine, engine.changed)]
        for place in range(len(with_news)):
            coming = ahead_in(with_news, place)
            prefetch(self.program.values, coming)
            prefetch(engine.frontier.level_of, coming)
            fetch_receive(self.program, coming)
            slot = engine.tally.slot = with_news[place]
            if receive(self.program, slot, moment):
                reschedule(self, engine, slot)
        if self.pauses and due_count(engine.frontier):
            pause(engine)


class _AtOnce(NamedTuple):
    program: Any
    is_queued: Array  # a bitmap

    @inline
    def begin(self, engine: Engine, slot: int) -> None:
        reschedule(self, engine, slot)

    @inline
    def reschedule(self, engine: Engine, slot: int) -> None:
        if not has_bit(self.is_queued, slot) and schedule(engine.frontier, slot, priority(self.program, slot)):
            add_bit(self.is_queued, slot)

    @inline
    def visit(self, engine: Engine, slot: int) -> int:
        offsets, heads, first = engine.lists
        arcs = range(u64(offsets[u64(slot - first)]), u64(offsets[u64(slot - first + 1)]))
        remove_bit(self.is_queued, slot)
        for arc in arcs:
            head = heads[arc]
            if take(self.program, head, message(self.program, slot, arc)):
                if is_own(engine.border, head):
                    reschedule(self, engine, head)
                else:
                    tell(engine, head)
        return i64(len(arcs))

    @inline
    def report(self, ghost: int) -> Any:
        return driver.report(self.program, ghost)

    @inline
    def arrive(self, engine: Engine, slot: int, value: Any) -> None:
        if take(self.program, u64(slot), value):
            reschedule(self, engine, slot)
