"""Batches: a few rows of true distances, dense or sparse, on their way to memory, a file or a summary."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.rows.facts import RowFacts, facts_of
from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.arrays import Array, infinity
from mpigraph.caching import cached_property
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.machine import like


@dataclass
class Batch(ABC):
    """`values` are in whatever type they came. The columns are the scope's targets."""

    step: slice  # where the rows stand among this rank's
    sources: Array
    values: Array
    unreachable: Any  # what stands for it in `values`
    is_integral: bool  # all distances are whole numbers, even if their type is a float
    own_columns: Array  # each source's own column, or -1 if it is no target
    width: int
    # A *layer* of the same entries for each column that is summed along the paths. Methods that make a new batch leave
    # them out, unless they say otherwise.
    along: tuple["Batch", ...] = field(default=(), kw_only=True)

    @property
    def layers(self) -> tuple["Batch", ...]:
        return self, *self.along

    def layer_of(self, values: Array) -> "Batch":
        """The same entries with other values, in which the type's `infinity` is unreachable."""
        is_integral = values.dtype.kind != "f"
        return replace(self, values=values, unreachable=infinity(values.dtype), is_integral=is_integral, along=())

    @abstractmethod
    def where(self, is_kept: Array) -> "Batch":
        """With only the marked values reachable."""

    @abstractmethod
    def _with_columns(self, columns: Array) -> "Batch": ...

    def with_columns(self, columns: Array) -> "Batch":
        """All layers, with their columns in this order."""
        own_columns = np.argsort(columns)[self.own_columns]
        first, *others = (replace(layer._with_columns(columns), own_columns=own_columns) for layer in self.layers)
        return replace(first, along=tuple(others))

    def all_entries(self) -> SparseRows:
        """The finite ones. With further layers, each value is a record that has a field for each."""
        first, *others = (layer.sparse().entries for layer in self.layers)
        return first._replace(values=as_records([first.values, *(layer.values for layer in others)]))

    @abstractmethod
    def dense(self) -> "DenseBatch": ...

    @abstractmethod
    def sparse(self) -> "SparseBatch": ...

    @abstractmethod
    def row_starts(self) -> Array:
        """Where each row begins among the values, taken as one flat array; and then their number."""

    @abstractmethod
    def _places(self, rows: Array, columns: Array) -> Array:
        """The same for single entries, with -1 for any that is not stored."""

    def at(self, rows: Array, columns: Array) -> Array:
        places = self._places(rows, columns)
        values = np.full(len(places), self.unreachable)
        values[places >= 0] = self.values.reshape(-1)[places[places >= 0]]
        return values

    def own_places(self) -> Array:
        """Those of the entries that hold a source's distance to itself."""
        rows = np.flatnonzero(self.own_columns >= 0)
        places = self._places(rows, self.own_columns[rows])
        return places[places >= 0]

    def with_own_zeros(self) -> "Batch":
        """With each source at distance 0 from itself, where it is a target. The values may be overwritten."""
        rows = np.flatnonzero(self.own_columns >= 0)
        places = self._places(rows, self.own_columns[rows])
        self.values.reshape(-1)[places[places >= 0]] = 0
        missing = rows[places < 0]
        if len(missing) == 0:
            return self
        return self.with_entries(self.sparse().entries.with_zeros(missing, self.own_columns[missing]))

    def with_entries(self, rows: SparseRows) -> "SparseBatch":
        """A batch of the same sources, with these entries."""
        return SparseBatch(
            step=self.step,
            sources=self.sources,
            values=rows.values,
            unreachable=self.unreachable,
            is_integral=self.is_integral,
            own_columns=self.own_columns,
            width=self.width,
            starts=rows.starts,
            columns=rows.columns,
        )

    @cached_property
    def facts(self) -> RowFacts:
        return facts_of(self.values.reshape(-1), self.row_starts(), self.own_places(), self.unreachable)

    def fact_table(self) -> Array:
        """The facts as columns of one type. They are all 0 for a source that reaches no other vertex."""
        dtype = np.int64 if self.is_integral else np.float64
        reaches_any = self.facts.reached > 0
        return np.column_stack([np.where(reaches_any, column, 0).astype(dtype) for column in self.facts])

    def extremes(self) -> tuple[Any, Any]:
        """The least and the greatest finite distance between two different vertices; or zeros, if there is none."""
        reaches_any = self.facts.reached > 0
        if not reaches_any.any():
            return 0, 0
        return self.facts.nearest[reaches_any].min().item(), self.facts.farthest[reaches_any].max().item()

    def as_type(self, dtype: Any, out: Array | None = None) -> Array:
        """The values in another type, with that type's `infinity` for unreachable."""
        if out is None:
            out = np.empty(self.values.shape, dtype)
        _convert(self.values.reshape(-1), self.unreachable, infinity(dtype), out.reshape(-1))
        return out


@dataclass
class DenseBatch(Batch):
    """`values` is a matrix."""

    def dense(self) -> "DenseBatch":
        return self

    def sparse(self) -> "SparseBatch":
        return self.with_entries(SparseRows.of_dense(self.values, self.unreachable))

    def where(self, is_kept: Array) -> Batch:
        return replace(self, values=np.where(is_kept, self.values, self.unreachable), along=())

    def _with_columns(self, columns: Array) -> Batch:
        return replace(self, values=self.values.take(columns, axis=1), along=())

    def row_starts(self) -> Array:
        return np.arange(len(self.values) + 1) * self.width

    def _places(self, rows: Array, columns: Array) -> Array:
        return rows * self.width + columns


@dataclass
class SparseBatch(Batch):
    """`values` holds only the finite distances, as in `SparseRows`."""

    starts: Array
    columns: Array

    @property
    def entries(self) -> SparseRows:
        return SparseRows(self.starts, self.columns, self.values)

    def dense(self) -> DenseBatch:
        values = self.entries.dense(self.width, self.unreachable)
        return DenseBatch(
            self.step, self.sources, values, self.unreachable, self.is_integral, self.own_columns, self.width
        )

    def sparse(self) -> "SparseBatch":
        return self

    def where(self, is_kept: Array) -> Batch:
        return self.with_entries(self.entries.where(is_kept))

    def _with_columns(self, columns: Array) -> Batch:
        moved = np.argsort(columns).astype(self.columns.dtype)[self.columns]
        order = np.argsort(self.entries.rows() * self.width + moved)
        return self.with_entries(SparseRows(self.starts, moved[order], self.values[order]))

    def row_starts(self) -> Array:
        return self.starts

    def _places(self, rows: Array, columns: Array) -> Array:
        return self.entries.find(rows, columns)


def as_records(layers: Sequence[Array]) -> Array:
    """One array for the values of several layers. That of a single layer is its own."""
    return layers[0] if len(layers) == 1 else np.asarray(np.rec.fromarrays(list(layers)))


def as_layers(records: Array) -> list[Array]:
    fields = records.dtype.names
    return [records] if fields is None else [records[name].copy() for name in fields]


class RowMeasure(NamedTuple):
    """A way to boil each row down to a few numbers."""

    table_of: Callable[[Batch], Array]
    width: int  # how many numbers
    dtype: np.dtype[Any]


@kernel
def _convert(values: Array, unreachable: Any, new_unreachable: Any, out: Array) -> None:
    for i in range(len(values)):
        out[i] = new_unreachable if values[i] == unreachable else like(out, values[i])
