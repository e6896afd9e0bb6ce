"""Lasting buffers for a method that goes in rounds, and the loop that runs it.

Such a method is a kernel of this form:

    while next_round(mailbox):
        for update in arrivals(mailbox): ...
        ...                                      # work, and fill in a new_update(mailbox, rank) for each thing to tell
        mailbox.wire.vote[0] = ...               # unless nothing is left to do here

All its state lies in its arguments, so it can return between any two rounds and be called again. It does so every few
milliseconds, which lets Python report progress and handle signals.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, starts_of
from mpigraph.kernels.foreign import call_kernel
from mpigraph.kernels.jit import inline, record, slicing
from mpigraph.parallel import messages
from mpigraph.parallel.messages import Channel
from mpigraph.parallel.ports import CompiledPort, compiled_port, kernels_call_mpi, python_port
from mpigraph.parallel.rounds import FIRST_SEND, VOTE_WORD_BYTES, Wire, exchange_round, lone_round
from mpigraph.parallel.runtime import MPI

Kernel = Callable[..., None]

# Up to so many ranks, a message to each of the others is at most one more than the barrier alone would send.
DIRECT_RANKS = 4

# A kernel returns to Python after so many rounds or scanned arcs: some milliseconds, against microseconds for the call.
_ROUNDS_A_CALL = 2048
_ARCS_A_CALL = 1 << 22

_PATIENCE = 500  # polls, of some 50 ns each, before a rank that has a core of its own offers it to others

_NO_BOARD = np.empty((0, 0, 0, 0), np.int64)  # of a board's type, so that one compiled round serves both cases


class Mailbox(NamedTuple):
    """What a kernel needs of an exchange."""

    outbox: Array  # updates for the next round, in a part for each rank
    inbox: Array  # those that the last round has brought
    wire: Wire  # the same two as bytes, with the votes and the counters
    port: CompiledPort  # the way to MPI
    round: int  # the address of the kernel that makes a round, which is compiled once and not into every method


class Exchange:
    """The buffers of one kind of round. Making them does not communicate; `run` and `one_round` are collective."""

    def __init__(self, team: Channel, update: np.dtype[Any], sending: Array, receiving: int, vote_words: int = 1):
        """In one round, at most sending[i] updates go to rank i, and `receiving` arrive. None goes to oneself."""
        self._team = team
        self._compiled = team.size == 1 or team.board is not None or kernels_call_mpi()
        direct = team.size <= DIRECT_RANKS
        is_partner = (sending > 0) | direct  # a direct round takes the vote to every rank, with updates or without
        is_partner[team.rank] = False
        partners = np.flatnonzero(is_partner)
        vote_room = math.ceil(VOTE_WORD_BYTES * vote_words / update.itemsize)  # counted in updates
        starts = starts_of(sending + vote_room)
        # Room for the worst case costs nothing: pages are mapped only when written.
        outbox = np.empty(starts[-1], update)
        inbox = np.empty(receiving + vote_room, update)
        vote, agreed, heard = np.zeros((3, vote_words), np.int64)
        wire = Wire(
            outgoing=outbox.view(np.uint8),
            incoming=inbox.view(np.uint8),
            starts=starts,
            ends=starts[:-1].copy(),
            partners=partners,
            vote=vote,
            agreed=agreed,
            heard=heard,
            contacted=np.zeros(team.size, bool),
            times=np.empty((_ROUNDS_A_CALL + 1, 2)),  # the last is for giving up after an exception
            exchanges=team.exchanges,
            board=team.board if direct and team.board is not None else _NO_BOARD,
            status=self._new_status(update, vote_room, direct=direct),
        )
        most_sends = len(partners) + outbox.nbytes // messages.PIECE_BYTES
        port = compiled_port(team.comm, FIRST_SEND + most_sends)
        self._round = lone_round if team.size == 1 else exchange_round
        self.mailbox = Mailbox(outbox, inbox, wire, port, self._round.address_for(wire, port) if self._compiled else 0)

    def _new_status(self, update: np.dtype[Any], vote_room: int, *, direct: bool) -> Any:
        return record(
            rank=self._team.rank,
            ranks=self._team.size,
            direct=direct,  # which of the two protocols of rounds.py is used
            compiled=self._compiled,  # kernels make the rounds themselves, or else return to Python for each
            patience=0 if self._team.crowded else _PATIENCE,
            update_bytes=update.itemsize,
            vote_room=vote_room,  # at the end of each part of the outbox, counted in updates
            piece_bytes=messages.PIECE_BYTES,
            timed=False,  # a profile is being taken
            filled=0,  # bytes in the inbox
            arrived=0,  # updates in the inbox
            delivered=False,  # a round has been made that the kernel has yet to deal with
            finished=False,
            # Counted since the kernel was last called:
            rounds=0,
            received=0,  # bytes
            scanned=0,  # arcs
        )

    def run(self, method: Kernel, *state: Any, vote: Sequence[int] = (0,), report: Kernel | None = None) -> None:
        """Call `method(*state, mailbox)` until all ranks are idle, or the method finishes.

        `vote` is for the first round. `report` is called each time the kernel returns, and must not communicate.
        """
        wire = self.mailbox.wire
        status = wire.status
        wire.vote[:] = vote
        wire.ends[:] = wire.starts[:-1]
        status["finished"] = status["delivered"] = False
        while not status["finished"]:
            if not self._compiled and not status["delivered"]:
                self.one_round()
                status["delivered"] = True
            status["timed"] = self._is_profiled()
            method(*state, self.mailbox)
            self._account()
            if report is not None:
                report()

    def one_round(self) -> None:
        """Make a round from Python, with the outbox and the vote as they stand."""
        wire = self.mailbox.wire
        wire.status["timed"] = self._is_profiled()
        if self._compiled:
            self._round(wire, self.mailbox.port)
        else:
            exchange_round.py_func(wire, python_port(self._team.comm))
        self._account()

    def _is_profiled(self) -> bool:
        return self._team.size > 1 and self._team.meter.timeline is not None

    def _account(self) -> None:
        """Move the kernel's counts to the meter."""
        team = self._team
        wire = self.mailbox.wire
        status = wire.status
        usage = team.meter.current
        usage.scanned += int(status["scanned"])
        if team.size > 1:
            usage.rounds += int(status["rounds"])
            usage.bytes += int(status["received"])
            usage.peers.update(team.ranks[rank] for rank in wire.contacted.nonzero()[0].tolist())
            wire.contacted.fill(False)
            timeline = team.meter.timeline
            if timeline is not None:
                clock_offset = timeline.now() - MPI.Wtime()  # rounds are timed by MPI's clock
                timeline.add_rounds(tuple(team.ranks), wire.times[: status["rounds"]] + clock_offset)
        status["rounds"] = status["received"] = status["scanned"] = 0


def vote_bytes(words: int, ranks: int) -> int:
    """What a rank receives of the others' votes in one round."""
    others = ranks - 1
    votes = others if ranks <= DIRECT_RANKS else others.bit_length()  # the barrier has ⌈log₂ P⌉ steps
    return VOTE_WORD_BYTES * words * votes


@inline
def next_round(mailbox: Mailbox) -> bool:
    """Send the outbox and the vote, and fill the inbox. False if the kernel must return, for now or for good."""
    status = mailbox.wire.status
    if status.delivered:
        status.delivered = False
    elif status.finished or not status.compiled:
        return False
    elif status.rounds < _ROUNDS_A_CALL and status.scanned < _ARCS_A_CALL:
        call_kernel(mailbox.round, (mailbox.wire, mailbox.port))
    else:
        return False
    return not status.finished


@slicing
def arrivals(mailbox: Mailbox) -> Array:
    """The updates of the last round. Each sender's are in its order, but the senders are in none."""
    return mailbox.inbox[: mailbox.wire.status.arrived]


@inline
def new_update(mailbox: Mailbox, rank: int) -> Any:
    """A record to fill in, which the next round takes to `rank`."""
    place = mailbox.wire.ends[rank]
    if place + mailbox.wire.status.vote_room >= mailbox.wire.starts[rank + 1]:
        raise IndexError("a method has more updates for one rank than its exchange has room for")
    mailbox.wire.ends[rank] = place + 1
    return mailbox.outbox[np.uint64(place)]


@inline
def finish(mailbox: Mailbox) -> None:
    """End the run before the ranks are idle. All must do so in the same round, with nothing in their outboxes."""
    mailbox.wire.status.finished = True


@inline
def repeat_round(mailbox: Mailbox) -> None:
    """Have the next call of `next_round` send nothing, and bring the same updates: for a kernel that returns early."""
    mailbox.wire.status.delivered = True


@inline
def count_scanned(mailbox: Mailbox, arcs: int) -> None:
    """Report work done. It goes to the meter, and tells `next_round` when it is time to return to Python."""
    mailbox.wire.status.scanned += arcs
