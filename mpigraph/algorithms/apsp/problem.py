"""An all-pairs problem as the methods see it: no negative weights, in the narrowest type that is provably exact."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.bounds import distance_bound
from mpigraph.arrays import Array, infinity
from mpigraph.graph.graph import Graph
from mpigraph.graph.tiles import Tiles, tile_side
from mpigraph.kernels.distances import extend_signed
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.machine import like
from mpigraph.kernels.minplus import unreachable
from mpigraph.parallel.memory import require_memory
from mpigraph.parallel.partition import Grid

BATCH_BYTES = 1 << 21  # of rows in flight, small enough to stay in the cache


@dataclass(frozen=True)
class Rows:
    """`compute(sources)` is collective, and returns the distances from each rank's own sources, at most `batch`."""

    compute: Callable[[Array], Array]
    batch: int
    held_bytes: int = 0  # on each rank, for as long as rows are wanted


def narrowest_type(bound: int | float, *, whole: bool) -> np.dtype[Any]:
    if whole:
        for dtype in (np.uint8, np.uint16, np.uint32):
            if bound < unreachable(dtype):
                return np.dtype(dtype)
    # Where float64 is exact it beats uint64, for which most CPUs have no vector minimum.
    return np.dtype(np.uint64 if whole and bound >= 2**52 else np.float64)


class Problem:
    """Negative weights are removed as in Johnson's algorithm, which also finds any negative cycle."""

    def __init__(self, graph: Graph, group_size: int | None = None) -> None:
        self.graph, self.team, self.order = graph, graph.team, graph.vertex_count
        self.group_size = group_size
        weights = graph.weight_range
        largest = max(weights.heaviest, -weights.lightest)
        # Floats that are small whole numbers add exactly, and so can be treated as integers.
        self.whole = graph.weight_type.kind == "i" or (weights.whole and largest * self.order < 2**52)
        self.exact_type = np.dtype(np.int64 if self.whole else np.float64)
        self.heights: Array | None = None
        self.bound = distance_bound(graph, whole=self.whole)
        if graph.has_negative_weights:
            from mpigraph.algorithms.sssp.bellman_ford import potentials

            self.heights = self.team.concatenate(potentials(graph)).astype(self.exact_type)
            self.bound -= self.heights.min().item()
        self.dtype = narrowest_type(self.bound, whole=self.whole)
        self.none = unreachable(self.dtype)

    def batch(self, at_least: int = 1) -> int:
        return max(BATCH_BYTES // max(self.order * self.dtype.itemsize, 1), at_least)

    def narrow(self, weights: Array, sources: Array, targets: Array) -> Array:
        """Edges' weights as a method is to use them. One too heavy for the type is on no shortest path."""
        if self.heights is not None:
            weights = weights.astype(self.exact_type)
            _reweight(weights, self.heights[sources], self.heights[targets])
        return self._clamped(weights)

    def _clamped(self, weights: Array) -> Array:
        narrow = np.empty(weights.shape, self.dtype)
        too_heavy = weights.dtype.type(min(infinity(weights.dtype).item(), self.none.item()))
        _clamp(weights.reshape(-1), too_heavy, self.none, narrow.reshape(-1))
        return narrow

    def tiles(self, copies: int = 1) -> Tiles:
        """The weight matrix on the process grid, with zeros on its diagonal."""
        padded = -(-self.order // tile_side(self.order)) * tile_side(self.order)
        what = f"the {self.order:,} × {self.order:,} {self.dtype} matrix"
        stored = 0 if self.graph.matrix is None else self.order**2 * self.graph.matrix.itemsize
        require_memory(self.team, copies * padded**2 * self.dtype.itemsize + stored, what)
        matrix, blocks = Tiles(Grid(self.team), self.order, self.dtype), self.graph.blocks
        for step in blocks.steps(self.batch()):
            matrix.put_rows(np.arange(step.start, step.stop) + blocks.start, self._weight_rows(step))
        return matrix

    def _weight_rows(self, step: slice) -> Array:
        graph, count = self.graph, step.stop - step.start
        vertices = np.arange(step.start, step.stop) + graph.blocks.start
        if graph.matrix is not None and self.heights is None:
            rows = self._clamped(graph.matrix[step])
        else:
            lists, rows = graph.outgoing(), np.full((count, self.order), self.none)
            arcs = slice(lists.offsets[step.start], lists.offsets[step.stop])
            tails = np.repeat(np.arange(count), np.diff(lists.offsets[step.start : step.stop + 1]))
            heads = lists.vertex_of[lists.neighbours[arcs]]
            rows[tails, heads] = self.narrow(lists.weights[arcs], vertices[tails], heads)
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
