"""The one loop of rounds, which is compiled anew for each operation and program.

In a round, a rank takes in the updates that have arrived, visits its frontier, and sends an update for each slot that
it has to *tell* of: to the owner for a ghost, and to the readers for an own vertex. A slot is told once however often
it has changed, so the outbox cannot overflow.

*In steps*, a round visits exactly the slots that were due at its start, and all ranks open each bucket together. What
happens is then the same at any rank count. Otherwise a rank goes on by itself for a stride, which takes fewer rounds,
and suits a program whose answer does not depend on the order of the visits.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from mpigraph.arrays import INT64_MAX, Array, i64
from mpigraph.engine.frontier import (
    NO_BUCKET,
    Frontier,
    dequeue,
    due_count,
    new_frontier,
    next_bucket,
    open_bucket,
    rewind,
)
from mpigraph.engine.scanning import ahead_in, look_ahead, stride
from mpigraph.engine.slot_sets import SlotSet, add, slot_set, take_out
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.halo import Border, Readers, no_readers, update_for_owner, update_for_reader
from mpigraph.kernels.jit import by_method, inline, kernel, record
from mpigraph.kernels.machine import prefetch
from mpigraph.parallel.exchange import Exchange, Mailbox, arrivals, count_scanned, finish, next_round, repeat_round

_FAILED = -INT64_MAX  # the vote of a rank whose program has raised an exception; it is below every bucket
_ROWS_FOR_ONE_DUE = 4  # a fuller step runs through the lists nearly in order, which the CPU foresees by itself


class Engine(NamedTuple):
    """One rank's part of a run, which the driver shares with the operation."""

    lists: Lists
    frontier: Frontier
    changed: SlotSet  # the slots to tell of. Where own ones have no readers, they stay for the operation to take out.
    border: Border
    readers: Readers
    tally: Any  # see `_new_engine`


@dataclass
class Run:
    """How an operation is to be driven."""

    value_type: DTypeLike  # of an update
    in_steps: bool
    has_buckets: bool = False
    to_readers: bool = False
    seeds: Array | None = None  # the own slots to `begin` with, in order; by default all
    most_steps: int = INT64_MAX
    when_paused: Callable[[Array], None] | None = None  # takes the slots that are due, and must not communicate
    task: str = ""  # under which progress is shown


# What an operation can do. Each of these calls its method of the same name, if it has one.


@by_method
def begin(operation: Any, engine: Engine, slot: int) -> None:
    """Before the first visit: put a seed on the frontier, or not."""


@by_method
def reschedule(operation: Any, engine: Engine, slot: int) -> None:
    """With buckets: schedule a waiting slot again, with the priority that it was last scheduled with."""


@by_method
def arrive(operation: Any, engine: Engine, slot: int, value: Any) -> None:
    """Take in what another rank has told of a slot."""


@by_method
def open_round(operation: Any, engine: Engine) -> None:
    """After the arrivals, and before the visits."""


@by_method
def visit(operation: Any, engine: Engine, slot: int) -> int:
    """Deal with a slot of the frontier. Returns the number of arcs scanned."""
    return 0


@by_method
def report(operation: Any, slot: int) -> Any:
    """The value to tell of a slot."""


@by_method
def fetch_value(operation: Any, slot: int) -> None:
    """Start loading into the cache what `arrive` will need for this slot."""
    prefetch(operation.program.values, slot)


@by_method
def fetch_report(operation: Any, ghost: int) -> None:
    """The same for `report`."""


@inline
def tell(engine: Engine, slot: int) -> None:
    add(engine.changed, slot)


@inline
def pause(engine: Engine) -> None:
    """From `open_round`: have `when_paused` called before the visits."""
    engine.tally.is_paused = True


@inline
def take_own(engine: Engine, members: SlotSet) -> int:
    """Move the set's own slots to its `taken`. Returns how many they are."""
    return take_out(members, engine.border.first, engine.border.first + engine.border.rows, True)


def drive(lists: Adjacency, operation: Any, run: Run) -> int | None:
    """Go on until no rank has anything left to do. Returns the number of steps, or None if `most_steps` were too few.

    Collective. An exception on one rank is raised on all, with the `position` of the vertex that was being dealt with.
    """
    engine = _new_engine(lists, run)
    seeds = np.arange(lists.own.start, lists.own.stop) if run.seeds is None else run.seeds
    exchange = lists.halo.exchange(to_readers=run.to_readers, value=np.dtype(run.value_type))
    progress = lists.team.progress(run.task or "rounds", None, "steps" if run.in_steps else "rounds")

    def between_calls() -> None:
        if engine.tally.is_paused and run.when_paused is not None:
            run.when_paused(engine.frontier.queue[engine.frontier.tally.head : engine.frontier.tally.tail])
        progress.reach(int(engine.tally.step))

    failure = None
    try:
        exchange.run(_drive, operation, engine, seeds, vote=[engine.frontier.tally.bucket], report=between_calls)
    except Exception as error:
        failure = error
        vars(failure)["position"] = int(engine.tally.slot) - lists.first + lists.blocks.start
        _vote_to_give_up(exchange)
    if exchange.mailbox.wire.agreed[0] == _FAILED:
        with lists.team.together():
            if failure is not None:
                raise failure
    return int(engine.tally.step) if engine.tally.step <= run.most_steps else None


def _new_engine(lists: Adjacency, run: Run) -> Engine:
    tally = record(
        in_steps=run.in_steps,
        opens_buckets=run.in_steps and run.has_buckets,  # together with the other ranks
        stride=INT64_MAX if run.in_steps else stride(),
        step=-1,  # how many are complete; the opening round makes it 0
        most_steps=run.most_steps,
        has_begun=False,
        is_paused=False,
        slot=lists.first,  # that is being dealt with
    )
    return Engine(
        lists=lists.lists,
        frontier=new_frontier(lists, has_buckets=run.has_buckets),
        changed=slot_set(lists.slots),
        border=lists.halo.new_border(),
        readers=lists.halo.readers if run.to_readers and lists.team.size > 1 else no_readers(lists.vertex_of.dtype),
        tally=tally,
    )


def _vote_to_give_up(exchange: Exchange) -> None:
    """The other ranks are waiting for this one's next round."""
    wire = exchange.mailbox.wire
    wire.ends[:] = wire.starts[:-1]
    wire.vote[0] = _FAILED
    exchange.one_round()


@kernel
def _drive(operation: Any, engine: Engine, seeds: Array, mailbox: Mailbox) -> None:
    tally = engine.tally
    while next_round(mailbox):
        if tally.is_paused:
            tally.is_paused = False
        else:
            if not _follow_vote(operation, engine, mailbox.wire.agreed[0]):
                finish(mailbox)
                return
            if not tally.has_begun:
                tally.has_begun = True
                for slot in seeds:
                    tally.slot = slot
                    begin(operation, engine, slot)
            _take_updates(operation, engine, arrivals(mailbox))
            open_round(operation, engine)
            if tally.is_paused:
                repeat_round(mailbox)
                return
        was_due = due_count(engine.frontier) > 0
        if tally.step < tally.most_steps:
            count_scanned(mailbox, _visit_frontier(operation, engine))
        _write_updates(operation, engine, mailbox)
        is_busy = was_due if tally.in_steps else due_count(engine.frontier) > 0
        mailbox.wire.vote[0] = engine.frontier.tally.bucket if is_busy else next_bucket(engine.frontier)


@inline
def _follow_vote(operation: Any, engine: Engine, agreed: int) -> bool:
    """A rank votes for the current bucket if it has work in it, or else for its next. False if the run must end."""
    frontier, tally = engine.frontier, engine.tally
    if agreed == _FAILED:
        return False
    if agreed == frontier.tally.bucket or not tally.opens_buckets:
        tally.step += 1
    else:
        _open(operation, engine, agreed)
    return tally.step <= tally.most_steps


@inline
def _open(operation: Any, engine: Engine, bucket: int) -> None:
    for slot in engine.frontier.on_levels.taken[: open_bucket(engine.frontier, bucket)]:
        reschedule(operation, engine, slot)


@inline
def _take_updates(operation: Any, engine: Engine, updates: Array) -> None:
    for place in range(len(updates)):
        fetch_value(operation, ahead_in(updates, place).slot)
        arrive(operation, engine, i64(updates[place].slot), updates[place].value)


@inline
def _visit_frontier(operation: Any, engine: Engine) -> int:
    """Returns the number of arcs scanned, in which a vertex counts as one."""
    frontier, tally = engine.frontier, engine.tally
    visits_left = due_count(frontier) if tally.in_steps else INT64_MAX
    is_scattered = not tally.in_steps or _ROWS_FOR_ONE_DUE * visits_left < engine.border.rows
    scanned = 0
    while visits_left and scanned < tally.stride:
        if due_count(frontier):
            if is_scattered:
                look_ahead(engine.lists, frontier.queue[: frontier.tally.tail], frontier.tally.head, None)
            slot = tally.slot = dequeue(frontier)
            scanned += 1 + visit(operation, engine, slot)
            visits_left -= 1
        elif next_bucket(frontier) != NO_BUCKET:
            _open(operation, engine, next_bucket(frontier))
        else:
            break
    if tally.in_steps:
        rewind(frontier)  # so that each step uses the same memory
    return scanned


@inline
def _write_updates(operation: Any, engine: Engine, mailbox: Mailbox) -> None:
    changed, border, readers = engine.changed, engine.border, engine.readers
    if len(border.vertex_of) > border.rows:
        ghosts = changed.taken[: take_out(changed, border.first, border.first + border.rows, False)]
        for place in range(len(ghosts)):
            fetch_report(operation, ahead_in(ghosts, place))
            update_for_owner(border, mailbox, ghosts[place]).value = report(operation, ghosts[place])
    if len(readers.ranks):
        for slot in changed.taken[: take_own(engine, changed)]:
            row = slot - border.first
            for entry in range(readers.starts[row], readers.starts[row + 1]):
                update_for_reader(readers, mailbox, entry).value = report(operation, slot)
