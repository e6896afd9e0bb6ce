"""The two ways of an all-to-all exchange: straight to each rank, or along a grid, by a *relay*.

On many ranks, a message for each other one is short, and MPI keeps state for every partner. So the ranks are written in
rows of √P. An item first goes down its sender's column to the relay in its receiver's row, and then along that row. A
rank thus has about 2√P partners, for twice the bytes. The last row also takes any ranks that are left over.
"""

import math

import numpy as np

from mpigraph.arrays import Array, count, starts_of
from mpigraph.parallel.team import Team

LEAST_RELAYED_RANKS = 128  # a rule of thumb for when fewer messages outweigh twice the bytes. Tests lower it.


def is_worth_relaying(partners: float, ranks: int) -> bool:
    return ranks >= LEAST_RELAYED_RANKS and partners > 2 * math.sqrt(ranks)


def is_relayed(team: Team, counts: Array) -> bool:
    """For an exchange in which this rank has counts[i] items for rank i. Collective."""
    if team.size < LEAST_RELAYED_RANKS:
        return False
    most_receivers = team.max(count(counts))
    most_senders = team.allreduce((counts > 0).astype(np.uint32), "sum").max()
    return is_worth_relaying(max(most_receivers, most_senders), team.size)


def relays(team: Team) -> Array:
    """For each receiver, the rank that this one's items go to first. Within its own row, that is itself."""
    width = math.isqrt(team.size)
    rows = np.minimum(np.arange(team.size) // width, team.size // width - 1)
    return np.where(rows == rows[team.rank], team.rank, rows * width + team.rank % width)


class DirectWay:
    """Items stand in the order of their receivers, and arrive in that of their senders. All is collective.

    `leaving` and `arriving` count them by rank.
    """

    def __init__(self, team: Team, leaving: Array, arriving: Array | None = None) -> None:
        self._team = team
        self.leaving = leaving
        self.arriving = team.announce(leaving) if arriving is None else arriving
        self._send_starts = starts_of(leaving)
        self._receive_starts = starts_of(self.arriving)

    def forth(self, items: Array, room: Array | None = None) -> Array:
        return self._move(items, self._send_starts, self._receive_starts, room)

    def back(self, answers: Array) -> Array:
        return self._move(answers, self._receive_starts, self._send_starts, None)

    def _move(self, items: Array, leaving: Array, arriving: Array, room: Array | None) -> Array:
        """`leaving` and `arriving` say where each rank's run begins, among the items and among those returned."""
        if room is None:
            if self._team.size == 1:
                return items
            room = np.empty((arriving[-1], *items.shape[1:]), items.dtype)
        self._team.transfer(by_rank(np.ascontiguousarray(items), leaving), by_rank(room, arriving))
        return room


class RelayedWay:
    """The same in two legs. A *run* is the items of one sender for one receiver; its label travels ahead of it."""

    def __init__(self, team: Team, leaving: Array) -> None:
        def by(ranks: Array, lengths: Array | int) -> Array:
            totals = np.zeros(team.size, np.int64)
            np.add.at(totals, ranks, lengths)
            return totals

        relay_of = relays(team)
        receivers = np.flatnonzero(leaving)
        labels = np.column_stack([np.full(len(receivers), team.rank), receivers, leaving[receivers]])
        labels = DirectWay(team, by(relay_of[receivers], 1)).forth(labels)
        senders, receivers, lengths = labels.T
        self.first = DirectWay(team, by(relay_of, leaving), by(senders, lengths))
        self._at_relay = _Regrouping(lengths, receivers)
        passed_on = by(receivers, lengths)

        of_labels = DirectWay(team, by(receivers, 1))
        senders, _, lengths = of_labels.forth(labels[self._at_relay.order]).T
        relayed_by = np.repeat(np.arange(team.size), of_labels.arriving)
        self.second = DirectWay(team, passed_on, by(relayed_by, lengths))
        self._at_receiver = _Regrouping(lengths, senders)
        self.arriving = by(senders, lengths)

    def forth(self, items: Array, room: Array | None = None) -> Array:
        passing = self._at_relay.done(self.first.forth(items))
        return self._at_receiver.done(self.second.forth(passing), room)

    def back(self, answers: Array) -> Array:
        passing = self.second.back(self._at_receiver.undone(answers))
        return self.first.back(self._at_relay.undone(passing))


class _Regrouping:
    """Sorts runs of these lengths by their ranks."""

    def __init__(self, lengths: Array, ranks: Array) -> None:
        self.order = np.argsort(ranks, kind="stable")
        before = starts_of(lengths)[self.order].tolist()
        after = starts_of(lengths[self.order]).tolist()
        self._moves = [
            (slice(old, old + stop - new), slice(new, stop))
            for old, new, stop in zip(before, after, after[1:], strict=False)
        ]

    def done(self, items: Array, room: Array | None = None) -> Array:
        room = np.empty(items.shape, items.dtype) if room is None else room
        for old, new in self._moves:
            room[new] = items[old]
        return room

    def undone(self, items: Array) -> Array:
        room = np.empty(items.shape, items.dtype)
        for old, new in self._moves:
            room[old] = items[new]
        return room


def by_rank(items: Array, starts: Array) -> dict[int, Array]:
    """The runs of items between successive starts, for the ranks whose run is not empty."""
    bounds = starts.tolist()
    (ranks_with_items,) = (starts[1:] > starts[:-1]).nonzero()
    return {rank: items[bounds[rank] : bounds[rank + 1]] for rank in ranks_with_items.tolist()}
