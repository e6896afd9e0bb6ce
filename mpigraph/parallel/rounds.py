"""One round: each rank's updates reach their ranks, and all ranks learn the least of their votes.

A vote is a few integers, compared in dictionary order. It carries whatever the ranks must agree on, such as the next
level of a search, and it ends the method when no rank has anything left to do. There are two protocols:

- On a few ranks, each sends every other one message, with its vote behind the updates. If the team has a board
  (board.py), a short message is left there, and does not go through MPI.
- On more, only ranks with updates for each other send any, by Hoefler, Siebert and Lumsdaine's non-blocking consensus.
  A rank that knows its own messages to have arrived joins a barrier, and goes on receiving until the barrier is
  through. Our barrier is a dissemination of the votes in ⌈log₂ P⌉ steps.

This code runs compiled, or else as plain Python over mpi4py; see ports.py.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import INT64_MAX, Array
from mpigraph.kernels.jit import inline, kernel
from mpigraph.parallel.board import collect, is_posted, post
from mpigraph.parallel.ports import (
    Port,
    clock,
    is_done,
    next_sender,
    received_bytes,
    start_receive,
    start_send,
    yield_core,
)

IDLE = INT64_MAX  # every word of the vote of a rank that has nothing left to do
VOTE_WORD_BYTES = 8

# Tag 0 is for transfers. Updates take turns between two tags, as a rank can be one round ahead of another.
_VOTE_TAG = 1
_FIRST_UPDATE_TAG = 2

# A port's requests are numbered. Those from FIRST_SEND on are for sending updates.
_RECEIVE, _RECEIVE_VOTE, _SEND_VOTE, FIRST_SEND = range(4)

_LOOKS_FOR_A_POLL = 1024  # a rank that waits at the board looks so often, for about a microsecond, between MPI calls


class Wire(NamedTuple):
    """An exchange's buffers as bytes, so that one compiled round serves every type of update."""

    outgoing: Array  # the outbox
    incoming: Array  # the inbox
    starts: Array  # of each rank's part of the outbox, counted in updates
    ends: Array  # how far each part is filled
    partners: Array  # the other ranks that can be sent to
    vote: Array  # this rank's vote for the next round; IDLE until the method sets it
    agreed: Array  # the least vote of the last round, which is the same on all ranks
    heard: Array  # another rank's vote, as it arrives
    contacted: Array  # marks the ranks that updates went to or came from
    times: Array  # while profiling, when each round began and ended
    exchanges: Array  # the number of rounds on this communicator so far
    board: Array  # the team's boxes, by sender, receiver and turn; empty if they are not used
    status: Any  # a record of settings and counters; see Exchange._new_status


@kernel
def exchange_round(wire: Wire, port: Port) -> None:
    """Collective. Empty the outbox, fill the inbox, and leave the least of all votes in `wire.agreed`."""
    status = wire.status
    if status.timed:
        wire.times[status.rounds, 0] = clock(port)
    status.filled = 0
    _take_own_vote(wire)
    sends_end = _send_updates(wire, port)
    if status.direct:
        _hear_from_all(wire, port, sends_end)
    else:
        _reach_consensus(wire, port, sends_end)
    if status.timed:
        wire.times[status.rounds, 1] = clock(port)
    _end_round(wire)


@kernel
def lone_round(wire: Wire, port: Port) -> None:
    """What is left of a round on one rank, which thus need not compile the protocols."""
    _take_own_vote(wire)
    _end_round(wire)


@inline
def _end_round(wire: Wire) -> None:
    status = wire.status
    status.arrived = status.filled // status.update_bytes
    status.finished = _is_idle(wire.agreed)
    status.rounds += 1
    wire.exchanges[0] += 1


@inline
def _take_own_vote(wire: Wire) -> None:
    """This rank's vote is the least so far. Its next one begins as IDLE."""
    for word in range(len(wire.vote)):
        wire.agreed[word] = wire.vote[word]
        wire.vote[word] = IDLE
    for rank in wire.partners:
        if wire.ends[rank] > wire.starts[rank] and _is_idle(wire.agreed):
            wire.agreed[-1] = IDLE - 1  # the method is not over while updates are on their way


@inline
def _is_idle(vote: Array) -> bool:
    idle = True
    for word in vote:
        idle &= word == IDLE
    return idle


@inline
def _turn(wire: Wire) -> int:
    return wire.exchanges[0] % 2


@inline
def _update_tag(wire: Wire) -> int:
    return _FIRST_UPDATE_TAG + _turn(wire)


@inline
def _stamp(wire: Wire) -> int:
    """What marks this round's messages on the board. It is never 0, which an empty box holds."""
    return wire.exchanges[0] + 1


@inline
def _send_updates(wire: Wire, port: Port) -> int:
    """Start all sends, and mark the outbox as empty. Returns the number after the last request."""
    status = wire.status
    synchronous = not status.direct  # a consensus needs to know when a message has arrived
    request = FIRST_SEND
    for rank in wire.partners:
        start = wire.starts[rank] * status.update_bytes
        stop = wire.ends[rank] * status.update_bytes
        wire.ends[rank] = wire.starts[rank]
        wire.contacted[rank] |= stop > start
        if status.direct:
            stop += copy_items(wire.agreed.view(np.uint8), wire.outgoing[stop:])
        if stop == start or _leave_on_board(wire, rank, wire.outgoing[start:stop]):
            continue
        # A piece of the full length says that another follows, so the last may be empty.
        for piece in range(start, stop + 1, status.piece_bytes):
            data = wire.outgoing[piece : min(piece + status.piece_bytes, stop)]
            start_send(port, request, data, rank, _update_tag(wire), synchronous)
            request += 1
    return request


@inline
def _leave_on_board(wire: Wire, receiver: int, message: Array) -> bool:
    """False if the message must go through MPI instead."""
    if len(wire.board) == 0:
        return False
    box = wire.board[wire.status.rank, receiver, _turn(wire)]
    return post(box, _stamp(wire), message)


@inline
def _hear_from_all(wire: Wire, port: Port, sends_end: int) -> None:
    """The protocol for a few ranks. Each message ends in its sender's vote, which is taken off the inbox again."""
    status = wire.status
    heard = wire.heard.view(np.uint8)
    for rank in wire.partners:
        before = status.filled
        if not _take_from_board(wire, port, rank):
            _receive_updates(wire, port, rank)
        status.filled -= len(heard)
        copy_items(wire.incoming[status.filled : status.filled + len(heard)], heard)
        _keep_least_vote(wire)
        wire.contacted[rank] |= status.filled > before
    for request in range(FIRST_SEND, sends_end):
        _wait(wire, port, request)


@inline
def _take_from_board(wire: Wire, port: Port, sender: int) -> bool:
    """Wait for one sender's message, and add it to the inbox. False if it comes through MPI instead."""
    if len(wire.board) == 0:
        return False
    status = wire.status
    box = wire.board[sender, status.rank, _turn(wire)]
    looks = 0
    while not is_posted(box, _stamp(wire)):
        looks += 1
        if looks % _LOOKS_FOR_A_POLL == 0:
            # MPI moves data only during its own calls, and the sender may still be waiting for some from this rank.
            next_sender(port, _update_tag(wire))
            _yield_if_impatient(wire, port, looks // _LOOKS_FOR_A_POLL)
    length = collect(box, wire.incoming[status.filled :])
    if length < 0:
        return False
    status.filled += length
    status.received += length
    return True


@inline
def _reach_consensus(wire: Wire, port: Port, sends_end: int) -> None:
    """The protocol for many ranks. Once its own updates have arrived, a rank passes on the least vote that it knows.

    The distance doubles with each step, so in the end it has heard from all, and all updates have arrived.
    """
    status = wire.status
    for request in range(FIRST_SEND, sends_end):
        _wait_and_receive(wire, port, request)
    distance = 1
    while distance < status.ranks:
        behind = (status.rank + status.ranks - distance) % status.ranks
        ahead = (status.rank + distance) % status.ranks
        start_receive(port, _RECEIVE_VOTE, wire.heard.view(np.uint8), behind, _VOTE_TAG)
        start_send(port, _SEND_VOTE, wire.agreed.view(np.uint8), ahead, _VOTE_TAG, False)
        for request in range(_RECEIVE_VOTE, _SEND_VOTE + 1):
            _wait_and_receive(wire, port, request)
        status.received += VOTE_WORD_BYTES * len(wire.heard)
        _keep_least_vote(wire)
        distance *= 2


@inline
def _wait_and_receive(wire: Wire, port: Port, request: int) -> None:
    """Wait for a request, and meanwhile take in updates from whoever sends any."""
    polls = 0
    while not is_done(port, request):
        sender = next_sender(port, _update_tag(wire))
        if sender >= 0:
            _receive_updates(wire, port, sender)
            wire.contacted[sender] = True
        else:
            polls += 1
            _yield_if_impatient(wire, port, polls)


@inline
def _receive_updates(wire: Wire, port: Port, sender: int) -> None:
    """Add one sender's pieces to the inbox, up to the first that is not of the full length."""
    status = wire.status
    length = status.piece_bytes
    while length == status.piece_bytes:
        room = wire.incoming[status.filled : status.filled + status.piece_bytes]
        start_receive(port, _RECEIVE, room, sender, _update_tag(wire))
        _wait(wire, port, _RECEIVE)
        length = received_bytes(port)
        status.filled += length
        status.received += length


@inline
def _wait(wire: Wire, port: Port, request: int) -> None:
    polls = 0
    while not is_done(port, request):
        polls += 1
        _yield_if_impatient(wire, port, polls)


@inline
def _yield_if_impatient(wire: Wire, port: Port, polls: int) -> None:
    """A rank that spins may hold the very core that its partner needs."""
    if polls > wire.status.patience:
        yield_core(port)


@inline
def _keep_least_vote(wire: Wire) -> None:
    """Replace `agreed` by `heard`, if that comes first in dictionary order."""
    for word in range(len(wire.heard)):
        if wire.heard[word] != wire.agreed[word]:
            if wire.heard[word] < wire.agreed[word]:
                copy_items(wire.heard, wire.agreed)
            return


@inline
def copy_items(items: Array, room: Array) -> int:
    """Slice assignment may allocate, so kernels copy by a loop. Returns the number of items."""
    for i in range(len(items)):
        room[i] = items[i]
    return len(items)
