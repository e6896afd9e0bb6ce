"""An all-pairs problem as the methods see it: in the narrowest type that is provably exact, or else in float64."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.bounds import distance_bound
from mpigraph.algorithms.apsp.methods.shortcuts import Reduction, reduce_on_nodes
from mpigraph.algorithms.common.costs import Shape
from mpigraph.arrays import Array, infinity
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph, Replica
from mpigraph.graph.tiles import Tiles, tile_side
from mpigraph.kernels.distances import extend_signed
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.machine import like
from mpigraph.kernels.minplus import unreachable_in
from mpigraph.kernels.rounding import Rounding, to_nearest, upward
from mpigraph.parallel.copies import concatenate_on_nodes
from mpigraph.parallel.memory import require_memory
from mpigraph.parallel.partition import Grid

BATCH_BYTES = 1 << 21  # of rows in flight, small enough to stay in the cache
_LEANER = "use --method dijkstra, which holds only a few rows at a time"


@dataclass(frozen=True)
class Rows:
    """`compute(sources)` is collective, and returns the distances from each rank's own sources, at most `batch`."""

    compute: Callable[[Array], Array]
    batch: int
    held_bytes: int = 0  # a rank's share, for as long as rows are wanted
    is_stored: bool = False  # the work is done, and rows are only fetched

    @staticmethod
    def stored(matrix: Tiles, problem: "Problem") -> "Rows":
        return Rows(
            matrix.get_rows, problem.batch(), matrix.order**2 * matrix.local.itemsize // problem.team.size, True
        )


class Checkpoints:
    """What a method may ask of checkpoints. This base class is for a run without any. Every method is collective."""

    def __enter__(self) -> None: ...

    def __exit__(self, *_: object) -> None: ...

    def due(self) -> bool:
        return False

    def restore(self, matrices: Sequence[Tiles], steps: int) -> int:
        """Load the matrices as they were saved, and return how many of the steps had been taken."""
        return 0

    def save(self, matrices: Sequence[Tiles], step: int) -> None:
        """Raises StoppedError afterwards, if the job has been asked to stop."""

    def journal(self, rows: Rows, sources: Array, width: int, dtype: Any) -> Rows:
        """The same rows, saved as they are made."""
        return rows

    def summary(self) -> dict[str, Any]:
        return {}

    def clear(self) -> None: ...


def rows_in_batch(order: int, entry_bytes: int) -> int:
    return max(BATCH_BYTES // max(order * entry_bytes, 1), 1)


def narrowest_type(bound: int | float, *, whole: bool) -> np.dtype[Any]:
    if whole:
        for dtype in (np.uint8, np.uint16, np.uint32):
            if bound < unreachable_in(dtype):
                return np.dtype(dtype)
    # Where float64 is exact it beats uint64, for which most CPUs have no vector minimum.
    return np.dtype(np.uint64 if whole and bound >= 2**52 else np.float64)


class Problem:
    """Negative integers are removed by Johnson's reweighting, which is exact. Negative floats would lose digits by it,
    so they stay, and the problem `is_signed`: its sums round up. No distance is then below the true one, and none is
    above the rounded sum of its own shortest path. Finding the heights also finds any negative cycle.
    """

    def __init__(self, graph: Graph, rows: int, group_size: int | None = None) -> None:
        self.graph, self.team, self.order = graph, graph.team, graph.vertex_count
        self.rows, self.group_size, self.checkpoints = rows, group_size, Checkpoints()
        weights = graph.weight_range
        self.whole, self.is_signed = graph.adds_exactly, graph.has_signed_floats
        self.exact_type = np.dtype(np.int64 if self.whole else np.float64)
        self.has_unit_weights = graph.arc_count == 0 or weights.lightest == weights.heaviest == 1
        self.searched = graph  # whose weights the methods take; see `potentials`
        self.heights = np.empty(0, self.exact_type)
        self.reweighting_error = 0.0
        self.bound = distance_bound(graph, rows, whole=self.whole)
        if graph.has_negative_weights:
            from mpigraph.algorithms.sssp.bellman_ford import potentials

            self.searched, heights = potentials(graph)
            self.heights = self.team.concatenate(heights).astype(self.exact_type)
            self.bound -= self.heights.min().item()
        self.dtype = narrowest_type(self.bound, whole=self.whole)
        self.none = unreachable_in(self.dtype)

    @property
    def is_reweighted(self) -> bool:
        return self.graph.has_negative_weights and not self.is_signed

    @property
    def rounding(self) -> Rounding:
        return upward if self.is_signed else to_nearest

    def reweight_floats(self) -> None:
        """To go on from a checkpoint of version 1. A distance may then be off by `reweighting_error`."""
        self.is_signed = False
        self.reweighting_error = -self.heights.min().item() * (self.order + 16) * 2.0**-48

    def shape(self) -> Shape:
        graph = self.graph
        depth = self.bound / 1.5 if self.has_unit_weights and self.bound < self.order - 1 else 0
        stored = graph.matrix is not None, graph.weight_type.itemsize * graph.weighted
        shape = Shape(self.order, graph.arc_count, graph.directed, *stored, depth)
        return replace(shape, sources=self.rows, entry_bytes=self.dtype.itemsize)

    def reduced_shape(self) -> Shape:
        return replace(self.shape(), core=len(self.reduction.core), fill=self.reduction.fill)

    def batch(self) -> int:
        return rows_in_batch(self.order, self.dtype.itemsize)

    def replica(self) -> Replica:
        """The whole graph, with weights as a method is to use them."""
        lists, weights = self.searched.replica()
        if weights.dtype == self.dtype and not self.is_reweighted:
            return Replica(lists, weights)
        mine = self.searched.outgoing()
        return Replica(lists, concatenate_on_nodes(self.team, self.clamped(self._weights(mine))))

    def reweighted(self, graph: Graph) -> Graph:
        """A graph with this problem's arcs, wherever it lies, with weights that are not negative."""
        if not self.graph.has_negative_weights:
            return graph
        return graph.with_weights(self._reweighted(graph.outgoing().edges()))

    @cached_property
    def reduction(self) -> Reduction:
        """What elimination makes of the graph; `auto` looks at it before choosing."""
        return reduce_on_nodes(self.graph, self.replica(), self.none, self.rounding)

    def _weights(self, lists: Adjacency) -> Array:
        return self._reweighted(lists.edges()) if self.is_reweighted else lists.weights

    def _reweighted(self, arcs: Edges) -> Array:
        assert arcs.weights is not None
        weights = arcs.weights.astype(self.exact_type)
        _reweight(weights, self.heights[arcs.sources], self.heights[arcs.targets])
        return weights

    def clamped(self, weights: Array) -> Array:
        """In the problem's type. An edge too heavy for it is on no shortest path."""
        narrow = np.empty(weights.shape, self.dtype)
        too_heavy = weights.dtype.type(min(infinity(weights.dtype).item(), self.none.item()))
        _clamp(weights.reshape(-1), too_heavy, self.none, narrow.reshape(-1))
        return narrow

    def tiles(self, copies: int = 1) -> Tiles:
        """The weight matrix on the process grid, with zeros on its diagonal."""
        padded = -(-self.order // tile_side(self.order)) * tile_side(self.order)
        what = f"the {self.order:,} × {self.order:,} {self.dtype} matrix"
        stored = 0 if self.graph.matrix is None else self.order**2 * self.graph.matrix.itemsize
        require_memory(self.team, copies * padded**2 * self.dtype.itemsize + stored, what, _LEANER)
        matrix, blocks = Tiles(Grid(self.team), self.order, self.dtype, self.rounding), self.graph.blocks
        for step in blocks.steps(self.batch()):
            matrix.put_rows(np.arange(step.start, step.stop) + blocks.start, self._weight_rows(step))
        return matrix

    def _weight_rows(self, step: slice) -> Array:
        graph, count = self.searched, step.stop - step.start
        vertices = np.arange(step.start, step.stop) + graph.blocks.start
        if graph.matrix is not None and not self.is_reweighted:
            rows = self.clamped(graph.matrix[step])
        else:
            lists, rows = graph.outgoing(), np.full((count, self.order), self.none)
            arcs = slice(lists.offsets[step.start], lists.offsets[step.stop])
            tails = np.repeat(np.arange(count), np.diff(lists.offsets[step.start : step.stop + 1]))
            heads = lists.vertex_of[lists.neighbours[arcs]]
            edges = Edges(vertices[tails], heads, lists.weights[arcs])
            rows[tails, heads] = self.clamped(self._reweighted(edges) if self.is_reweighted else lists.weights[arcs])
        rows[np.arange(count), vertices] = 0
        return rows


@kernel
def _reweight(weights: Array, tails: Array, heads: Array) -> None:
    for i in range(len(weights)):
        weights[i] = max(extend_signed(extend_signed(tails[i], weights[i]), -heads[i]), 0)


@kernel
def _clamp(weights: Array, too_heavy: Any, none: Any, narrow: Array) -> None:
    for i in range(len(weights)):
        narrow[i] = like(narrow, weights[i]) if weights[i] < too_heavy else none
