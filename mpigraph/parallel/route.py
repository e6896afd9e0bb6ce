"""Sending items to the ranks that own them, and answers back."""

import numpy as np

from mpigraph.arrays import Array, starts_of
from mpigraph.kernels.grouping import group_sizes, grouped_places, picked, placed
from mpigraph.parallel.team import Team
from mpigraph.parallel.ways import DirectWay, RelayedWay, is_relayed


class Route:
    """An agreed all-to-all exchange, which any number of columns can travel in either direction.

    Items arrive ordered by the sender's rank, and then in the sender's order. `arriving` counts them by sender.
    """

    def __init__(self, team: Team, counts: Array, places: Array | None = None) -> None:
        """For items that already stand in rank order, counts[i] of them for rank i."""
        counts = np.asarray(counts, np.int64)
        self._way = RelayedWay(team, counts) if is_relayed(team, counts) else DirectWay(team, counts)
        self._places = places  # set only by `to`: where each item stands once they are grouped by rank
        self.arriving = self._way.arriving

    @staticmethod
    def to(team: Team, owners: Array) -> "Route":
        """For items in any order, item i going to rank owners[i]."""
        if team.size == 1:
            return Route(team, np.array([len(owners)]))
        owners = owners.astype(np.uint32, copy=False)
        counts = group_sizes(owners, team.size)
        return Route(team, counts, grouped_places(owners, starts_of(counts)))

    def send(self, column: Array, room: Array | None = None) -> Array:
        """Send a value for each of this rank's items. Returns the values that arrive, in any `room` for them."""
        if self._places is not None:
            column = placed(column, self._places)
        return self._way.forth(column, room)

    def send_together(self, *columns: Array) -> list[Array]:
        """Send several columns as one. For short ones in rank order, whose messages cost more than their bytes."""
        fields = {str(number): column for number, column in enumerate(columns)}
        rows = np.empty(len(columns[0]), [(name, column.dtype) for name, column in fields.items()])
        for name, column in fields.items():
            rows[name] = column
        rows = self._way.forth(rows)
        return [rows[name].copy() for name in fields]

    def reply(self, answers: Array) -> Array:
        """Return one answer for each received item to its sender, in the order of the sender's items."""
        answers = self._way.back(answers)
        return answers if self._places is None else picked(answers, self._places)
