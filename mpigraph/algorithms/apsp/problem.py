"""An all-pairs problem as the methods see it: no negative weights, in the narrowest type that is provably exact."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from mpigraph.algorithms.apsp.bounds import distance_bound
from mpigraph.algorithms.costs import Shape
from mpigraph.arrays import Array, infinity
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.graph import Graph, Replica
from mpigraph.graph.tiles import Tiles, tile_side
from mpigraph.kernels.distances import extend_signed
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.machine import like
from mpigraph.kernels.minplus import unreachable
from mpigraph.parallel.memory import require_memory
from mpigraph.parallel.partition import Grid

if TYPE_CHECKING:
    from mpigraph.algorithms.apsp.shortcuts import Reduction

BATCH_BYTES = 1 << 21  # of rows in flight, small enough to stay in the cache
_LEANER = "use --method dijkstra, which holds only a few rows at a time"


@dataclass(frozen=True)
class Rows:
    """`compute(sources)` is collective, and returns the distances from each rank's own sources, at most `batch`."""

    compute: Callable[[Array], Array]
    batch: int
    held_bytes: int = 0  # on each rank, for as long as rows are wanted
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
            if bound < unreachable(dtype):
                return np.dtype(dtype)
    # Where float64 is exact it beats uint64, for which most CPUs have no vector minimum.
    return np.dtype(np.uint64 if whole and bound >= 2**52 else np.float64)


class Problem:
    """Negative weights are removed as in Johnson's algorithm, which also finds any negative cycle."""

    def __init__(self, graph: Graph, rows: int, group_size: int | None = None) -> None:
        self.graph, self.team, self.order = graph, graph.team, graph.vertex_count
        self.rows, self.group_size, self.checkpoints = rows, group_size, Checkpoints()
        weights = graph.weight_range
        largest = max(weights.heaviest, -weights.lightest)
        # Floats that are small whole numbers add exactly, and so can be treated as integers.
        self.whole = graph.weight_type.kind == "i" or (weights.whole and largest * self.order < 2**52)
        self.exact_type = np.dtype(np.int64 if self.whole else np.float64)
        self.has_unit_weights = graph.arc_count == 0 or weights.lightest == weights.heaviest == 1
        self.heights: Array | None = None
        self.bound = distance_bound(graph, rows, whole=self.whole)
        if graph.has_negative_weights:
            from mpigraph.algorithms.sssp.bellman_ford import potentials

            self.heights = self.team.concatenate(potentials(graph)).astype(self.exact_type)
            self.bound -= self.heights.min().item()
        self.dtype = narrowest_type(self.bound, whole=self.whole)
        self.none = unreachable(self.dtype)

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
        """The whole graph on every rank, with weights as a method is to use them."""
        lists, weights = self.graph.replica()
        if self.heights is None:
            return Replica(lists, self.clamped(weights))
        tails = np.repeat(np.arange(self.order), np.diff(lists.offsets))
        return Replica(lists, self.narrow(weights, tails, lists.neighbours))

    def nonnegative_graph(self) -> Graph:
        """The graph where it lies, with weights that a search can take."""
        if self.heights is None:
            return self.graph
        graph, lists = self.graph, self.graph.outgoing()
        arcs, weights = lists.edges(), lists.weights.astype(self.exact_type)
        _reweight(weights, self.heights[arcs.sources], self.heights[arcs.targets])
        reweighted = Adjacency(lists.blocks, lists.lists, weights, lists.vertex_of)
        return Graph(graph.names, reweighted, graph.loops, directed=True, weighted=True)

    @cached_property
    def reduction(self) -> "Reduction":
        """What elimination makes of the graph; `auto` looks at it before choosing."""
        from mpigraph.algorithms.apsp.shortcuts import reduce

        return reduce(self.replica(), self.none, directed=self.graph.directed)

    def narrow(self, weights: Array, sources: Array, targets: Array) -> Array:
        """Edges' weights as a method is to use them. One too heavy for the type is on no shortest path."""
        if self.heights is not None:
            weights = weights.astype(self.exact_type)
            _reweight(weights, self.heights[sources], self.heights[targets])
        return self.clamped(weights)

    def clamped(self, weights: Array) -> Array:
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
        matrix, blocks = Tiles(Grid(self.team), self.order, self.dtype), self.graph.blocks
        for step in blocks.steps(self.batch()):
            matrix.put_rows(np.arange(step.start, step.stop) + blocks.start, self._weight_rows(step))
        return matrix

    def _weight_rows(self, step: slice) -> Array:
        graph, count = self.graph, step.stop - step.start
        vertices = np.arange(step.start, step.stop) + graph.blocks.start
        if graph.matrix is not None and self.heights is None:
            rows = self.clamped(graph.matrix[step])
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
