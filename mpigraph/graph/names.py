"""Vertex names. Algorithms see only positions in vertex order; names are looked up on the way in and out."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any, TypeAlias

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, index_type
from mpigraph.errors import InputError
from mpigraph.graph.edges import joined
from mpigraph.kernels.bits import add_bits, bitmap, members_of, number_members
from mpigraph.kernels.ranking import rank_integers
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.sorting import sorting_route
from mpigraph.parallel.team import Team

Name: TypeAlias = int | str
Column: TypeAlias = Any  # a NumPy array of numbers; or text, as an Arrow array or a PooledColumn


class Names(ABC):
    """The names in vertex order, spread over the ranks. Every method but `positions_of` is collective."""

    def __init__(self, blocks: Blocks) -> None:
        self.blocks = blocks

    def __len__(self) -> int:
        return self.blocks.total

    @abstractmethod
    def take(self, positions: Array) -> Column:
        """The names at this rank's choice of positions."""

    @abstractmethod
    def _search(self, names: Sequence[Any]) -> Array:
        """Each name's index in this rank's block, or -1."""

    def call(self, name: str) -> AbstractContextManager[None]:
        """`Team.call`, for a public function that communicates only to look up names."""
        return self.blocks.team.call(name)

    def spell(self, positions: Sequence[int] | Array) -> list[Name]:
        return self.take(np.asarray(positions, np.int64)).tolist()

    def positions_of(self, indices: Array) -> Array:
        """The positions of these indices into this rank's block."""
        index = index_type(len(self))
        return indices.astype(index, copy=False) + index(self.blocks.start)

    def find(self, names: Sequence[Any], role: str) -> Array:
        """The positions of names, which every rank gives alike."""
        local = self._search(names)
        positions = self.blocks.team.allreduce(np.where(local < 0, -1, local + self.blocks.start), "max")
        if (positions < 0).any():
            first, last = self.spell([0, len(self) - 1]) if len(self) else (None, None)
            hint = f"Its vertices run from {first!r} to {last!r}" if len(self) else "It has no vertices"
            missing = names[int(np.argmin(positions))]
            shown = repr(missing) if isinstance(missing, str) and isinstance(first, str) else missing
            raise InputError(f"the {role} {shown} is not a vertex of this graph. {hint}; give one of them")
        return positions


def _as_integer(name: Any) -> int | None:
    if isinstance(name, str):
        name = int(name) if re.fullmatch(r"\s*[-+]?[0-9]{1,30}\s*", name) else None
    elif isinstance(name, float | np.floating) and float(name).is_integer():
        name = int(name)
    return int(name) if isinstance(name, int | np.integer) and -INT64_MAX - 1 <= name <= INT64_MAX else None


class CountedNames(Names):
    """Consecutive integers, which need no storage."""

    def __init__(self, team: Team, count: int, first: int = 0) -> None:
        super().__init__(Blocks.even(team, count))
        self.first = first

    def call(self, name: str) -> AbstractContextManager[None]:
        return self.blocks.team.turns.take()  # nothing is sent, so a rank that calls alone does not wait for the others

    def take(self, positions: Array) -> Array:
        return np.add(positions, self.first, dtype=np.int64)

    def _search(self, names: Sequence[Any]) -> Array:
        low = self.first + self.blocks.start
        mine = range(low, low + self.blocks.count)
        return np.array([n - low if n is not None and n in mine else -1 for n in map(_as_integer, names)], np.int64)


class IntegerNames(Names):
    def __init__(self, team: Team, local: Array, *, is_sorted: bool) -> None:
        super().__init__(Blocks.of_counts(team, len(local)))
        self.local, self._is_sorted = local, is_sorted

    def take(self, positions: Array) -> Array:
        return self.blocks.fetch(self.local, positions)

    def _search(self, names: Sequence[Any]) -> Array:
        numbers = [_as_integer(name) for name in names]
        wanted = np.array([number or 0 for number in numbers], np.int64)
        if not len(self.local):
            return np.full(len(names), -1)
        order = None if self._is_sorted else np.argsort(self.local)
        found = np.searchsorted(self.local, wanted, sorter=order).clip(max=len(self.local) - 1)
        if order is not None:
            found = order[found]
        return np.where((self.local[found] == wanted) & np.array([n is not None for n in numbers], bool), found, -1)


def number_integers(team: Team, columns: list[Array]) -> Names:
    """Collect the names that occur in any rank's columns, and replace each column by positions in vertex order."""
    filled = [column for column in columns if len(column)]
    low = team.min(min((int(column.min()) for column in filled), default=INT64_MAX))
    high = team.max(max((int(column.max()) for column in filled), default=-INT64_MAX - 1))
    mentions = team.sum(sum(map(len, columns)))
    if mentions == 0:
        columns[:] = [column.astype(np.uint32) for column in columns]
        return CountedNames(team, 0)
    if high - low < 16 * mentions // team.size + 2**16:
        return _number_by_bitmap(team, columns, low, high)
    return _number_by_sorting(team, columns)


def _number_by_bitmap(team: Team, columns: list[Array], low: int, high: int) -> Names:
    present = bitmap(high - low)
    for column in columns:
        add_bits(present, column, low)
    count = int(np.bitwise_count(team.allreduce(present, "or")).sum())
    for i, column in enumerate(columns):
        columns[i] = np.empty(len(column), index_type(count))
        number_members(present, column, low, columns[i])
    if count == high - low + 1:
        return CountedNames(team, count, low)
    words = Blocks.even(team, len(present))
    mine = members_of(present[words.start : words.stop]) + 64 * words.start + low
    return IntegerNames(team, mine, is_sorted=True)


def _number_by_sorting(team: Team, columns: list[Array]) -> Names:
    """A sample sort: each rank numbers the names between two splitters."""
    ends = np.cumsum([len(column) for column in columns], dtype=np.int64)
    # A lone column may be the caller's own, so an empty one is added to make `joined` copy it.
    columns.append(np.empty(0, np.int64))
    mine, codes = rank_integers(joined(columns, np.int64))
    if team.size == 1:
        names = IntegerNames(team, mine, is_sorted=True)
        positions = names.positions_of(codes)
    else:
        route = sorting_route(team, mine)
        share, indices = rank_integers(route.send(mine))
        names = IntegerNames(team, share, is_sorted=True)
        positions = route.reply(names.positions_of(indices))[codes]
    columns[:] = np.split(positions, ends)[:-1]
    return names
