"""From a method's rows to true distances: with any reweighting undone, and any overflow refused."""

from dataclasses import replace
from typing import Any, TypeVar

from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.batches import Batch, DenseBatch
from mpigraph.arrays import Array, infinity
from mpigraph.errors import overflow_error
from mpigraph.graph.adjacency import Lists
from mpigraph.kernels.distances import extend_signed
from mpigraph.kernels.jit import kernel


def true_distances(problem: Problem, step: slice, sources: Array, values: Array) -> DenseBatch:
    """A batch of the whole rows that a method has returned. Collective."""
    if problem.could_overflow:
        _refuse_overflow(problem, values)
    batch = DenseBatch(step, sources, values, problem.unreachable, problem.is_integral, sources, problem.order)
    batch = in_true_type(problem, batch)
    if problem.is_reweighted:
        overflowed = _undo_reweighting(batch.values, batch.unreachable, problem.heights[sources], problem.heights)
        if problem.team.any(overflowed):
            raise overflow_error()
    return batch


def true_unreachable(problem: Problem) -> Any:
    """What stands for "unreachable" among true distances, in their type.

    Whole numbers in uint64 or float64 become int64, so that they are summed exactly.
    """
    has_wide_integers = problem.is_integral and problem.dtype.itemsize == 8
    return infinity(problem.exact_type) if problem.is_reweighted or has_wide_integers else problem.unreachable


SomeBatch = TypeVar("SomeBatch", bound=Batch)


def in_true_type(problem: Problem, batch: SomeBatch) -> SomeBatch:
    unreachable = true_unreachable(problem)
    if unreachable.dtype == batch.values.dtype:
        return batch
    return replace(batch, values=batch.as_type(unreachable.dtype), unreachable=unreachable)


def _refuse_overflow(problem: Problem, values: Array) -> None:
    """A sum too large for the type comes out as "unreachable", though an edge leads there from a reached vertex."""
    lists = problem.graph.replica().lists
    if problem.team.any(_has_edge_to_unreached(lists, values != problem.unreachable)):
        raise overflow_error()


@kernel
def _has_edge_to_unreached(lists: Lists, reached_rows: Array) -> bool:
    offsets, neighbours, _ = lists
    for is_reached in reached_rows:
        for vertex in range(len(is_reached)):
            for neighbour in neighbours[offsets[vertex] : offsets[vertex + 1]]:
                if is_reached[vertex] and not is_reached[neighbour]:
                    return True
    return False


@kernel
def _undo_reweighting(rows: Array, unreachable: Any, source_heights: Array, heights: Array) -> bool:
    """Add h(target) - h(source) to each distance. Returns whether any has overflowed."""
    overflowed = False
    for i in range(len(rows)):
        for target in range(len(heights)):
            if rows[i, target] != unreachable:
                rows[i, target] = extend_signed(rows[i, target], heights[target] - source_heights[i])
                overflowed |= abs(rows[i, target]) == unreachable  # where a sum stops, in place of wrapping round
    return overflowed
