"""The numbers that a table of edges has besides its weights. They are stored by *row*, in the input's order from 0."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, spans, starts_of
from mpigraph.graph.edges import joined, weight_type
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team


class Attributes(NamedTuple):
    blocks: Blocks  # of the rows
    columns: dict[str, Array]  # int64 or float64, by title


class AttributeParts:
    """The rows that this rank has read so far, a run at a time."""

    def __init__(self, titles: Collection[str]) -> None:
        self._columns: dict[str, list[Array]] = {title: [] for title in titles}
        self._places: list[tuple[Any, ...]] = []
        self._lengths: list[int] = []
        self.lines: list[Array] = []  # the number of each row's line, if the input is text
        self.is_whole = False  # every rank has been given all rows

    def __len__(self) -> int:
        return sum(self._lengths)

    def add(self, place: tuple[Any, ...], length: int, columns: Sequence[Array]) -> None:
        """Sorting all ranks' places must put their runs in the input's order."""
        if length:
            self._places.append(place)
            self._lengths.append(length)
            for parts, column in zip(self._columns.values(), columns, strict=True):
                parts.append(column)

    def row_numbers(self, team: Team) -> Array:
        """Collective."""
        if self.is_whole:
            return np.arange(len(self))
        runs = sorted(
            run for share in team.collect(list(zip(self._places, self._lengths, strict=True))) for run in share
        )
        starts = starts_of(np.array([length for _, length in runs], np.int64))
        start_of = {place: start for (place, _), start in zip(runs, starts, strict=False)}
        own_starts = np.array([start_of[place] for place in self._places], np.int64)
        return spans(own_starts, np.array(self._lengths, np.int64))

    def own_column(self, team: Team, title: str) -> Array:
        """In a type that all ranks agree on. It can be taken only once."""
        parts = self._columns[title]
        return joined(parts, np.float64 if weight_type(team, parts) is np.float64 else np.int64)

    def finished(self, team: Team) -> tuple[Array, Attributes]:
        """The numbers of the rows that this rank has read, and the attributes in even blocks. Collective."""
        numbers = self.row_numbers(team)
        own_columns = {title: self.own_column(team, title) for title in self._columns}
        if self.is_whole:
            blocks = Blocks.even(team, len(numbers))
            return numbers, Attributes(blocks, {title: whole[blocks.mine()] for title, whole in own_columns.items()})
        blocks = Blocks.even(team, team.sum(len(numbers)))
        places, *arrived = blocks.deliver(numbers, *own_columns.values())
        in_order = np.argsort(places, kind="stable")
        columns = {title: column[in_order] for title, column in zip(own_columns, arrived, strict=True)}
        return numbers, Attributes(blocks, columns)
