"""Arrow's columns, which frames and binary tables share: a sample for the rules, and the edges that they hold."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.graph.attributes import AttributeParts
from mpigraph.graph.names import Column
from mpigraph.interop.columns import name_column, weight_column
from mpigraph.readings import SAMPLE_ROWS
from mpigraph.readings.columns import Table
from mpigraph.readings.directions import UNKNOWN, UNKNOWN_WAY, RowMeanings, ways_of
from mpigraph.readings.edge_columns import choose_roles, kept_columns
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import Reading


def spelled_rows(table: Any) -> list[list[str]]:
    """The first rows of an Arrow table or batch, as text."""
    if table is None:
        return []
    columns = [_spelled(column) for column in table.slice(0, SAMPLE_ROWS).columns]
    return list(map(list, zip(*columns, strict=True)))


def _spelled(column: Any) -> list[str]:
    if pa.types.is_temporal(column.type):  # which Python's own types may be unable to hold
        return ["2000-01-01"] * len(column)
    return ["" if cell is None else str(cell) for cell in column.to_pylist()]


def sampled(how: Reading, titles: Sequence[str], rows: list[list[str]]) -> Table:
    """Titles that only number the columns are no header."""
    return Table(how, None if all(map(str.isdecimal, titles)) else titles, rows, len(titles))


class TypedRows:
    """Takes edges out of batches of rows, and keeps what else those say."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.roles = roles = choose_roles(table, options)
        self.kept = kept_columns(table, options)
        self.attributes = None if options.attributes is None else AttributeParts(self.kept)
        self.meanings = RowMeanings(roles.direction, has_marks=options.allows_marks and roles.weight is not None)
        self._uses_direction = options.uses_direction

    def edges_of(self, origin: str, columns: Sequence[Any]) -> tuple[Column, Column, Array | None]:
        """`columns` are those of the roles that are in use."""
        given = {role: plain(column) for role, column in zip(self.roles.in_use, columns, strict=True)}
        for role, column in given.items():
            if len(column) and pa.types.is_null(column.type):
                raise InputError(f"{origin}: {role.name} holds no values, or several kinds. Give numbers or text")
        source, target, weight, direction = self.roles
        weights = None if weight is None else self._weights(given[weight], f"{origin}: {weight.name}")
        if direction is not None and self.meanings.has_ways:
            self.meanings.ways.append(self._ways(given[direction], direction.title, origin))
        elif direction is not None:
            self.meanings.reverse_costs.append(_numbers(given[direction], f"{origin}: {direction.name}"))
        sources, targets = (name_column(given[end], f"{origin}: {end.name}") for end in (source, target))
        return sources, targets, weights

    def add_attributes(self, origin: str, place: tuple[Any, ...], batch: Any, titles: Sequence[Any]) -> None:
        """If any are kept. `titles` has the batch's own name for each of the table's columns."""
        if self.attributes is not None and batch:
            columns = [
                _numbers(plain(batch[titles[kept.place]]), f"{origin}: {kept.name}") for kept in self.kept.values()
            ]
            self.attributes.add(place, len(batch), columns)

    def _weights(self, column: Any, what: str) -> Array:
        if self.meanings.has_marks and pa.types.is_primitive(column.type):
            is_marked = ~np.isfinite(column.to_numpy(zero_copy_only=False).astype(float))
            self.meanings.is_marked.append(is_marked)
            column = np.where(is_marked, 0, column.fill_null(0).to_numpy(zero_copy_only=False))
        return _numbers(column, what)

    def _ways(self, column: Any, title: str, origin: str) -> Array:
        whole = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
        encoded = whole.cast(pa.string()).fill_null("").dictionary_encode()
        words = encoded.dictionary.to_pylist()
        ways = ways_of(words, title)
        if self._uses_direction and UNKNOWN in ways:
            raise InputError(f"{origin}: {words[np.argmax(ways == UNKNOWN)]!r} in {title!r} {UNKNOWN_WAY}")
        return ways[encoded.indices.to_numpy()]


def _numbers(column: Any, what: str) -> Array:
    """One bad cell makes a frame's library keep all the numbers of its column as text."""
    if "string" in str(getattr(column, "type", "")):
        try:
            column = column.cast(pa.float64())
        except pa.ArrowInvalid as error:
            raise InputError(f"{what} is to be read, but is not all numbers ({error}). Mend that cell") from None
    return np.array(weight_column(column, what))


def plain(column: Any) -> Any:
    """A column without categories, decimals or string views."""
    if pa.types.is_dictionary(column.type):
        value_type = _plain_type(column.type.value_type)
        with_plain_categories = column.cast(pa.dictionary(column.type.index_type, value_type))
        return with_plain_categories.cast(value_type)
    return column.cast(_plain_type(column.type))


def _plain_type(kind: pa.DataType) -> pa.DataType:
    if pa.types.is_decimal(kind):
        return pa.from_numpy_dtype(np.float64 if kind.scale else np.int64)
    return pa.large_string() if pa.types.is_string_view(kind) else kind
