"""From a row of distances to its source's centralities, which `Centrality` defines."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.rows.batches import Batch, RowMeasure, SparseBatch
from mpigraph.algorithms.apsp.rows.facts import LOW_BITS, RowFacts
from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.algorithms.centrality.values import Values
from mpigraph.arrays import Array
from mpigraph.kernels.jit import kernel

_LANES = 64  # partial sums: a fixed number, so that vector instructions leave the order of additions alone


class Measures(NamedTuple):
    """Of some vertices."""

    reached: Array
    eccentricity: Array
    closeness: Array
    harmonic: Array


def _table_of_words(values: Values | None, batch: Batch) -> Array:
    """The measures as columns. Integers and floats are both viewed as 64-bit words, so that one table can hold them."""
    facts = RowFacts(*batch.fact_table().T)
    others = facts.reached
    order = batch.width
    distance_sum = facts.sum_high * 2.0**LOW_BITS + facts.sum_low
    inverse_mean_distance = np.divide(others, distance_sum, out=np.zeros(len(others)), where=distance_sum > 0)
    share_reached = others / max(order - 1, 1)
    harmonic = np.empty(len(others))
    if isinstance(batch, SparseBatch):
        _sum_sparse_reciprocals(batch.entries, np.empty(_LANES), harmonic)
    else:
        _sum_reciprocals(batch.values, batch.unreachable, np.empty(_LANES), harmonic)
    measures = Measures(
        reached=others.astype(np.int64) + 1,
        eccentricity=np.maximum(facts.farthest, 0),  # the facts leave out the source itself
        closeness=inverse_mean_distance * share_reached,
        harmonic=harmonic,
    )
    sums = [] if values is None else [values.within_reach(batch)]
    return np.column_stack([column.view(np.int64) for column in (*measures, *sums)])


def as_words(values: Values | None) -> RowMeasure:
    """The measures, and after them any sum of the values."""
    return RowMeasure(
        partial(_table_of_words, values), len(Measures._fields) + (values is not None), np.dtype(np.int64)
    )


@kernel
def _sum_reciprocals(rows: Array, unreachable: Any, partial_sums: Array, sums: Array) -> None:
    """For each row, the sum of 1/distance over the distances that are finite and not 0."""
    for i in range(len(rows)):
        partial_sums[:] = 0
        for start in range(0, rows.shape[1], _LANES):
            run = rows[i, start : start + _LANES]
            for lane in range(len(run)):
                counts = (run[lane] != 0) & (run[lane] != unreachable)  # `and` would be a branch
                partial_sums[lane] += 1.0 / run[lane] if counts else 0.0
        sums[i] = 0
        for partial_sum in partial_sums:
            sums[i] += partial_sum


@kernel
def _sum_sparse_reciprocals(rows: SparseRows, partial_sums: Array, sums: Array) -> None:
    """The same, in the same order."""
    for i in range(len(sums)):
        partial_sums[:] = 0
        for entry in range(rows.starts[i], rows.starts[i + 1]):
            if rows.values[entry] != 0:
                partial_sums[rows.columns[entry] % _LANES] += 1.0 / rows.values[entry]
        sums[i] = 0
        for partial_sum in partial_sums:
            sums[i] += partial_sum
