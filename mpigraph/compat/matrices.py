"""The two forms in which a graph goes to a job. Vertices are numbered from 0, and the arrays are never changed."""

from dataclasses import dataclass, replace

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, starts_of
from mpigraph.caching import cached_property


@dataclass(frozen=True)
class Sparse:
    """Compressed rows: u has edges to neighbours[offsets[u]:offsets[u + 1]], in any order and perhaps repeated."""

    offsets: Array
    neighbours: Array
    weights: Array | None

    @property
    def order(self) -> int:
        return len(self.offsets) - 1

    @property
    def size(self) -> int:
        """The entries that a job must read."""
        return len(self.neighbours)

    def sources(self) -> Array:
        """Each edge's first end."""
        return np.repeat(np.arange(self.order, dtype=self.neighbours.dtype), np.diff(self.offsets))

    def select(self, kept: Array) -> "Sparse":
        """Only the marked edges."""
        if kept.all():
            return self
        weights = None if self.weights is None else self.weights[kept]
        return Sparse(starts_of(kept)[self.offsets], self.neighbours[kept], weights)

    def sparse(self) -> "Sparse":
        return self

    def unweighted(self) -> "Sparse":
        return replace(self, weights=None)

    def finite(self) -> "Sparse":
        """Without the edges that weigh inf or nan."""
        return self if self.weights is None else self.select(np.isfinite(self.weights))

    def without_loops(self) -> "Sparse":
        return self.select(self.sources() != self.neighbours)

    @cached_property
    def lightest(self) -> float:
        """The least weight, or 0 if none is below that."""
        return 0 if self.weights is None else float(np.fmin.reduce(self.weights, initial=0))


@dataclass(frozen=True)
class Dense:
    """A square array. inf, -inf and nan are no edges, and nor are the masked entries, or without a mask the zeros."""

    values: Array
    mask: Array | None
    is_weighted: bool = True
    has_loops: bool = True  # or else the diagonal is ignored

    @property
    def order(self) -> int:
        return len(self.values)

    @property
    def size(self) -> int:
        return self.values.size

    def is_edge(self, places: slice | tuple[Array, Array]) -> Array:
        values = self.values[places]
        return np.isfinite(values) & (values != 0 if self.mask is None else ~self.mask[places])

    def weights_at(self, places: slice | tuple[Array, Array]) -> Array:
        """New floats, with inf for no edge."""
        weights = self.values[places] if self.is_weighted else 1
        return np.ascontiguousarray(np.where(self.is_edge(places), weights, np.float64(np.inf)), np.float64)

    def sparse(self) -> Sparse:
        is_edge = self.is_edge(slice(None))
        _, neighbours = np.nonzero(is_edge)
        weights = self.values[is_edge].astype(np.float64) if self.is_weighted else None
        return Sparse(starts_of(np.count_nonzero(is_edge, axis=1)), np.ascontiguousarray(neighbours), weights)

    def unweighted(self) -> "Dense":
        return replace(self, is_weighted=False)

    def finite(self) -> "Dense":
        return self

    def without_loops(self) -> "Dense":
        return replace(self, has_loops=False)

    @cached_property
    def lightest(self) -> float:
        if not self.is_weighted or np.fmin.reduce(self.values, axis=None, initial=0) == 0:
            return 0
        return float(self.values.min(where=self.is_edge(slice(None)), initial=0))


Matrix = Sparse | Dense


def as_floats(distance: Array) -> Array:
    """With inf where an integer distance is the mark for unreachable."""
    return distance if distance.dtype.kind == "f" else np.where(distance == INT64_MAX, np.inf, distance)
