"""The order in which Bellman-Ford scans: topological, for as long as no cycle stands in the way.

A vertex is *open* once each of its predecessors has been scanned, reached or not, and only open vertices are scanned.
In an acyclic graph that scans each vertex once. A vertex that is reached before it is open is *held*. When no rank has
anything else to do, cycles are the cause, and the held vertices are opened by force. An open vertex is scanned again
whenever its distance falls, first come, first served.

Predecessors on other ranks are awaited a rank at a time: once a rank has scanned all of its own that lead to a ghost,
it marks an update of that ghost as `is_last`.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.common.pointers import find_loop
from mpigraph.arrays import Array, i64, u64
from mpigraph.engine.scanning import degree, stride
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.halo import Border, is_own, note_change, take_changes, update_for_owner, vertex_of_slot
from mpigraph.kernels.distances import extend, extend_signed
from mpigraph.kernels.jit import inline, kernel, record
from mpigraph.parallel.exchange import Mailbox, arrivals, count_scanned, finish, next_round

# Votes, the most urgent first: to stop and look for a negative cycle; to go on; to open the held vertices.
LOOK, BUSY, STALLED = range(3)

# A slot's flags.
_OPEN = 1
_HELD = 2
_QUEUED = 4
_SCANNED = 8  # at least once
_REPORTED = 16  # only for a ghost: its owner knows that all its predecessors here have been scanned

_ROUND_ARCS = 256  # what a round costs, so that a short cycle through several ranks is looked for soon


class Sweep(NamedTuple):
    """One rank's part of a run of Bellman-Ford."""

    lists: Lists
    weights: Array
    border: Border
    distance: Array  # for each slot
    parent: Array  # for each slot, the vertex that has last lowered its distance, or -1
    awaited: Array  # for each slot: predecessors here that are yet to be scanned, and other ranks that have such
    flags: Array
    queue: Array  # a ring buffer of the open slots that are to be scanned
    held: Array  # the held slots
    tally: Any  # a record; see _new_sweep
    unreached: Any
    signed: bool  # weights may be negative


class Relaxation(NamedTuple):
    distance: Array  # of own vertices; unfinished if there is a negative cycle
    cycle: list[int]  # the vertices of a negative cycle, in order; or []
    has_met_cycles: bool  # of any weight


def relax_edges(
    lists: Adjacency, sources: Array, unreached: Any, *, signed: bool = True, bounds: Array | None = None
) -> Relaxation:
    """Until no distance falls, or a negative cycle shows as a loop among the parents.

    A loop is looked for each time the work done has doubled. `bounds` are for own vertices, and are known to lie above
    their distances; only offers below them are followed.
    """
    team = lists.team
    sweep = _new_sweep(lists, unreached, signed=signed)
    tally = sweep.tally
    if bounds is not None:
        sweep.distance[:] = lists.spread(bounds)
    is_source = np.zeros(lists.slots, bool)
    is_source[lists.own_slots(sources)] = True
    _begin(sweep, is_source)
    exchange = lists.halo.exchange(distance=unreached.dtype, parent=lists.vertex_of.dtype, is_last=np.uint8)
    progress = team.progress("bellman-ford", None, "edges relaxed on rank 0")
    while True:
        exchange.run(_relax_in_rounds, sweep, vote=[BUSY], report=lambda: progress.reach(int(tally["work"])))
        has_met_cycles = team.any(tally["forced"])
        cycle = _cycle_of_parents(lists, sweep) if signed and has_met_cycles else []
        has_settled = exchange.mailbox.wire.agreed[0] != LOOK
        if cycle or has_settled:
            return Relaxation(sweep.distance[lists.own].copy(), cycle, has_met_cycles)
        tally["look_at"] = 2 * team.max(tally["work"])


def _cycle_of_parents(lists: Adjacency, sweep: Sweep) -> list[int]:
    """A loop among the parents, in the direction of its edges; or []."""
    backwards = find_loop(lists.blocks, sweep.parent[lists.own])
    if not backwards:
        return []
    first, *others = backwards
    return [first, *reversed(others)]


def _new_sweep(lists: Adjacency, unreached: Any, *, signed: bool) -> Sweep:
    index = lists.vertex_of.dtype
    tally = record(
        head=0,  # the ends of the queue
        tail=0,
        held=0,  # the number of held slots
        stride=stride(),
        work=0,  # arcs and vertices scanned, and rounds at their cost
        forced=False,  # whether any vertex has been opened by force
        repeated=0,  # arcs scanned again since the held slots were last opened
        look_at=2 * (len(lists.neighbours) + lists.blocks.count) + _ROUND_ARCS,  # the work at which to vote LOOK
    )
    return Sweep(
        lists=lists.lists,
        weights=lists.weights,
        border=lists.halo.new_border(),
        distance=np.full(lists.slots, unreached),
        parent=np.full(lists.slots, -1),
        awaited=lists.awaited().astype(index),
        flags=np.zeros(lists.slots, np.uint8),
        queue=np.empty(lists.blocks.count + 1, index),
        held=np.empty(lists.blocks.count, index),
        tally=tally,
        unreached=unreached,
        signed=signed,
    )


@kernel
def _begin(sweep: Sweep, is_source: Array) -> None:
    """Queue the own slots that have no predecessors, and hold the sources that have some."""
    for slot in range(sweep.border.first, sweep.border.first + sweep.border.rows):
        if is_source[slot]:
            sweep.distance[slot] = 0
        _schedule(sweep, slot, is_source[slot])


@kernel
def _relax_in_rounds(sweep: Sweep, mailbox: Mailbox) -> None:
    """Scan until no distance falls, or until a rank votes LOOK."""
    tally = sweep.tally
    while next_round(mailbox):
        for update in arrivals(mailbox):
            sweep.awaited[update.slot] -= update.is_last
            has_fallen = _offer(sweep, update.slot, update.distance, update.parent)
            _schedule(sweep, i64(update.slot), has_fallen)
        if mailbox.wire.agreed[0] == LOOK:
            finish(mailbox)
            return
        all_stalled = mailbox.wire.agreed[0] == STALLED
        # Opening after a whole graph's worth of corrections keeps the textbook's bound of O(nm).
        if all_stalled or tally.repeated > len(sweep.lists.neighbours):
            _open_held(sweep)
        scanned = 0
        while _has_queued(sweep) and scanned < tally.stride:
            scanned += _scan_next(sweep)
            tally.work += 1
            if all_stalled and not _is_busy(sweep):
                _open_held(sweep)  # nothing has been sent, so a further round would find the same stall
        is_busy = _is_busy(sweep)
        _send_changes(sweep, mailbox)
        count_scanned(mailbox, scanned)
        tally.work += scanned + _ROUND_ARCS
        if is_busy:
            mailbox.wire.vote[0] = LOOK if tally.work > tally.look_at else BUSY
        elif tally.held:
            mailbox.wire.vote[0] = STALLED


@inline
def _has_queued(sweep: Sweep) -> bool:
    return sweep.tally.head != sweep.tally.tail


@inline
def _is_busy(sweep: Sweep) -> bool:
    """Whether this rank has slots to scan or changes to send."""
    return _has_queued(sweep) or sweep.border.tally.changes > 0


@inline
def _next_place(sweep: Sweep, place: int) -> int:
    """The place after this one in the queue, which wraps round."""
    return 0 if place == len(sweep.queue) - 1 else place + 1


@inline
def _offer(sweep: Sweep, slot: int, distance: float, parent: int) -> bool:
    """Give a slot this distance and parent, if the distance is lower than its own. Returns whether it is."""
    if distance >= sweep.distance[slot]:
        return False
    sweep.distance[slot] = distance
    sweep.parent[slot] = parent
    return True


@inline
def _schedule(sweep: Sweep, slot: int, has_fallen: bool) -> None:
    """Queue or hold an own slot, after its distance has fallen or a predecessor has been scanned."""
    flags = sweep.flags[slot]
    if flags & _OPEN:
        if has_fallen and not flags & _QUEUED:
            _enqueue(sweep, slot)
    elif sweep.awaited[slot] == 0:
        _enqueue(sweep, slot)
    elif has_fallen and not flags & _HELD:
        sweep.flags[slot] |= _HELD
        sweep.held[sweep.tally.held] = slot
        sweep.tally.held += 1


@inline
def _enqueue(sweep: Sweep, slot: int) -> None:
    tally = sweep.tally
    sweep.flags[slot] |= _OPEN | _QUEUED
    sweep.queue[tally.tail] = slot
    tally.tail = _next_place(sweep, tally.tail)


@inline
def _open_held(sweep: Sweep) -> None:
    tally = sweep.tally
    for slot in sweep.held[: tally.held]:
        if not sweep.flags[slot] & _OPEN:  # as it may have become by itself
            _enqueue(sweep, i64(slot))
            tally.forced = True
    tally.held = 0
    tally.repeated = 0


@inline
def _scan_next(sweep: Sweep) -> int:
    """Relax the edges of the first slot in the queue. Returns their number."""
    lists, tally = sweep.lists, sweep.tally
    slot = sweep.queue[tally.head]
    tally.head = _next_place(sweep, tally.head)
    is_first_scan = not sweep.flags[slot] & _SCANNED
    sweep.flags[slot] = _OPEN | _SCANNED
    here = sweep.distance[slot]
    vertex = vertex_of_slot(sweep.border, slot)
    row = slot - lists.first
    for arc in range(u64(lists.offsets[row]), u64(lists.offsets[row + 1])):
        other, weight = lists.neighbours[arc], sweep.weights[arc]
        offered = extend_signed(here, weight) if sweep.signed else extend(here, weight)
        has_fallen = here != sweep.unreached and _offer(sweep, other, offered, vertex)
        if is_first_scan:
            sweep.awaited[other] -= 1
        if has_fallen or (is_first_scan and sweep.awaited[other] == 0):
            if is_own(sweep.border, other):
                _schedule(sweep, i64(other), has_fallen)
            else:
                note_change(sweep.border, other)
    tally.repeated += 0 if is_first_scan else degree(lists, slot)
    return degree(lists, slot)


@inline
def _send_changes(sweep: Sweep, mailbox: Mailbox) -> None:
    """Tell the owners of the ghosts whose distance has fallen, or whose predecessors here have all been scanned."""
    for ghost in take_changes(sweep.border):
        update = update_for_owner(sweep.border, mailbox, ghost)
        update.distance = sweep.distance[ghost]
        update.parent = sweep.parent[ghost]
        update.is_last = sweep.awaited[ghost] == 0 and not sweep.flags[ghost] & _REPORTED
        sweep.flags[ghost] |= _REPORTED * update.is_last  # a product, which needs no branch
