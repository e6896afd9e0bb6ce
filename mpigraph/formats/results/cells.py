"""What a table's cells hold, and their text. Only `name_column` communicates.

A column is a NumPy array or `Cells`, and Arrow takes either. One that goes to a text file may also be `Spans`, or one
string for all rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mpigraph.arrays import Array, infinity, starts_of
from mpigraph.formats.results.digits import spell_numbers
from mpigraph.formats.results.quoting import quoted
from mpigraph.graph.names import Names
from mpigraph.graph.text_names import TextNames, to_arrow
from mpigraph.kernels.strings import Spans, Strings


@dataclass(frozen=True)
class Cells:
    """A column of text, or one with gaps."""

    values: Array  # numbers, or indices into `text`
    text: Strings | None = None
    is_gap: Array | None = None
    gap: bytes = b""  # how a text file shows a gap among numbers, in at most eight bytes
    formulas: int = 0  # how many strings `spell_names` has defused

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: Any) -> "Cells":
        return replace(self, values=self.values[rows], is_gap=None if self.is_gap is None else self.is_gap[rows])

    def __arrow_array__(self, type: Any = None) -> Any:
        import pyarrow as pa

        values = pa.array(self.values, mask=self.is_gap)
        return values if self.text is None else to_arrow(self.text).take(values)


def name_column(names: Names, positions: Array) -> Cells:
    """The names at these positions. Collective."""
    if isinstance(names, TextNames):
        text, indices = names.fetch(positions)
        return Cells(indices, text)
    return Cells(names.take(positions))


def with_gaps(cells: Cells, is_present: Array) -> Cells:
    """A column that holds these cells in the rows marked present, and nothing in the others."""
    values = np.zeros(len(is_present), cells.values.dtype)
    values[is_present] = cells.values
    return Cells(values, cells.text, ~is_present)


def unless_negative(values: Array) -> Cells:
    """A column that holds nothing where a value is negative."""
    return Cells(values, is_gap=values < 0)


def distance_column(distances: Array) -> Cells:
    """Integers have no inf, so an unreachable one is a gap, which text shows as inf."""
    if distances.dtype.kind == "f":
        return Cells(distances)
    return Cells(distances, is_gap=distances == infinity(distances.dtype), gap=b"inf")


def spell_names(column: Any, *, raw: bool, spaced: bool = False) -> Any:
    """Text as `quoted` makes it. Numbers pass through."""
    if not isinstance(column, Cells) or column.text is None:
        return column
    text, formulas = quoted(column.text, raw=raw, spaced=spaced)
    return replace(column, text=text, formulas=formulas)


def spell(column: Array | Cells) -> Spans:
    """The text of each cell, row by row."""
    cells = column if isinstance(column, Cells) else Cells(column)
    values = cells.values.reshape(-1)
    text = Strings.of([b"false", b"true"]) if values.dtype == bool else cells.text
    if text is None:
        spans = spell_numbers(values).spans()
        spans.data[: len(cells.gap)] = list(cells.gap)
    elif text.size:
        spans = text.located(values.astype(np.int64))
    else:  # all cells are gaps
        spans = Spans.repeated(b"", len(values))
    if cells.is_gap is not None:
        gaps = np.flatnonzero(cells.is_gap)
        spans.starts[gaps] = 0
        spans.lengths[gaps] = len(cells.gap)
    return spans


def joined_cells(columns: Sequence[Any], delimiter: str) -> Spans:
    """Each row's cells as one string. In their data the strings lie end to end, each with a line feed after it."""
    rows = row_count(columns)
    spelled = [_row_texts(column, rows, delimiter) for column in columns]
    lengths = sum((spans.lengths for spans in spelled), np.full(rows, len(columns) - 1))
    starts = starts_of(lengths + 1)
    data = np.empty(starts[-1], np.uint8)
    cursors = starts[:-1].copy()
    for spans, ending in zip(spelled, delimiter * (len(columns) - 1) + "\n", strict=True):
        spans.put(data, cursors, ord(ending))
    return Spans(data, starts[:-1], lengths)


def joined_runs(cells: Spans, offsets: Array, delimiter: str) -> Spans:
    """For each i, cells[offsets[i] : offsets[i + 1]] as one string."""
    starts = starts_of(cells.lengths + 1)
    data = np.empty(starts[-1], np.uint8)
    bounds = starts[offsets]
    cells.put(data, starts[:-1], ord(delimiter))
    return Spans(data, bounds[:-1], np.maximum(np.diff(bounds) - 1, 0))  # without the delimiter after the last cell


def row_count(columns: Sequence[Any]) -> int:
    return next(len(column) for column in columns if not isinstance(column, str))


def _row_texts(column: Any, rows: int, delimiter: str) -> Spans:
    """`Cells` with two dimensions have several in each row."""
    if isinstance(column, str):
        return Spans.repeated(column.encode(), rows)
    if isinstance(column, Spans):
        return column
    if isinstance(column, Cells) and column.values.ndim == 2:
        return joined_runs(spell(column), np.arange(rows + 1) * column.values.shape[1], delimiter)
    return spell(column)
