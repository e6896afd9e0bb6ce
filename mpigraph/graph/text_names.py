"""Names that are text. UTF-8 bytes sort as code points do.

Arrow is imported only where its arrays come in or go out, since that takes as long as reading a million lines.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mpigraph.arrays import Array, starts_of
from mpigraph.graph.names import Column, Name, Names
from mpigraph.kernels.grouping import group_sizes, grouped_places, picked, placed
from mpigraph.kernels.interning import StringPool
from mpigraph.kernels.ranking import rank_strings
from mpigraph.kernels.strings import Strings
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.requests import legs_to_owners
from mpigraph.parallel.route import Route
from mpigraph.parallel.sorting import sampled_places, splitters
from mpigraph.parallel.team import Team

_LONGEST_SPLITTER = 1024  # bytes. Names that agree in so many go to one rank.


@dataclass
class PooledColumn:
    """Names as their codes in a pool, which all the columns of one file share."""

    pool: StringPool
    codes: Array

    def __len__(self) -> int:
        return len(self.codes)


class TextNames(Names):
    """`local` holds this rank's block of the names, which is sorted unless they are a matrix's labels."""

    def __init__(self, team: Team, local: Strings, *, is_sorted: bool) -> None:
        super().__init__(Blocks.of_counts(team, local.size))
        self.local = local
        self._is_sorted = is_sorted

    def take(self, positions: Array) -> Column:
        return to_arrow(self._strings_at(positions))

    def spell(self, positions: Sequence[int] | Array) -> list[Name]:
        return [name.decode() for name in self._strings_at(np.asarray(positions, np.int64)).tolist()]

    def subset(self, positions: Array, *, rising: bool = True) -> Names:
        return TextNames(self.blocks.team, self._strings_at(positions), is_sorted=rising and self._is_sorted)

    def _strings_at(self, positions: Array) -> Strings:
        distinct, indices = self.fetch(positions)
        return distinct.take(indices)

    def fetch(self, positions: Array) -> tuple[Strings, Array]:
        """The distinct names at these positions, each asked of its owner once; and each position's index among them."""
        team = self.blocks.team
        (first, *others), rows = legs_to_owners(team, self.blocks.bounds, positions)
        is_whole_block = len(rows) == self.local.size and (rows[1:] > rows[:-1]).all()  # as for a column of vertices
        answers = self.local if is_whole_block else self.local.take(rows)
        for leg in reversed(others):
            answers = _send(team, answers, leg.route.arriving)[0].take(leg.places)
        return _send(team, answers, first.route.arriving)[0], first.places

    def _search(self, names: Sequence[Any]) -> Array:
        if not self.local.size:
            return np.full(len(names), -1)
        # An argument with undecodable bytes matches nothing, and must not raise here.
        spellings = [str(name).encode(errors="backslashreplace") for name in names]
        order = None if self._is_sorted else rank_strings(self.local)[0]
        ordered = self.local if order is None else self.local.take(order)
        nearest = ordered.count_below(Strings.of(spellings)).clip(max=ordered.size - 1)
        found = [ours == theirs for ours, theirs in zip(ordered.take(nearest).tolist(), spellings, strict=True)]
        if order is not None:
            nearest = order[nearest].astype(np.int64)
        return np.where(found, nearest, -1)


def from_arrow(text: Any) -> Strings:
    """From an Arrow array of large strings, without a copy of the bytes."""
    if len(text) == 0:
        return Strings.of([])
    _, offsets, data = text.buffers()
    # The array may be a slice of a longer one, whose buffers it shares.
    offsets = np.frombuffer(offsets, np.int64)[text.offset : text.offset + len(text) + 1]
    return Strings(offsets - offsets[0], np.frombuffer(data or b"", np.uint8)[offsets[0] : offsets[-1]])


def to_arrow(strings: Strings) -> Any:
    """To an Arrow array of large strings, without a copy, and without a check that they are UTF-8."""
    import pyarrow as pa

    buffers = [None, pa.py_buffer(strings.offsets), pa.py_buffer(strings.data)]  # the first would mark the nulls
    return pa.Array.from_buffers(pa.large_string(), strings.size, buffers)


def number_text(
    team: Team, columns: list[Column], respell: Callable[[Strings, list[Array]], Strings] | None = None
) -> Names:
    """As `number_integers`, for text, by a sample sort of each rank's distinct names.

    `respell` is collective, and maps those names to their final spelling before they are sorted. It is also given the
    columns, as indices into them.
    """
    with team.together():
        strings = _encode(columns)
    if respell is not None:
        strings = respell(strings, columns)
    if team.size == 1:
        names, positions = _number_share(team, strings)
    else:
        # Each name goes to the rank whose share it falls in, which replies with its position. `strings` is replaced at
        # each step, so that the copy before it is freed.
        owners = _splitters(team, strings).count_below(strings).astype(np.uint32)
        counts = group_sizes(owners, team.size)
        places = grouped_places(owners, starts_of(counts))
        del owners
        strings = strings.take(placed(np.arange(strings.size, dtype=np.uint32), places))
        strings, route = _send(team, strings, counts)
        names, positions = _number_share(team, strings)
        positions = picked(route.reply(positions), places)
    for i, codes in enumerate(columns):
        columns[i] = picked(positions, codes)
    return names


def _encode(columns: list[Column]) -> Strings:
    """Replace each column by indices into the returned strings, which are this rank's distinct names."""
    pools = list(dict.fromkeys(column.pool for column in columns if isinstance(column, PooledColumn)))
    # Everything is poured into one pool, in which the names of the other pools get new codes.
    pool = pools[0] if pools else StringPool()
    new_codes = {other: pool.add_strings(other.drain()) for other in pools[1:]}
    for i, column in enumerate(columns):
        if not isinstance(column, PooledColumn):
            columns[i] = _add_column(pool, column)
        elif column.pool is pool:
            columns[i] = column.codes
        else:
            columns[i] = new_codes[column.pool][column.codes]
    return pool.drain()


def _add_column(pool: StringPool, column: Column) -> Array:
    """Add a column of integers, or an Arrow array, to the pool as text. Returns its codes."""
    if len(column) == 0:
        return np.empty(0, np.uint32)
    import pyarrow as pa

    encoded = column if isinstance(column, pa.DictionaryArray) else pa.array(column).dictionary_encode()
    codes = pool.add_strings(from_arrow(encoded.dictionary.cast(pa.large_string())))
    return codes[encoded.indices.to_numpy()]


def _splitters(team: Team, strings: Strings) -> Strings:
    """The names that part the ranks' shares, chosen from a sample. A splitter belongs to the share before it."""
    samples = strings.take(sampled_places(team, strings.size)).tolist()
    width = min(team.max(max(map(len, samples), default=0)) + 1, _LONGEST_SPLITTER)
    return Strings.of(splitters(team, np.array(samples, f"S{width}")).tolist())


def _send(team: Team, strings: Strings, counts: Array) -> tuple[Strings, Route]:
    """Send runs of counts[i] strings to each rank i. Returns what arrives, and the route that it took."""
    route = Route(team, counts)
    offsets = starts_of(route.send(np.diff(strings.offsets)))
    byte_counts = np.diff(strings.offsets[starts_of(counts)])
    return Strings(offsets, Route(team, byte_counts).send(strings.data)), route


def _number_share(team: Team, share: Strings) -> tuple[Names, Array]:
    """Make Names from every rank's share, which may have repeats. Also returns each string's position among them."""
    order, indices = rank_strings(share)
    names = TextNames(team, share.take(order), is_sorted=True)
    return names, names.positions_of(indices)
