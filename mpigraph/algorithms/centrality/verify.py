"""The rows were not kept, so they are computed again, proved right, and measured by plain array code."""

import numpy as np

from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.algorithms.apsp.rows.table import DistanceTable
from mpigraph.algorithms.centrality.measures import Measures
from mpigraph.algorithms.common.verifying import require
from mpigraph.arrays import Array

_TOLERANCE = 1e-9  # relative, as the sums here are added in another order


def verify_centrality(table: DistanceTable, measures: Measures, sums: tuple[Array, Array] | None) -> None:
    """`measures` are those of this rank's rows of the table. `sums` has all vertices' values, and the rows' sums."""
    team = table.team
    check = table.checker()
    for batch in table.batches(dense=False):
        check(batch, None)
        claimed = Measures(*(column[batch.step] for column in measures))
        rows = batch.sparse().entries  # none is empty, as each has its own source
        farthest = np.maximum.reduceat(rows.values, rows.starts[:-1])
        require(team, claimed.reached != rows.lengths(), "a count of reached vertices is wrong")
        require(team, claimed.eccentricity != farthest, "an eccentricity is wrong")
        require(team, ~_is_closeness(claimed.closeness, rows, table.width), "a closeness is wrong")
        require(team, ~_is_harmonic(claimed.harmonic, rows), "a harmonic centrality is wrong")
        if sums is not None:
            values, claimed_sums = sums
            is_right = _is_sum(claimed_sums[batch.step], rows, values[rows.columns])
            require(team, ~is_right, "a sum of the values within reach is wrong")


def _row_sums(rows: SparseRows, terms: Array) -> Array:
    return np.add.reduceat(terms, rows.starts[:-1], dtype=float)


def _is_closeness(claimed: Array, rows: SparseRows, order: int) -> Array:
    others = rows.lengths() - 1
    total = _row_sums(rows, rows.values)
    expected = np.divide(others**2 / max(order - 1, 1), total, out=np.zeros(len(total)), where=total > 0)
    return np.isclose(claimed, expected, rtol=_TOLERANCE, atol=0)


def _is_harmonic(claimed: Array, rows: SparseRows) -> Array:
    reciprocals = np.divide(1.0, rows.values, out=np.zeros(len(rows.values)), where=rows.values != 0, dtype=float)
    return _is_sum(claimed, rows, reciprocals)


def _is_sum(claimed: Array, rows: SparseRows, terms: Array) -> Array:
    """Terms of both signs can cancel, so the tolerance goes by the sum of their absolute values."""
    return np.abs(claimed - _row_sums(rows, terms)) <= _TOLERANCE * _row_sums(rows, np.abs(terms))
