"""The few numbers that describe a row of distances, and the summary that the facts of all rows add up to."""

import sys
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.sums import exact_sum
from mpigraph.parallel.team import Team
from mpigraph.reports.result import as_number

LOW_BITS = 32
_LOW_MASK = (1 << LOW_BITS) - 1
_LARGEST_FLOAT = sys.float_info.max


class RowFacts(NamedTuple):
    """For each row, over the other vertices that its source reaches. A *table* of facts has these as its columns.

    The distances sum to sum_high × 2³² + sum_low. Integers are summed in those two halves, since their whole sum could
    overflow. For floats `sum_high` is 0.
    """

    reached: Array
    nearest: Array
    farthest: Array
    sum_high: Array
    sum_low: Array


FACT_COUNT = len(RowFacts._fields)


def facts_of(values: Array, starts: Array, own_places: Array, unreachable: Any) -> RowFacts:
    """Row i is values[starts[i]:starts[i + 1]]. At `own_places` stand the sources' distances to themselves."""
    count = len(starts) - 1
    is_floating = values.dtype.kind == "f"
    sum_dtype = np.float64 if is_floating else np.int64
    facts = RowFacts(
        reached=np.empty(count, np.int64),
        nearest=np.empty(count, values.dtype),
        farthest=np.empty(count, values.dtype),
        sum_high=np.zeros(count, sum_dtype),
        sum_low=np.zeros(count, sum_dtype),
    )
    lowest = values.dtype.type(0) if values.dtype.kind == "u" else -unreachable  # no distance is below it
    measure = _measure_floats if is_floating else _measure_integers
    # Each source is made unreachable from itself for a moment, so that the kernels leave it out.
    own_values = values[own_places]
    values[own_places] = unreachable
    measure(values, starts, unreachable, lowest, facts)
    values[own_places] = own_values
    return facts


def summary_of(team: Team, table: Array, *, floating: bool) -> dict[str, Any]:
    """The keys of `apsp`'s summary, from each rank's table of facts. The sum over the rows is rounded only once."""
    reaches_any = RowFacts(*table.T).reached > 0
    facts = RowFacts(*table[reaches_any].T)
    own_pairs = int(facts.reached.sum())
    own_sum = exact_sum(facts.sum_high) * 2**LOW_BITS + exact_sum(facts.sum_low)
    own_extremes = [facts.nearest.min().item(), facts.farthest.max().item()] if reaches_any.any() else []

    pairs, sums, extremes_by_rank = zip(*team.collect((own_pairs, own_sum, own_extremes)), strict=True)
    extremes = [extreme for of_one_rank in extremes_by_rank for extreme in of_one_rank]
    if floating:
        extremes = [float(extreme) for extreme in extremes]
    return {
        "reachable_pairs": sum(pairs),
        "min_distance": min(extremes, default=None),
        "max_distance": max(extremes, default=None),
        "sum_distance": as_number(sum(sums, Fraction(0)), floating=floating),
    }


@kernel
def _measure_integers(values: Array, starts: Array, unreachable: Any, lowest: Any, facts: RowFacts) -> None:
    """The loops have no branches, for speed. So unreachable entries are summed too, and taken out again at the end."""
    for i in range(len(starts) - 1):
        row = values[starts[i] : starts[i + 1]]
        nearest = unreachable
        farthest = lowest
        for j in range(len(row)):
            nearest = min(nearest, row[j])
            farthest = max(farthest, lowest if row[j] == unreachable else row[j])
        missing = high = low = 0
        for j in range(len(row)):
            missing += row[j] == unreachable
            high += i64(row[j]) >> LOW_BITS
            low += i64(row[j]) & _LOW_MASK
        facts.reached[i] = len(row) - missing
        facts.nearest[i] = nearest
        facts.farthest[i] = farthest
        facts.sum_high[i] = high - missing * (i64(unreachable) >> LOW_BITS)
        facts.sum_low[i] = low - missing * (i64(unreachable) & _LOW_MASK)


@kernel
def _measure_floats(values: Array, starts: Array, unreachable: Any, lowest: Any, facts: RowFacts) -> None:
    """Each row is summed in order, so its sum does not depend on the CPU or on the rank that has it."""
    for i in range(len(starts) - 1):
        reached = 0
        nearest = unreachable
        farthest = lowest
        total = 0.0
        for distance in values[starts[i] : starts[i + 1]]:
            if distance != unreachable:
                reached += 1
                total += distance
                nearest = min(nearest, distance)
                farthest = max(farthest, distance)
        facts.reached[i] = reached
        facts.nearest[i] = nearest
        facts.farthest[i] = farthest
        facts.sum_low[i] = min(max(total, -_LARGEST_FLOAT), _LARGEST_FLOAT)  # a sum that has overflowed stays finite
