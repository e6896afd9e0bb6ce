"""Rows that list only their finite distances, as those within a limit do."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, count, index_type, spans, starts_of
from mpigraph.kernels.grouping import bisect
from mpigraph.kernels.jit import kernel


class SparseRows(NamedTuple):
    """Row i has the entries from starts[i] up to starts[i + 1], in the order of their columns."""

    starts: Array
    columns: Array
    values: Array

    @staticmethod
    def of_dense(rows: Array, unreachable: Any) -> "SparseRows":
        room = count(rows != unreachable) + 1  # the kernel writes one place past the end
        starts = np.zeros(len(rows) + 1, np.int64)
        columns = np.empty(room, index_type(rows.shape[1]))
        values = np.empty(room, rows.dtype)
        _list_finite(rows, unreachable, SparseRows(starts, columns, values))
        return SparseRows(starts, columns[:-1], values[:-1])

    @staticmethod
    def stacked(parts: Sequence["SparseRows"]) -> "SparseRows":
        """One below the other. There must be at least one."""
        lengths = np.concatenate([part.lengths() for part in parts])
        columns = np.concatenate([part.columns for part in parts])
        return SparseRows(starts_of(lengths), columns, np.concatenate([part.values for part in parts]))

    def lengths(self) -> Array:
        return np.diff(self.starts)

    def rows(self) -> Array:
        """Each entry's row."""
        return np.repeat(np.arange(len(self.starts) - 1), self.lengths())

    def dense(self, width: int, unreachable: Any) -> Array:
        rows = np.full((len(self.starts) - 1, width), unreachable, self.values.dtype)
        rows[self.rows(), self.columns] = self.values
        return rows

    def where(self, is_kept: Array) -> "SparseRows":
        """Only the marked entries."""
        return SparseRows(starts_of(is_kept)[self.starts], self.columns[is_kept], self.values[is_kept])

    def take(self, rows: Array) -> "SparseRows":
        lengths = self.starts[rows + 1] - self.starts[rows]
        entries = spans(self.starts[rows], lengths)
        return SparseRows(starts_of(lengths), self.columns[entries], self.values[entries])

    def with_zeros(self, rows: Array, columns: Array) -> "SparseRows":
        """With a further entry in each of these rows, at a column that it lacks."""
        new_column = np.zeros(len(self.starts) - 1, np.int64)
        new_column[rows] = columns
        earlier = starts_of(self.columns < new_column[self.rows()])
        places = self.starts[rows] + earlier[self.starts[rows + 1]] - earlier[self.starts[rows]]
        starts = self.starts + starts_of(np.bincount(rows, minlength=len(new_column)))
        return SparseRows(starts, np.insert(self.columns, places, columns), np.insert(self.values, places, 0))

    def find(self, rows: Array, columns: Array) -> Array:
        """For each row and column, its entry; or -1 if there is none."""
        entries = np.empty(len(rows), np.int64)
        _find_entries(self.starts, self.columns, rows.astype(np.int64), columns.astype(np.int64), entries)
        return entries


@kernel
def _list_finite(rows: Array, unreachable: Any, sparse: SparseRows) -> None:
    filled = 0
    for i in range(len(rows)):
        for column in range(rows.shape[1]):
            sparse.columns[filled] = column  # always written and sometimes kept, which needs no branch
            sparse.values[filled] = rows[i, column]
            filled += rows[i, column] != unreachable
        sparse.starts[i + 1] = filled


@kernel
def _find_entries(starts: Array, listed: Array, rows: Array, columns: Array, entries: Array) -> None:
    for i in range(len(rows)):
        start, stop = starts[rows[i]], starts[rows[i] + 1]
        entry = start + bisect(listed[start:stop], columns[i])
        entries[i] = entry if entry < stop and listed[entry] == columns[i] else -1
