"""Sending items to the ranks that own them, and answers back."""

import numpy as np

from mpigraph.arrays import Array, starts_of
from mpigraph.kernels.grouping import group_sizes, grouped_places, picked, placed
from mpigraph.parallel.team import Team


class Route:
    """An agreed all-to-all exchange, which any number of columns can travel in either direction.

    Items arrive ordered by the sender's rank, and then in the sender's order. `arriving` counts them by sender.
    """

    def __init__(self, team: Team, counts: Array, places: Array | None = None) -> None:
        """For items that already stand in rank order, counts[i] of them for rank i."""
        self._team = team
        self._places = places  # set only by `to`: where each item stands once they are grouped by rank
        self.arriving = team.announce(np.asarray(counts, np.int64))
        self._send_starts = starts_of(counts)
        self._receive_starts = starts_of(self.arriving)

    @staticmethod
    def to(team: Team, owners: Array) -> "Route":
        """For items in any order, item i going to rank owners[i]."""
        if team.size == 1:
            return Route(team, np.array([len(owners)]))
        owners = owners.astype(np.uint32, copy=False)
        counts = group_sizes(owners, team.size)
        return Route(team, counts, grouped_places(owners, starts_of(counts)))

    def send(self, column: Array) -> Array:
        """Send a value for each of this rank's items. Returns the values of the items that arrive."""
        if self._places is not None:
            column = placed(column, self._places)
        return self._move(column, self._send_starts, self._receive_starts)

    def send_together(self, *columns: Array) -> list[Array]:
        """Send several columns as one. For short ones in rank order, whose messages cost more than their bytes."""
        fields = {str(number): column for number, column in enumerate(columns)}
        rows = np.empty(len(columns[0]), [(name, column.dtype) for name, column in fields.items()])
        for name, column in fields.items():
            rows[name] = column
        rows = self._move(rows, self._send_starts, self._receive_starts)
        return [rows[name].copy() for name in fields]

    def reply(self, answers: Array) -> Array:
        """Return one answer for each received item to its sender, in the order of the sender's items."""
        answers = self._move(answers, self._receive_starts, self._send_starts)
        return answers if self._places is None else picked(answers, self._places)

    def _move(self, items: Array, leaving: Array, arriving: Array) -> Array:
        """`leaving` and `arriving` say where each rank's run begins, among the items and among those returned."""
        if self._team.size == 1:
            return items
        arrived = np.empty((arriving[-1], *items.shape[1:]), items.dtype)
        self._team.transfer(by_rank(np.ascontiguousarray(items), leaving), by_rank(arrived, arriving))
        return arrived


def by_rank(items: Array, starts: Array) -> dict[int, Array]:
    """The runs of items between successive starts, for the ranks whose run is not empty."""
    bounds = starts.tolist()
    (ranks_with_items,) = (starts[1:] > starts[:-1]).nonzero()
    return {rank: items[bounds[rank] : bounds[rank + 1]] for rank in ranks_with_items.tolist()}
