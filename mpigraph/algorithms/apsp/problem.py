"""An all-pairs problem as the methods see it: in the narrowest type that is provably exact, or else in float64."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.bounds import EXACT_IN_FLOAT64, distance_bound
from mpigraph.algorithms.apsp.methods.shortcuts import Reduction, reduce_on_nodes, stopping_rule
from mpigraph.algorithms.apsp.nearby import NearbySearch
from mpigraph.algorithms.apsp.reach import sample_count, sampled_reach
from mpigraph.algorithms.apsp.rows.checkpoint_interface import Checkpoints
from mpigraph.algorithms.apsp.scope import Scope, farthest_within
from mpigraph.algorithms.common.costs import Shape
from mpigraph.arrays import Array, infinity
from mpigraph.caching import cached_property
from mpigraph.errors import InputError
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph, Replica
from mpigraph.graph.zones import Split, split_graph
from mpigraph.kernels.distances import extend_signed
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.machine import like
from mpigraph.kernels.minplus import unreachable_in
from mpigraph.kernels.rounding import Rounding, to_nearest, upward
from mpigraph.parallel.copies import concatenate_on_nodes, is_copy_possible

BATCH_BYTES = 1 << 21  # of rows in flight, small enough to stay in the cache
LEAST_ENTRIES_TO_SAMPLE = 1 << 24  # fewer take some milliseconds in whole rows. Tests lower it.

_VERTICES_FOR_ONE_REACHED = 16  # where a search reaches more, whole rows are quicker than rows that list their entries
_SPARSE_ENTRY_BYTES = 8
_MOST_SPARSE_ROWS = 1024  # in a batch, since some rows may be far longer than the sampled ones
_NEAR_FLOAT_OVERFLOW = 1e300  # a round number safely below the largest float
_BOUND_OVER_DEPTH = 1.5  # a rule of thumb for how far the bound on distances overstates the levels of a search


def rows_in_batch(order: int, entry_bytes: int) -> int:
    row_bytes = max(order * entry_bytes, 1)
    return max(BATCH_BYTES // row_bytes, 1)


def narrowest_type(bound: int | float, *, whole: bool) -> np.dtype[Any]:
    """The type in which to compute distances up to `bound`, which are `whole` numbers or not."""
    if not whole:
        return np.dtype(np.float64)
    for dtype in (np.uint8, np.uint16, np.uint32):
        if bound < unreachable_in(dtype):
            return np.dtype(dtype)
    # Where float64 is exact it beats uint64, for which most CPUs have no vector minimum.
    return np.dtype(np.float64 if bound < EXACT_IN_FLOAT64 else np.uint64)


def _require_single_precision_will_do(graph: Graph, bound: float) -> None:
    """Refuse weights for which float32 would not keep its error bound."""
    single = np.finfo(np.float32)
    remedy = "Leave out --precision single"
    if graph.has_negative_weights:
        raise InputError(f"rounding negative floats to float32 could make a negative cycle. {remedy}")
    has_tiny_weights = False
    if graph.weight_range.lightest < float(single.tiny):
        weights = graph.outgoing().weights if graph.matrix is None else graph.matrix
        has_tiny_weights = graph.team.any(((weights > 0) & (weights < single.tiny)).any())
    if has_tiny_weights or 2 * bound > float(single.max):
        raise InputError(f"these weights are too small or too large for float32. {remedy}, or scale them")


class Problem:
    """A graph, with the type and the weights in which the methods are to compute its distances.

    Where weights are negative, Johnson's algorithm finds a *height* h for each vertex, such that w(u, v) + h(u) - h(v)
    is never negative. That also finds any negative cycle. Then there are two cases:

    - Whole numbers are *reweighted* in that way, which is exact. It is undone as the rows come out.
    - Floats would lose digits by it, so they stay, and the problem `is_signed`: its sums round up. No distance is then
      below the true one, and none is above the rounded sum of its own shortest path.

    Methods and verifiers know nothing of zones: `graph` has them split, and `scope` has its positions.
    """

    def __init__(self, given: Graph, asked: Scope, group_size: int | None = None) -> None:
        self.asked = asked
        self.split = Split(given)
        self.graph = graph = split_graph(given)
        self.scope = scope = asked.in_split(self.split)
        self.team = graph.team
        self.order = graph.vertex_count
        self.source_count = len(scope.sources)
        self.group_size = group_size  # for "dijkstra-parallel"
        self.checkpoints = Checkpoints()

        weights = graph.weight_range
        self.has_unit_weights = graph.arc_count == 0 or weights.lightest == weights.heaviest == 1
        self.is_integral = graph.adds_exactly  # all distances are whole numbers
        self.is_signed = graph.has_signed_floats
        self.exact_type = np.dtype(np.int64 if self.is_integral else np.float64)  # holds any true distance

        self.searched = graph  # whose weights the methods take; `potentials` may raise its fractions by one float
        self.heights = np.empty(0, self.exact_type)  # of all vertices, if any weight is negative
        self.reweighting_error = 0.0  # see `reweight_floats`
        # On the finite distances that a method computes. Sums along paths have one type, and gain nothing by a low one.
        self.bound = distance_bound(graph, self.source_count if scope.along is None else 0)
        if graph.has_negative_weights:
            self._find_heights()

        self.dtype = narrowest_type(self.bound, whole=self.is_integral)
        if scope.along is not None:
            self._require_float64_will_do()
            self.dtype = np.dtype(np.float64)
        elif scope.is_single and not self.is_integral:
            _require_single_precision_will_do(graph, self.bound)
            self.dtype = np.dtype(np.float32)
        self.unreachable = unreachable_in(self.dtype)
        self.could_overflow = self.bound >= min(self.unreachable.item(), _NEAR_FLOAT_OVERFLOW)
        self._needs_whole_rows = graph.has_negative_weights or self.could_overflow  # to undo a reweighting, or see that
        self._reduction: Reduction | None = None
        self._stopping_rule = stopping_rule(self.order, self.source_count)

    def _find_heights(self) -> None:
        from mpigraph.algorithms.sssp.bellman_ford import potentials

        self.searched, own_heights = potentials(self.graph)
        self.heights = self.team.concatenate(own_heights).astype(self.exact_type)
        # No height is positive, so reweighting adds at most the depth of the lowest to a distance.
        self.bound -= self.heights.min().item()

    def _require_float64_will_do(self) -> None:
        """Paths are traced by their reweighted lengths, in float64."""
        if self.is_signed:
            fault = "tracing paths would lose digits to negative weights that are not whole numbers"
            raise InputError(f"{fault}. Scale them to integers")
        if self.bound >= (EXACT_IN_FLOAT64 if self.is_integral else _NEAR_FLOAT_OVERFLOW):
            raise InputError("these weights are too large for tracing paths. Scale them down")

    @property
    def is_reweighted(self) -> bool:
        return self.graph.has_negative_weights and not self.is_signed

    @property
    def may_skip(self) -> bool:
        """Whether a method may leave out what is not wanted."""
        return not (self.scope.has_whole_rows or self._needs_whole_rows)

    @property
    def searches_agree(self) -> bool:
        """Whether all methods that add a path's weights from its source on give the same bits."""
        return self.dtype != np.float32 and not self.is_signed

    @property
    def rounding(self) -> Rounding:
        """What to wrap a kernel in, so that its sums round as this problem needs."""
        return upward if self.is_signed else to_nearest

    def reweight_floats(self) -> None:
        """Treat negative floats as a checkpoint of version 1 does. Distances may then be off by `reweighting_error`."""
        self.is_signed = False
        depth = -self.heights.min().item()
        # Each edge of a path is rounded at the size of the heights. The 16 and the 2⁻⁴⁸ leave a generous margin.
        self.reweighting_error = depth * (self.order + 16) * 2.0**-48

    def reduce_as_for_all_pairs(self) -> None:
        """Let elimination leave the core that a checkpoint before version 3 holds, whatever the sources."""
        self._stopping_rule = stopping_rule(self.order, self.order)

    @property
    def farthest(self) -> Any:
        """The greatest distance that is wanted, in the problem's type. Only for a problem that `may_skip`."""
        return farthest_within(math.inf if self.scope.limit is None else self.scope.limit, self.unreachable)

    def skip_unreached(self) -> None:
        """For a caller that needs no matrix: if searches reach little, let rows list only that. Collective."""
        is_large = self.source_count * self.order >= LEAST_ENTRIES_TO_SAMPLE
        if is_large and not self._stops_early and _VERTICES_FOR_ONE_REACHED * self._sampled_reach < self.order:
            self.asked = self.asked.only_reached()
            self.scope = self.scope.only_reached()

    @property
    def reach(self) -> float:
        """About how many vertices a search comes to. Collective."""
        return self._sampled_reach if self._stops_early else self.order

    @property
    def _stops_early(self) -> bool:
        return any(goal is not None for goal in (self.scope.limit, self.scope.pairs, self.scope.closest))

    @cached_property
    def _sampled_reach(self) -> float:
        if self._needs_whole_rows or self.graph.is_dense_matrix or sample_count(self.scope.sources) == 0:
            return self.order
        if not is_copy_possible(self.team, 2 * self.graph.replica_bytes):  # then no method gains by knowing it
            return self.order
        search = NearbySearch(self.replica(), self.scope, self.team.meter)
        return sampled_reach(search, self.scope.sources, self.order)

    def shape(self) -> Shape:
        """What the cost formulas need to know."""
        graph = self.graph
        bound_tells_depth = self.has_unit_weights and self.bound < self.order - 1
        return Shape(
            order=self.order,
            arcs=graph.arc_count,
            directed=graph.directed,
            matrix=graph.matrix is not None,
            weight_bytes=graph.weight_type.itemsize if graph.weighted else 0,
            depth=self.bound / _BOUND_OVER_DEPTH if bound_tells_depth else 0,
            sources=self.source_count,
            targets=0 if self.scope.targets is None else len(self.scope.targets),
            reach=self.reach if self.reach < self.order else 0,
            entry_bytes=self.dtype.itemsize,
        )

    def reduced_shape(self, most_steps: float = math.inf) -> Shape | None:
        """The same with what elimination leaves; or None, once the removal is seen to need more than so many steps."""
        reduction = self.reduction(most_steps)
        return None if reduction is None else replace(self.shape(), core=len(reduction.core), fill=reduction.fill)

    def reduction(self, most_steps: float = math.inf) -> Reduction | None:
        """What elimination makes of the graph. It is kept here, since `auto` looks at it before choosing."""
        if self._reduction is None:
            rule = self._stopping_rule._replace(most_steps=float(most_steps))
            self._reduction = reduce_on_nodes(self.graph, self.replica(), self.unreachable, self.rounding, rule)
        return self._reduction

    def batch_size(self) -> int:
        """How many rows a rank should handle at a time."""
        return rows_in_batch(self.order, self.dtype.itemsize)

    def sparse_batch_size(self) -> int:
        """The same for rows that list only what is reached. Collective."""
        return min(rows_in_batch(math.ceil(self.reach), _SPARSE_ENTRY_BYTES), _MOST_SPARSE_ROWS)

    def replica(self) -> Replica:
        """The whole graph, with weights as a method is to use them."""
        lists, weights = self.searched.replica()
        if weights.dtype == self.dtype and not self.is_reweighted:
            return Replica(lists, weights)
        mine = self.searched.outgoing()
        own_weights = self.narrowed(self.reweighted(mine.edges()) if self.is_reweighted else mine.weights)
        return Replica(lists, concatenate_on_nodes(self.team, own_weights))

    def without_negative_weights(self, graph: Graph) -> Graph:
        """Reweight a graph that has this problem's arcs, on whichever ranks it lies, if any weight is negative."""
        if not self.graph.has_negative_weights:
            return graph
        return graph.with_weights(self.reweighted(graph.outgoing().edges()))

    def reweighted(self, arcs: Edges) -> Array:
        """The weights of these arcs after Johnson's reweighting."""
        assert arcs.weights is not None
        weights = arcs.weights.astype(self.exact_type)
        _reweight(weights, self.heights[arcs.sources], self.heights[arcs.targets])
        return weights

    def narrowed(self, weights: Array) -> Array:
        """Weights or distances in the problem's type. An edge too heavy for it is on no shortest path, so it goes."""
        too_heavy = min(infinity(weights.dtype).item(), self.unreachable.item())
        narrow = np.empty(weights.shape, self.dtype)
        _narrow(weights.reshape(-1), weights.dtype.type(too_heavy), self.unreachable, narrow.reshape(-1))
        return narrow


@kernel
def _reweight(weights: Array, tail_heights: Array, head_heights: Array) -> None:
    for i in range(len(weights)):
        raised = extend_signed(tail_heights[i], weights[i])
        reweighted = extend_signed(raised, -head_heights[i])
        weights[i] = max(reweighted, 0)


@kernel
def _narrow(weights: Array, too_heavy: Any, unreachable: Any, narrow: Array) -> None:
    for i in range(len(weights)):
        narrow[i] = like(narrow, weights[i]) if weights[i] < too_heavy else unreachable
