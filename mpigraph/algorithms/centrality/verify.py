"""The rows were not kept, so they are computed again, proved right, and measured by plain array code."""

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.batches import batches
from mpigraph.algorithms.apsp.rows.source import Rows
from mpigraph.algorithms.apsp.verify import verify_rows
from mpigraph.algorithms.centrality.measures import Measures
from mpigraph.algorithms.common.verifying import require
from mpigraph.arrays import Array
from mpigraph.parallel.partition import Blocks

_TOLERANCE = 1e-9  # relative, as the sums here are added in another order


def verify_centrality(problem: Problem, rows: Rows, blocks: Blocks, measures: Measures) -> None:
    """`measures` are those of this rank's vertices in `blocks`."""
    team = problem.team
    for batch in batches(problem, rows, blocks, blocks.mine()):
        verify_rows(problem, batch, predecessors=None)
        claimed = Measures(*(column[batch.step] for column in measures))
        is_reached = batch.values != batch.unreachable
        reached = is_reached.sum(axis=1)
        distances = np.where(is_reached, batch.values, 0)
        require(team, claimed.reached != reached, "a count of reached vertices is wrong")
        require(team, claimed.eccentricity != distances.max(axis=1, initial=0), "an eccentricity is wrong")
        require(team, ~_is_closeness(claimed.closeness, distances, reached), "a closeness is wrong")
        require(team, ~_is_harmonic(claimed.harmonic, distances), "a harmonic centrality is wrong")


def _is_closeness(claimed: Array, distances: Array, reached: Array) -> Array:
    order = distances.shape[1]
    others = reached - 1
    total = distances.sum(axis=1, dtype=float)
    expected = np.divide(others**2 / max(order - 1, 1), total, out=np.zeros(len(total)), where=total > 0)
    return np.isclose(claimed, expected, rtol=_TOLERANCE, atol=0)


def _is_harmonic(claimed: Array, distances: Array) -> Array:
    """Terms of both signs can cancel, so the tolerance goes by the sum of their absolute values."""
    reciprocals = np.divide(1.0, distances, out=np.zeros(distances.shape), where=distances != 0, dtype=float)
    error = np.abs(claimed - reciprocals.sum(axis=1))
    return error <= _TOLERANCE * np.abs(reciprocals).sum(axis=1)
