"""Rounds along a grid of ranks, as ways.py describes it. Each is two plain rounds, and the kernel returns for it."""

from typing import Any

import numpy as np

from mpigraph.arrays import Array
from mpigraph.kernels.jit import inline, kernel
from mpigraph.parallel.exchange import Exchange
from mpigraph.parallel.rounds import Wire, copy_items
from mpigraph.parallel.team import Team
from mpigraph.parallel.ways import RelayedWay, relays

_LABEL_BYTES = 16  # two words before a run of updates on its first leg: its receiver, and its length in bytes


class RelayedExchange(Exchange):
    """Its own outbox is never sent. Making one is collective."""

    def __init__(self, team: Team, update: np.dtype[Any], sending: Array, vote_words: int) -> None:
        super().__init__(team, update, sending, 0, vote_words)
        self._relay_of = relays(team)
        self._label = np.empty(2, np.int64)
        rooms = RelayedWay(team, sending)
        longest_row = int(np.bincount(self._relay_of).max())

        def with_labels(updates: Array) -> Array:
            return np.where(updates > 0, updates * update.itemsize + longest_row * _LABEL_BYTES, 0)

        first_sending, first_receiving = with_labels(rooms.first.leaving), with_labels(rooms.first.arriving)
        self._first = Exchange(team, np.dtype(np.uint8), first_sending, int(first_receiving.sum()), vote_words)
        self._second = Exchange(team, update, rooms.second.leaving, int(rooms.arriving.sum()), vote_words)
        self._compiled = self.mailbox.wire.status["compiled"] = False
        self.mailbox = self.mailbox._replace(inbox=self._second.mailbox.inbox)

    def one_round(self) -> None:
        wire, first, second = self.mailbox.wire, self._first.mailbox.wire, self._second.mailbox.wire
        _pack(wire, self._relay_of, first, second, self._label)
        self._first.one_round()
        _pass_on(first, second, self._label)
        self._second.one_round()
        _conclude(second, wire)


@kernel
def _pack(wire: Wire, relay_of: Array, first: Wire, second: Wire, label: Array) -> None:
    """Empty the method's outbox. Updates within this rank's row skip the first leg."""
    copy_items(wire.vote, first.vote)
    for receiver in wire.partners:
        updates = _take_part(wire, receiver)
        if relay_of[receiver] == wire.status.rank:
            _append(second, receiver, wire.outgoing[updates])
        elif updates.stop > updates.start:
            label[0], label[1] = receiver, updates.stop - updates.start
            _append(first, relay_of[receiver], label.view(np.uint8))
            _append(first, relay_of[receiver], wire.outgoing[updates])


@kernel
def _pass_on(first: Wire, second: Wire, label: Array) -> None:
    copy_items(first.agreed, second.vote)
    place = 0
    while place < first.status.filled:
        place += copy_items(first.incoming[place : place + _LABEL_BYTES], label.view(np.uint8))
        _append(second, label[0], first.incoming[place : place + label[1]])
        place += label[1]


@kernel
def _conclude(second: Wire, wire: Wire) -> None:
    """What was relayed to this rank itself joins the inbox. The method then sees the second leg's outcome."""
    status = second.status
    kept = copy_items(second.outgoing[_take_part(second, status.rank)], second.incoming[status.filled :])
    wire.status.arrived = (status.filled + kept) // status.update_bytes
    wire.status.finished = status.finished
    copy_items(second.agreed, wire.agreed)
    copy_items(second.vote, wire.vote)  # which is idle again


@inline
def _take_part(wire: Wire, rank: int) -> slice:
    """The bytes of the outbox that are for this rank, whose part is then empty."""
    part = slice(wire.starts[rank] * wire.status.update_bytes, wire.ends[rank] * wire.status.update_bytes)
    wire.ends[rank] = wire.starts[rank]
    return part


@inline
def _append(wire: Wire, rank: int, data: Array) -> None:
    size = wire.status.update_bytes
    wire.ends[rank] += copy_items(data, wire.outgoing[wire.ends[rank] * size :]) // size
