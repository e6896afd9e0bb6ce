"""The rows were not kept, so they are computed again, proved right, and measured by plain array code."""

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem, Rows
from mpigraph.algorithms.apsp.rows.batches import batches
from mpigraph.algorithms.apsp.verify import verify_rows
from mpigraph.algorithms.common.verifying import require
from mpigraph.arrays import Array
from mpigraph.parallel.partition import Blocks


def verify_centrality(
    problem: Problem, rows: Rows, blocks: Blocks, reached: Array, eccentricity: Array, closeness: Array, harmonic: Array
) -> None:
    team = problem.team
    for batch in batches(problem, rows, blocks, blocks.mine()):
        verify_rows(problem, batch, None)
        finite = batch.values != batch.none
        distances, others = np.where(finite, batch.values, 0), finite.sum(axis=1) - 1
        require(team, reached[batch.step] != others + 1, "a count of reached vertices is wrong")
        require(team, eccentricity[batch.step] != distances.max(axis=1, initial=0), "an eccentricity is wrong")
        total = distances.sum(axis=1, dtype=float)
        expected = np.divide(others**2 / max(blocks.total - 1, 1), total, out=np.zeros(len(total)), where=total > 0)
        require(team, ~np.isclose(closeness[batch.step], expected, 1e-9, 0), "a closeness is wrong")
        inverse = np.divide(1.0, distances, out=np.zeros(distances.shape), where=distances != 0, dtype=float)
        right = np.abs(harmonic[batch.step] - inverse.sum(axis=1)) <= 1e-9 * np.abs(inverse).sum(axis=1)
        require(team, ~right, "a harmonic centrality is wrong")
