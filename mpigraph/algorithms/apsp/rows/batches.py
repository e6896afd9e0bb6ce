"""From a method's rows to true distances: undoing the reweighting, measuring them, and changing their type."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem, Rows
from mpigraph.arrays import Array, i64, infinity
from mpigraph.errors import InputError, overflow_error
from mpigraph.graph.adjacency import Lists
from mpigraph.kernels.distances import extend_signed
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.machine import like
from mpigraph.parallel.partition import Blocks


class RowFacts(NamedTuple):
    """For each row, over the other vertices that its source reaches."""

    reached: Array
    nearest: Array
    farthest: Array
    high: Array  # the distances sum to high * 2**32 + low
    low: Array


@dataclass
class Batch:
    """Some rows of true distances, in whatever type they came, with `none` for unreachable."""

    step: slice  # among this rank's rows
    sources: Array
    values: Array
    none: Any
    whole: bool

    @cached_property
    def facts(self) -> RowFacts:
        count, dtype = len(self.values), self.values.dtype
        sums = np.zeros((2, count), np.float64 if dtype.kind == "f" else np.int64)
        facts = RowFacts(np.empty(count, np.int64), *np.empty((2, count), dtype), *sums)
        diagonal = np.arange(count), self.sources
        self.values[diagonal] = self.none
        floor = dtype.type(0) if dtype.kind == "u" else -self.none
        (_measure_floats if dtype.kind == "f" else _measure_integers)(self.values, self.none, floor, facts)
        self.values[diagonal] = 0
        return facts

    def table(self) -> Array:
        """The facts as five columns of one type."""
        dtype = np.int64 if self.whole else np.float64
        return np.column_stack([np.where(self.facts.reached > 0, column, 0).astype(dtype) for column in self.facts])

    def extremes(self) -> tuple[Any, Any] | None:
        some = self.facts.reached > 0
        return (self.facts.nearest[some].min().item(), self.facts.farthest[some].max().item()) if some.any() else None

    def as_type(self, dtype: Any, out: Array | None = None) -> Array:
        """With that type's `infinity` for unreachable."""
        out = np.empty(self.values.shape, dtype) if out is None else out
        _convert(self.values.reshape(-1), self.none, infinity(dtype), out.reshape(-1))
        return out

    def require_fit(self, dtype: np.dtype[Any]) -> None:
        low, high = self.extremes() or (0, 0)
        if dtype.kind != "f" and not self.whole and (fractional := self.values != np.floor(self.values)).any():
            raise InputError(f"{dtype} cannot hold distances such as {self.values[fractional][0]}. Use --dtype float64")
        if dtype.kind != "f":
            fits = np.iinfo(dtype).min <= low and high < np.iinfo(dtype).max
        elif not self.whole:
            fits = max(high, -low) <= float(np.finfo(dtype).max)
        elif not (fits := max(high, -low) <= 2 ** (np.finfo(dtype).nmant + 1)):
            finite = self.values[self.values != self.none]
            with np.errstate(invalid="ignore"):
                fits = bool((finite.astype(dtype).astype(finite.dtype) == finite).all())
        if not fits:
            wider = "int64" if self.whole else "float64"
            extreme = high if high >= -low or (low >= 0) else low
            raise InputError(f"{dtype} cannot hold distances such as {extreme:,} exactly. Use --dtype {wider}")


def batches(problem: Problem, rows: Rows, blocks: Blocks, sources: Array) -> Iterator[Batch]:
    """The distances from this rank's `sources`. All ranks take the same number of batches."""
    for step in _reported_steps(blocks, rows.batch):
        yield _true_distances(problem, step, sources[step], rows.compute(sources[step]))


def measured_rows(
    problem: Problem, rows: Rows, sources: Array, measure: Callable[[Batch], Array], width: int, dtype: Any
) -> Array:
    """A few numbers for each of this rank's even share of all `sources`. Only they go into checkpoints."""

    def compute(some: Array) -> Array:
        return measure(_true_distances(problem, slice(0), some, rows.compute(some)))

    measures = problem.checkpoints.journal(replace(rows, compute=compute), sources, width, dtype)
    blocks = Blocks.even(problem.team, len(sources))
    mine, table = sources[blocks.start : blocks.stop], np.empty((blocks.count, width), dtype)
    for step in _reported_steps(blocks, measures.batch):
        table[step] = measures.compute(mine[step])
    return table


def _reported_steps(blocks: Blocks, batch: int) -> Iterator[slice]:
    progress = blocks.team.progress("rows", blocks.total, "sources")
    for number, step in enumerate(blocks.steps(batch), 1):
        yield step
        progress.reach(number * batch * blocks.team.size)


def _true_distances(problem: Problem, step: slice, sources: Array, values: Array) -> Batch:
    batch = Batch(step, sources, values, problem.none, problem.whole)
    if problem.bound >= min(problem.none.item(), 1e300):
        _refuse_overflow(problem, values)
    if problem.is_reweighted or (problem.whole and values.itemsize == 8):
        batch = replace(batch, values=batch.as_type(problem.exact_type), none=infinity(problem.exact_type))
    if problem.is_reweighted:
        overflowed = _undo_heights(batch.values, batch.none, problem.heights[sources], problem.heights)
        if problem.team.any(overflowed):
            raise overflow_error()
    return batch


def _refuse_overflow(problem: Problem, values: Array) -> None:
    """A sum too large for the type comes out as "unreachable", though an edge leads there from a reached vertex."""
    lists = problem.graph.replica().lists
    if problem.team.any(_leads_out(lists, values != problem.none)):
        raise overflow_error()


@kernel
def _leads_out(lists: Lists, reached: Array) -> bool:
    for row in reached:
        for vertex in range(len(row)):
            for other in lists.neighbours[lists.offsets[vertex] : lists.offsets[vertex + 1]]:
                if row[vertex] and not row[other]:
                    return True
    return False


@kernel
def _convert(values: Array, none: Any, new_none: Any, out: Array) -> None:
    for i in range(len(values)):
        out[i] = new_none if values[i] == none else like(out, values[i])


@kernel
def _undo_heights(values: Array, none: Any, own_heights: Array, heights: Array) -> bool:
    overflowed = False
    for i in range(len(values)):
        for j in range(len(heights)):
            if values[i, j] != none:
                values[i, j] = extend_signed(values[i, j], heights[j] - own_heights[i])
                overflowed |= abs(values[i, j]) == none
    return overflowed


@kernel
def _measure_integers(values: Array, none: Any, floor: Any, facts: RowFacts) -> None:
    for i in range(len(values)):
        row, nearest, farthest = values[i], none, floor
        missing = high = low = 0
        for j in range(len(row)):
            nearest, farthest = min(nearest, row[j]), max(farthest, floor if row[j] == none else row[j])
        for j in range(len(row)):
            missing += row[j] == none
            high += i64(row[j]) >> 32
            low += i64(row[j]) & 0xFFFFFFFF
        facts.reached[i], facts.nearest[i], facts.farthest[i] = len(row) - missing, nearest, farthest
        facts.high[i] = high - missing * (i64(none) >> 32)
        facts.low[i] = low - missing * (i64(none) & 0xFFFFFFFF)


@kernel
def _measure_floats(values: Array, none: Any, floor: Any, facts: RowFacts) -> None:
    """Each row is summed in order, so its sum does not depend on the CPU or on the rank that has it."""
    for i in range(len(values)):
        reached, nearest, farthest, total = 0, none, floor, 0.0
        for value in values[i]:
            if value != none:
                reached, total = reached + 1, total + value
                nearest, farthest = min(nearest, value), max(farthest, value)
        facts.reached[i], facts.nearest[i], facts.farthest[i] = reached, nearest, farthest
        facts.low[i] = min(max(total, -1.7976931348623157e308), 1.7976931348623157e308)
