"""The order in which Bellman-Ford scans: topological, for as long as no cycle stands in the way.

A vertex is *open* once each of its predecessors has been scanned, reached or not, and only open vertices are scanned.
In an acyclic graph that scans each vertex once. A vertex that is reached before it is open is *held*. When no rank has
anything else to do, cycles are the cause, and the held vertices are opened by force. An open vertex is scanned again
whenever its distance falls, first come, first served.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.common.pace import degree, stride
from mpigraph.algorithms.common.pointers import find_loop
from mpigraph.arrays import Array, i64, u64
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.halo import Border, is_own, note_change, take_changes, update_for_owner, vertex_in
from mpigraph.kernels.distances import extend, extend_signed
from mpigraph.kernels.jit import inline, kernel, record
from mpigraph.parallel.exchange import Mailbox, arrivals, count_scanned, finish, next_round

# Votes, the most urgent first: to stop and look for a negative cycle; to go on; to open the held vertices.
LOOK, BUSY, STALLED = range(3)

_OPEN, _HELD, _QUEUED, _SCANNED = 1, 2, 4, 8  # an own slot's flags
_REPORTED = 16  # a ghost's: its owner knows that all its predecessors here have been scanned

_ROUND_ARCS = 256  # what a round costs, so that a short cycle through several ranks is looked for soon


class Sweep(NamedTuple):
    lists: Lists
    weights: Array
    border: Border
    distance: Array  # of each slot
    parent: Array
    awaited: Array  # predecessors here that are yet to be scanned, and other ranks that have such
    flags: Array
    ring: Array  # the queue of open slots to scan
    held: Array
    tally: Any  # see _new_sweep
    unreached: Any
    signed: bool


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
    team, sweep = lists.team, _new_sweep(lists, unreached, signed=signed)
    distance, tally = sweep.distance[lists.own], sweep.tally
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
        backwards = find_loop(lists.blocks, sweep.parent[lists.own]) if signed and has_met_cycles else []
        if backwards or exchange.mailbox.wire.agreed[0] != LOOK:
            return Relaxation(distance.copy(), backwards[:1] + backwards[:0:-1], has_met_cycles)
        tally["look_at"] = 2 * team.max(tally["work"])


def _new_sweep(lists: Adjacency, unreached: Any, *, signed: bool) -> Sweep:
    index = lists.vertex_of.dtype
    tally = record(
        head=0,  # the ends of the queue
        tail=0,
        held=0,
        stride=stride(),
        work=0,  # arcs and vertices scanned, and rounds at their cost
        forced=False,  # whether any vertex has been opened by force
        repeated=0,  # arcs scanned again since the last time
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
        ring=np.empty(lists.blocks.count + 1, index),
        held=np.empty(lists.blocks.count, index),
        tally=tally,
        unreached=unreached,
        signed=signed,
    )


@kernel
def _begin(sweep: Sweep, is_source: Array) -> None:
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
            _schedule(sweep, i64(update.slot), _offer(sweep, update.slot, update.distance, update.parent))
        if mailbox.wire.agreed[0] == LOOK:
            finish(mailbox)
            return
        all_stalled, scanned = mailbox.wire.agreed[0] == STALLED, 0
        # Opening after a whole graph's worth of corrections keeps the textbook's bound of O(nm).
        if all_stalled or tally.repeated > len(sweep.lists.neighbours):
            _open_held(sweep)
        while tally.head != tally.tail and scanned < tally.stride:
            scanned += _scan_next(sweep)
            tally.work += 1
            if all_stalled and tally.head == tally.tail and not sweep.border.tally.changes:
                _open_held(sweep)  # nothing has been sent, so a further round would find the same stall
        is_busy = tally.head != tally.tail or sweep.border.tally.changes > 0
        _send_changes(sweep, mailbox)
        count_scanned(mailbox, scanned)
        tally.work += scanned + _ROUND_ARCS
        if is_busy:
            mailbox.wire.vote[0] = LOOK if tally.work > tally.look_at else BUSY
        elif tally.held:
            mailbox.wire.vote[0] = STALLED


@inline
def _offer(sweep: Sweep, slot: int, distance: float, parent: int) -> bool:
    """True if the slot's distance falls."""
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
    sweep.ring[tally.tail] = slot
    tally.tail = 0 if tally.tail == len(sweep.ring) - 1 else tally.tail + 1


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
    slot = sweep.ring[tally.head]
    tally.head = 0 if tally.head == len(sweep.ring) - 1 else tally.head + 1
    is_first_scan = not sweep.flags[slot] & _SCANNED
    sweep.flags[slot] = _OPEN | _SCANNED
    here, vertex, row = sweep.distance[slot], vertex_in(sweep.border, slot), slot - lists.first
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
    for ghost in take_changes(sweep.border):
        update = update_for_owner(sweep.border, mailbox, ghost)
        update.distance = sweep.distance[ghost]
        update.parent = sweep.parent[ghost]
        update.is_last = sweep.awaited[ghost] == 0 and not sweep.flags[ghost] & _REPORTED
        sweep.flags[ghost] |= _REPORTED * update.is_last
