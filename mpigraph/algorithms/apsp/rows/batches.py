"""From a method's rows to batches of true distances: with any reweighting undone, and any overflow refused."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.facts import RowFacts, facts_of
from mpigraph.algorithms.apsp.rows.source import Rows
from mpigraph.arrays import Array, infinity
from mpigraph.caching import cached_property
from mpigraph.errors import overflow_error
from mpigraph.graph.adjacency import Lists
from mpigraph.kernels.distances import extend_signed
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.machine import like
from mpigraph.parallel.partition import Blocks

_NEAR_FLOAT_OVERFLOW = 1e300  # a round number safely below the largest float


@dataclass
class Batch:
    """Some rows of true distances, in whatever type they came."""

    step: slice  # where they stand among this rank's rows
    sources: Array
    values: Array
    unreachable: Any  # what stands for it in `values`
    is_integral: bool  # all distances are whole numbers, even if their type is a float

    @cached_property
    def facts(self) -> RowFacts:
        return facts_of(self.values, self.sources, self.unreachable)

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
        """The rows in another type, with that type's `infinity` for unreachable."""
        if out is None:
            out = np.empty(self.values.shape, dtype)
        _convert(self.values.reshape(-1), self.unreachable, infinity(dtype), out.reshape(-1))
        return out


class RowMeasure(NamedTuple):
    """A way to boil each row down to a few numbers."""

    table_of: Callable[[Batch], Array]
    width: int  # how many numbers
    dtype: np.dtype[Any]


def batches(problem: Problem, rows: Rows, blocks: Blocks, sources: Array) -> Iterator[Batch]:
    """The distances from this rank's `sources`. All ranks take the same number of batches."""
    for step in _steps_with_progress(blocks, rows.batch_size):
        yield _true_distances(problem, step, sources[step], rows.compute(sources[step]))


def measured_rows(problem: Problem, rows: Rows, sources: Array, measure: RowMeasure) -> Array:
    """The measures of this rank's even share of all `sources`. Only they go into checkpoints, and not the rows."""

    def compute_measures(some_sources: Array) -> Array:
        nowhere = slice(0)  # the rows are not stored, so the batch needs no place among them
        return measure.table_of(_true_distances(problem, nowhere, some_sources, rows.compute(some_sources)))

    measures = replace(rows, compute=compute_measures)
    measures = problem.checkpoints.journal(measures, sources, measure.width, measure.dtype)
    blocks = Blocks.even(problem.team, len(sources))
    own_sources = sources[blocks.start : blocks.stop]
    table = np.empty((blocks.count, measure.width), measure.dtype)
    for step in _steps_with_progress(blocks, measures.batch_size):
        table[step] = measures.compute(own_sources[step])
    return table


def _steps_with_progress(blocks: Blocks, batch_size: int) -> Iterator[slice]:
    progress = blocks.team.progress("rows", blocks.total, "sources")
    for steps_done, step in enumerate(blocks.steps(batch_size), 1):
        yield step
        progress.reach(steps_done * batch_size * blocks.team.size)


def _true_distances(problem: Problem, step: slice, sources: Array, values: Array) -> Batch:
    """A batch of the rows that a method has returned. Collective."""
    batch = Batch(step, sources, values, problem.unreachable, problem.is_integral)
    could_overflow = problem.bound >= min(problem.unreachable.item(), _NEAR_FLOAT_OVERFLOW)
    if could_overflow:
        _refuse_overflow(problem, values)
    # Whole numbers in uint64 or float64 become int64 too, so that they are summed exactly.
    has_wide_integers = problem.is_integral and values.itemsize == 8
    if problem.is_reweighted or has_wide_integers:
        batch = replace(batch, values=batch.as_type(problem.exact_type), unreachable=infinity(problem.exact_type))
    if problem.is_reweighted:
        overflowed = _undo_reweighting(batch.values, batch.unreachable, problem.heights[sources], problem.heights)
        if problem.team.any(overflowed):
            raise overflow_error()
    return batch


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
def _convert(values: Array, unreachable: Any, new_unreachable: Any, out: Array) -> None:
    for i in range(len(values)):
        out[i] = new_unreachable if values[i] == unreachable else like(out, values[i])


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
