"""Vertex names. Algorithms see only positions in vertex order; names are looked up on the way in and out."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, suppress
from itertools import compress
from typing import Any, TypeAlias

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, index_type, starts_of
from mpigraph.errors import InputError
from mpigraph.graph.edges import joined
from mpigraph.kernels.bits import add_bits, bitmap, members_of, number_members
from mpigraph.kernels.ranking import rank_integers
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.sorting import sorting_route
from mpigraph.parallel.team import Team

Name: TypeAlias = int | str
Column: TypeAlias = Any  # a NumPy array of numbers; or text, as an Arrow array or a PooledColumn

_INT64_MIN = -INT64_MAX - 1

# Integer names are numbered with a bitmap if it takes no more than so many bits for each name in a rank's columns, and
# so many besides. Every rank holds the whole bitmap.
_BITS_PER_MENTION = 16
_FREE_BITS = 2**16


class Names(ABC):
    """The names in vertex order, spread over the ranks. Every method but `positions_of` is collective."""

    whose = "this graph"  # for messages

    def __init__(self, blocks: Blocks) -> None:
        self.blocks = blocks

    def __len__(self) -> int:
        return self.blocks.total

    @abstractmethod
    def take(self, positions: Array) -> Column:
        """The names at this rank's choice of positions."""

    @abstractmethod
    def subset(self, positions: Array, *, rising: bool = True) -> "Names":
        """Only the names at all ranks' positions, in that order. Each rank's become its block."""

    @abstractmethod
    def _search(self, names: Sequence[Any]) -> Array:
        """Each name's index in this rank's block, or -1."""

    def call(self, name: str) -> AbstractContextManager[None]:
        """`Team.call`, for a public function that communicates only to look up names."""
        return self.blocks.team.call(name)

    def spell(self, positions: Sequence[int] | Array) -> list[Name]:
        """As `take`, for a few names, as Python objects."""
        return self.take(np.asarray(positions, np.int64)).tolist()

    def positions_of(self, indices: Array) -> Array:
        """The positions of these indices into this rank's block."""
        index = index_type(len(self))
        return indices.astype(index, copy=False) + index(self.blocks.start)

    def look_up(self, names: Sequence[Any]) -> Array:
        """The positions of names, which every rank gives alike, with -1 for any that is no vertex."""
        indices = self._search(names)
        return self.blocks.team.allreduce(np.where(indices < 0, -1, indices + self.blocks.start), "max")

    def find(self, names: Sequence[Any], role: str) -> Array:
        """As `look_up`, but all must be vertices. `role`, such as "source", is for the error message."""
        positions = self.look_up(names)
        if (positions < 0).any():
            first_missing = int(np.argmin(positions))
            raise self._not_a_vertex(names[first_missing], role)
        return positions

    def chosen(self, given: Any, role: str) -> Array:
        """As `find`, for one name, several, or a mask. That is in vertex order, unless it is a series with labels."""
        items = as_list(given)
        are_marks = [isinstance(item, bool | np.bool_) for item in items]
        if not any(are_marks):
            return self.find(items, role)
        if not all(are_marks) or len(items) != len(self):
            remedy = f"Give vertices' names, or a mask with one item for each of the {len(self):,} vertices"
            raise InputError(f"the {role}s include True or False, which name no vertex. {remedy}")
        labels = given.index.tolist() if hasattr(given, "iloc") else None
        if labels is None or labels == list(range(len(items))):
            return np.flatnonzero(items)
        return self.find(list(compress(labels, items)), role)

    def _not_a_vertex(self, name: Any, role: str) -> InputError:
        hint = "It has no vertices"
        if len(self):
            first, last = self.spell([0, len(self) - 1])
            hint = f"Its vertices run from {first!r} to {last!r}"
            # A command line gives numbers as text too, so quotes are only for graphs whose names are text.
            if isinstance(name, str) and isinstance(first, str):
                name = repr(name)
        return InputError(f"the {role} {name} is not a vertex of {self.whose}. {hint}; give one of them")


def as_list(names: Any) -> list[Any]:
    """One name or many, as Python's own objects, from the arrays of NumPy, pandas, Polars and Arrow too."""
    if hasattr(names, "columns"):  # a frame, which would give its titles
        raise InputError("a whole table is given as a list of names. Give one of its columns")
    for method in ("tolist", "to_list", "to_pylist", "as_py"):
        if hasattr(names, method):
            names = getattr(names, method)()
            break
    return list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]


def _as_integer(name: Any) -> int | None:
    """The int64 that a name such as 7, 7.0 or "7" stands for, if any."""
    if isinstance(name, str):
        is_whole = re.fullmatch(r"\s*[-+]?[0-9]{1,30}\s*", name) is not None
    elif isinstance(name, float | np.floating):
        is_whole = float(name).is_integer()
    else:
        is_whole = isinstance(name, int | np.integer)
    if not is_whole:
        return None
    number = int(name)
    return number if _INT64_MIN <= number <= INT64_MAX else None


def _as_integers(names: Sequence[Any]) -> tuple[Array, Array]:
    """The int64 for each name, and whether it stands for one."""
    if all(type(name) is int for name in names):  # the usual case, in which no name needs a call of its own
        with suppress(OverflowError):
            return np.array(names, np.int64), np.ones(len(names), bool)
    numbers = [_as_integer(name) for name in names]
    is_integer = np.array([number is not None for number in numbers], bool)
    return np.array([number or 0 for number in numbers], np.int64), is_integer


class CountedNames(Names):
    """Consecutive integers, which need no storage."""

    def __init__(self, team: Team, count: int, first: int = 0) -> None:
        super().__init__(Blocks.even(team, count))
        self.first = first

    def call(self, name: str) -> AbstractContextManager[None]:
        return self.blocks.team.turns.take()  # nothing is sent, so a rank that calls alone does not wait for the others

    def take(self, positions: Array) -> Array:
        return np.add(positions, self.first, dtype=np.int64)

    def subset(self, positions: Array, *, rising: bool = True) -> Names:
        return IntegerNames(self.blocks.team, self.take(positions), is_sorted=rising)

    def _search(self, names: Sequence[Any]) -> Array:
        low = self.first + self.blocks.start
        wanted, is_integer = _as_integers(names)
        is_mine = is_integer & (wanted >= low) & (wanted < low + self.blocks.count)
        return np.where(is_mine, wanted - min(low, INT64_MAX), -1)  # an empty block may begin past the last integer


class IntegerNames(Names):
    """Any integers. `local` holds this rank's block of them, which is sorted unless they are a matrix's labels."""

    def __init__(self, team: Team, local: Array, *, is_sorted: bool) -> None:
        super().__init__(Blocks.of_counts(team, len(local)))
        self.local = local
        self._is_sorted = is_sorted

    def take(self, positions: Array) -> Array:
        return self.blocks.fetch(self.local, positions)

    def subset(self, positions: Array, *, rising: bool = True) -> Names:
        return IntegerNames(self.blocks.team, self.take(positions), is_sorted=rising and self._is_sorted)

    def _search(self, names: Sequence[Any]) -> Array:
        if not len(self.local):
            return np.full(len(names), -1)
        wanted, is_integer = _as_integers(names)
        order = None if self._is_sorted else np.argsort(self.local)
        nearest = np.searchsorted(self.local, wanted, sorter=order).clip(max=len(self.local) - 1)
        if order is not None:
            nearest = order[nearest]
        found = is_integer & (self.local[nearest] == wanted)
        return np.where(found, nearest, -1)


def number_integers(team: Team, columns: list[Array]) -> Names:
    """Collect the names that occur in any rank's columns, and replace each column by positions in vertex order."""
    filled = [column for column in columns if len(column)]
    low = team.min(min((int(column.min()) for column in filled), default=INT64_MAX))
    high = team.max(max((int(column.max()) for column in filled), default=_INT64_MIN))
    mentions = team.sum(sum(map(len, columns)))
    if mentions == 0:
        columns[:] = [column.astype(np.uint32) for column in columns]
        return CountedNames(team, 0)
    if high - low < _BITS_PER_MENTION * mentions // team.size + _FREE_BITS:
        return _number_by_bitmap(team, columns, low, high)
    return _number_by_sorting(team, columns)


def _number_by_bitmap(team: Team, columns: list[Array], low: int, high: int) -> Names:
    """All ranks mark their names in one bitmap. A name's position is then the number of marks before its own."""
    present = bitmap(high - low)
    for column in columns:
        add_bits(present, column, low)
    team.allreduce(present, "or")  # in place
    count = int(np.bitwise_count(present).sum())
    # One array serves all columns, since only a large one gets huge pages.
    bounds = starts_of(np.array([len(column) for column in columns]))
    positions = np.empty(bounds[-1], index_type(count))
    for i, column in enumerate(columns):
        columns[i] = positions[bounds[i] : bounds[i + 1]]
        number_members(present, column, low, columns[i])
    if count == high - low + 1:
        return CountedNames(team, count, low)
    # Each rank keeps the names from an even share of the bitmap's 64-bit words.
    words = Blocks.even(team, len(present))
    mine = members_of(present[words.start : words.stop]) + 64 * words.start + low
    return IntegerNames(team, mine, is_sorted=True)


def _number_by_sorting(team: Team, columns: list[Array]) -> Names:
    """A sample sort: each rank numbers the names between two splitters, and tells their senders the positions."""
    column_ends = np.cumsum([len(column) for column in columns], dtype=np.int64)
    # A lone column may be the caller's own, so an empty one is added to make `joined` copy it.
    columns.append(np.empty(0, np.int64))
    distinct, codes = rank_integers(joined(columns, np.int64))  # a code is an index into `distinct`
    if team.size == 1:
        names = IntegerNames(team, distinct, is_sorted=True)
        positions = names.positions_of(codes)
    else:
        route = sorting_route(team, distinct)
        share, indices = rank_integers(route.send(distinct))
        names = IntegerNames(team, share, is_sorted=True)
        positions = route.reply(names.positions_of(indices))[codes]
    columns[:] = np.split(positions, column_ends)[:-1]
    return names
