"""Sending items to the ranks that own them, and answers back."""

import numpy as np

from mpigraph.arrays import Array, starts_of
from mpigraph.kernels.grouping import group_sizes, grouped, ungrouped
from mpigraph.parallel.team import Team


class Route:
    """An agreed all-to-all exchange, which any number of columns can travel in either direction.

    Items arrive ordered by the sender's rank, and then in the sender's order. `arriving` counts them by sender.
    """

    def __init__(self, team: Team, counts: Array, owners: Array | None = None) -> None:
        """For items that already stand in rank order, counts[i] of them for rank i."""
        self._team, self._owners = team, owners
        self.arriving = team.announce(np.asarray(counts, np.int64))
        self._sent, self._received = starts_of(counts), starts_of(self.arriving)

    @staticmethod
    def to(team: Team, owners: Array) -> "Route":
        """For items in any order, item i going to rank owners[i]."""
        if team.size == 1:
            return Route(team, np.array([len(owners)]))
        owners = owners.astype(np.uint32, copy=False)
        return Route(team, group_sizes(owners, team.size), owners)

    def send(self, column: Array) -> Array:
        if self._owners is not None:
            column = grouped(column, self._owners, self._sent)
        return self._move(column, self._sent, self._received)

    def send_together(self, *columns: Array) -> list[Array]:
        """For short columns in rank order, whose messages cost more than their bytes."""
        rows = np.empty(len(columns[0]), [(str(i), column.dtype) for i, column in enumerate(columns)])
        for i, column in enumerate(columns):
            rows[str(i)] = column
        rows = self._move(rows, self._sent, self._received)
        return [rows[str(i)].copy() for i in range(len(columns))]

    def reply(self, answers: Array) -> Array:
        """Return one answer for each received item to its sender, in the order of the sender's items."""
        answers = self._move(answers, self._received, self._sent)
        return answers if self._owners is None else ungrouped(answers, self._owners, self._sent)

    def _move(self, items: Array, leaving: Array, arriving: Array) -> Array:
        if self._team.size == 1:
            return items
        arrived = np.empty((arriving[-1], *items.shape[1:]), items.dtype)
        self._team.transfer(by_rank(np.ascontiguousarray(items), leaving), by_rank(arrived, arriving))
        return arrived


def by_rank(items: Array, starts: Array) -> dict[int, Array]:
    """The runs of items between successive starts, for the ranks whose run is not empty."""
    bounds = starts.tolist()
    return {rank: items[bounds[rank] : bounds[rank + 1]] for rank in (starts[1:] > starts[:-1]).nonzero()[0].tolist()}
