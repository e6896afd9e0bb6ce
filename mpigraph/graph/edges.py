"""Edges as plain columns, wherever they happen to be, and the rules for their weights."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, infinity
from mpigraph.errors import InputError
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.team import Team


@dataclass
class Edges:
    """This rank's share of some edges, by position in vertex order."""

    sources: Array
    targets: Array
    weights: Array | None = None
    rows: Array | None = None  # of the input, where a graph is to keep its attributes

    def __len__(self) -> int:
        return len(self.sources)

    def select(self, chosen: Array | slice) -> "Edges":
        weights = None if self.weights is None else self.weights[chosen]
        rows = None if self.rows is None else self.rows[chosen]
        return Edges(self.sources[chosen], self.targets[chosen], weights, rows)

    @staticmethod
    def concatenated(parts: Sequence["Edges"]) -> "Edges":
        sources = np.concatenate([part.sources for part in parts])
        targets = np.concatenate([part.targets for part in parts])
        weights = [part.weights for part in parts if part.weights is not None]
        rows = [part.rows for part in parts if part.rows is not None]
        return Edges(sources, targets, *(np.concatenate(column) if column else None for column in (weights, rows)))

    def merged(self, others: "Edges") -> "Edges":
        """Two sorted sets of edges as one."""
        if len(others) == 0:
            return self
        edges = Edges.concatenated([self, others])
        return edges.select(np.lexsort((edges.targets, edges.sources)))

    def weights_fit_float64(self) -> bool:
        """Whether float64 can be relied on to hold every weight exactly. For integers, it can up to 2⁵³."""
        if self.weights is None or self.weights.dtype != np.int64:
            return True
        return bool((np.abs(self.weights) <= 2**53).all())

    def reversed(self) -> "Edges":
        return Edges(self.targets, self.sources, self.weights, self.rows)

    def mirror(self) -> None:
        """Add each edge's reverse, in place. One column grows at a time, to save memory."""
        before = len(self)
        self.sources = np.concatenate([self.sources, self.targets])
        self.targets = np.concatenate([self.targets, self.sources[:before]])
        if self.weights is not None:
            self.weights = np.tile(self.weights, 2)


def joined(parts: list[Array], dtype: type | np.dtype) -> Array:
    """Concatenate and empty the list, letting go of each part as soon as it is copied."""
    if len(parts) == 1:
        return np.require(parts.pop(), dtype, ["C", "W"])
    row_shape = parts[0].shape[1:] if parts else ()
    whole = np.empty((sum(map(len, parts)), *row_shape), dtype)
    stop = len(whole)
    while parts:
        part = parts.pop()
        whole[stop - len(part) : stop] = part
        stop -= len(part)
    return whole


def weight_type(team: Team, parts: Sequence[Array], *, markers: bool = False) -> type:
    """The type that holds all ranks' weights: int32, int64 or float64, whose `infinity` is no weight.

    With `markers`, the largest int64 stands for "no edge", as it does in a matrix.
    """
    filled = [part for part in parts if part.size]
    if team.any(any(part.dtype.kind == "f" for part in filled)):
        return np.float64
    largest = 0  # in magnitude
    for part in filled:
        is_weight = part != INT64_MAX if markers else True
        largest = max(largest, int(part.max(where=is_weight, initial=0)), -int(part.min()))
    if team.any(largest >= INT64_MAX):
        raise InputError(f"an integer weight is beyond ±{INT64_MAX - 1:,}. Scale the weights down, or write floats")
    return np.int64 if team.any(largest >= infinity(np.int32)) else np.int32


@dataclass(frozen=True)
class WeightRange:
    """Of all edges but self loops. Both ends are 0 where there are none."""

    lightest: int | float
    heaviest: int | float
    whole: bool  # every weight is a whole number, whatever its type

    @staticmethod
    def of(team: Team, weights: Array) -> "WeightRange":
        """Over all ranks. `weights` may be rows of a matrix, whose marks for "no edge" are skipped."""
        no_edge = infinity(weights.dtype)
        # The heaviest weight is carried negated, so that one reduction to the minimum finds both ends.
        ends = np.full(2, no_edge)
        whole_here = _scan_weights(weights.reshape(-1), ends)
        lightest, negated_heaviest = team.allreduce(ends, "min").tolist()
        if lightest == no_edge:
            lightest = negated_heaviest = 0
        heaviest = 0 - negated_heaviest  # a plain minus could give -0.0
        return WeightRange(lightest, heaviest, whole=not team.any(not whole_here))


@kernel
def _scan_weights(weights: Array, ends: Array) -> bool:
    """Lower `ends` from "no edge" to the lightest and the negated heaviest weight. Returns whether all are whole."""
    no_edge = ends[0]
    lightest = negated_heaviest = no_edge
    whole = True
    for weight in weights:
        if weight != no_edge:
            lightest = min(lightest, weight)
            negated_heaviest = min(negated_heaviest, -weight)
            whole &= weight == np.floor(weight)
    ends[0] = lightest
    ends[1] = negated_heaviest
    return whole
