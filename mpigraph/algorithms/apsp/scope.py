"""Which distances are asked for, and how precisely."""

import hashlib
import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.algorithms.common.along import Along
from mpigraph.algorithms.common.search import limit_with_ties
from mpigraph.arrays import FLOAT_TIE, Array, distinct, index_type, starts_of
from mpigraph.caching import cached_property
from mpigraph.graph.graph import Graph
from mpigraph.graph.zones import Split

_SINGLE_TIE = 2.0**-18  # 64 roundings of float32 that all go one way, or thousands that go as they come


def farthest_within(limit: float, unreachable: Any) -> Any:
    """The greatest finite distance, in the type of `unreachable`, that is within the limit."""
    kind = unreachable.dtype
    if kind.kind == "f":
        return kind.type(min(limit, float(np.finfo(kind).max)))  # which rounds it as the weights have been rounded
    return kind.type(math.floor(min(limit, int(unreachable) - 1)))


class Pairs(NamedTuple):
    """Positions, in the user's order and with any repeats. Every rank has them all."""

    sources: Array
    targets: Array


@dataclass(frozen=True)
class Scope:
    """A table has a *row* for each source and a *column* for each target. Both are distinct positions, in order.

    Only the scope of an `OrderedTable` has them in another.
    """

    sources: Array
    targets: Array | None = None  # None for all vertices
    limit: float | None = None  # anything farther counts as unreachable
    pairs: Pairs | None = None  # the only entries of the table that are wanted
    is_single: bool = False  # floats are added in float32
    closest: int | None = None  # only so many targets of each source are wanted, itself left out
    along: Along | None = None  # what to sum along the paths

    @staticmethod
    def of_pairs(pairs: Pairs, limit: float | None, *, is_single: bool) -> "Scope":
        return Scope(distinct(pairs.sources), distinct(pairs.targets), limit, pairs, is_single)

    @property
    def has_whole_rows(self) -> bool:
        return self.targets is None and self.limit is None and self.closest is None and self.along is None

    def with_ties(self, graph: Graph) -> "Scope":
        return replace(self, limit=limit_with_ties(graph, self.limit, _SINGLE_TIE if self.is_single else FLOAT_TIE))

    def only_reached(self) -> "Scope":
        """The same distances, in rows that list only the finite ones."""
        return replace(self, limit=math.inf) if self.limit is None else self

    def in_split(self, split: Split) -> "Scope":
        """The same rows and columns, from departures to arrivals."""
        if not split:
            return self
        targets = np.arange(split.order) if self.targets is None else self.targets
        pairs = None
        if self.pairs is not None:
            pairs = Pairs(split.departures(self.pairs.sources), split.arrivals(self.pairs.targets))
        return replace(self, sources=split.departures(self.sources), targets=split.arrivals(targets), pairs=pairs)

    def columns_of(self, vertices: Array) -> Array:
        """Each vertex's column, or -1 if it is no target."""
        if self.targets is None:
            return vertices
        by_vertex = self._columns_by_vertex
        places = np.searchsorted(self.targets, vertices, sorter=by_vertex)
        columns = by_vertex[np.minimum(places, len(by_vertex) - 1)]
        return np.where(self.targets[columns] == vertices, columns, -1)

    @cached_property
    def _columns_by_vertex(self) -> Array:
        assert self.targets is not None
        return np.argsort(self.targets, kind="stable")

    def vertices_of(self, columns: Array) -> Array:
        return columns if self.targets is None else self.targets[columns]

    def only_targets(self, whole_rows: Array) -> Array:
        return whole_rows if self.targets is None else whole_rows.take(self.targets, axis=1)

    def wanted_entries(self, sources: Array) -> SparseRows:
        """These sources' distinct pairs, as entries whose values mean nothing."""
        return self._wanted_entries.take(np.searchsorted(self.sources, sources))

    @cached_property
    def _wanted_entries(self) -> SparseRows:
        assert self.pairs is not None
        assert self.targets is not None
        width = len(self.targets)
        places = np.searchsorted(self.sources, self.pairs.sources) * width + self.columns_of(self.pairs.targets)
        rows, columns = np.divmod(distinct(places), width)
        starts = starts_of(np.bincount(rows, minlength=len(self.sources)))
        return SparseRows(starts, columns.astype(index_type(width)), columns)

    def turned(self) -> "Scope":
        """The same distances, as the reversed graph has them: from the targets to the sources."""
        assert self.targets is not None
        pairs = None if self.pairs is None else Pairs(self.pairs.targets, self.pairs.sources)
        return replace(self, sources=self.targets, targets=self.sources, pairs=pairs)

    def digest(self) -> str:
        """Of all but the sources, for a checkpoint's identity. It is empty for whole rows in double precision."""
        if self.has_whole_rows and not self.is_single:
            return ""
        limit = None if self.limit is None else float(self.limit)
        digest = hashlib.sha256(repr((limit, self.is_single)).encode())
        for positions in ([] if self.targets is None else [self.targets], self.pairs or []):
            digest.update(np.array(positions, "<i8").tobytes() + b";")
        if self.closest is not None or self.along is not None:
            digest.update(repr((self.closest, self.along and self.along.digest)).encode())
        return digest.hexdigest()
