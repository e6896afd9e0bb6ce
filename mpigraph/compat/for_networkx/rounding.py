"""Where an answer of NetworkX hangs on how its sums of floats round."""

from dataclasses import replace

import numpy as np

from mpigraph.arrays import Array
from mpigraph.compat import path_jobs
from mpigraph.compat.for_networkx.converted import Jobs
from mpigraph.compat.matrices import Sparse
from mpigraph.errors import NegativeCycleError

_EXACT_SUMS = 2**52  # whole floats are exact up to 2⁵³, which leaves room to add two such paths
_ERROR_OF_A_SUM = 2.0**-51  # as a share of it: four times what one addition can lose


def sums_round(matrix: Sparse) -> bool:
    """Whether a path's length can depend on the order in which its weights are added."""
    weights = matrix.weights
    if weights is None or weights.dtype.kind != "f":
        return False
    return bool((weights != np.rint(weights)).any()) or _longest_path(matrix.order, weights) >= _EXACT_SUMS


def require_clear_cycles(matrix: Sparse, sources: Array | None = None) -> Sparse:
    """Declines if the lightest cycle that these sources reach is within rounding of zero, such as 0.3, 0.1 and -0.4.

    Whether NetworkX finds it negative depends on where its search enters it. None stands for all sources.
    """
    if matrix.weights is None or matrix.lightest >= 0 or not sums_round(matrix):
        return matrix
    if sources is None:
        sources = np.arange(matrix.order)
    error = _ERROR_OF_A_SUM * _longest_path(matrix.order, matrix.weights)
    lowered = replace(matrix, weights=matrix.weights - error)
    raised = replace(matrix, weights=matrix.weights + error)
    if _reaches_negative_cycle(lowered, sources) and not _reaches_negative_cycle(raised, sources):
        raise NotImplementedError("a cycle's weight is so near 0 that rounding decides whether it is negative")
    return matrix


def _longest_path(order: int, weights: Array) -> float:
    """A bound on the absolute length of a path."""
    return order * float(np.abs(weights).max(initial=0))


def _reaches_negative_cycle(matrix: Sparse, sources: Array) -> bool:
    try:
        Jobs(matrix).run(path_jobs.search, sources, parents=False)
    except NegativeCycleError:
        return True
    return False
