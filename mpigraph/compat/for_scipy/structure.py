"""SciPy's functions for components and spanning trees."""

from dataclasses import replace
from typing import Any

import numpy as np

from mpigraph.compat import jobs
from mpigraph.compat.for_scipy.conventions import VERTEX_TYPE, Entries, is_old_sparse_matrix, matrix_of, tree_of
from mpigraph.compat.matrices import Sparse
from mpigraph.compat.running import Runner
from mpigraph.errors import InputError


def connected_components(
    csgraph: Any, directed: bool = True, connection: str = "weak", return_labels: bool = True, *, workers: int = 1
) -> Any:
    """The components of a graph.

    Parameters
    ----------
    csgraph, directed, workers
        As for `shortest_path`.
    connection : {"weak", "strong"}, default "weak"
        Whether direction is ignored, or a component's vertices must all reach each other.
    return_labels : bool, default True
        Whether to return the labels too.

    Returns
    -------
    n_components : int
        How many there are.
    labels : ndarray of int32
        Only if asked for. Weak components are numbered by their first vertices. Strong ones are numbered so that no
        edge leads to a higher one; finding that order is sequential, and takes no workers.

    Raises
    ------
    ValueError
        If the graph is not square, or `connection` is neither of the two.

    Examples
    --------
    >>> from mpigraph import csgraph
    >>> count, labels = csgraph.connected_components([[0, 0, 1], [0, 0, 0], [0, 0, 0]])
    >>> count, labels.tolist()
    (2, [0, 1, 0])
    """
    if connection.lower() not in ("weak", "strong"):
        raise InputError(f"connection must be 'weak' or 'strong', not {connection!r}")
    matrix = matrix_of(csgraph).unweighted().sparse()
    if directed and connection.lower() == "strong":
        labels = Runner(matrix, workers, times=0).run(jobs.strong_components, backwards=True)
    else:
        first_vertices = Runner(matrix, workers).run(jobs.components)
        is_first = first_vertices == np.arange(matrix.order)
        labels = (np.cumsum(is_first, dtype=VERTEX_TYPE) - 1)[first_vertices]
    count = int(labels.max(initial=-1)) + 1
    return (count, labels.astype(VERTEX_TYPE, copy=False)) if return_labels else count


def minimum_spanning_tree(csgraph: Any, overwrite: bool = False, *, workers: int = 1) -> Any:
    """The lightest forest that joins every component, with direction ignored.

    Parameters
    ----------
    csgraph, overwrite, workers
        As for `shortest_path`.

    Returns
    -------
    csr_array or csr_matrix
        The forest's entries of the graph; of two equal opposite ones, that above the diagonal. As in SciPy, an edge of
        weight 0 joins its ends but is not stored. It is a `csr_matrix` if the graph is a matrix, not an array.

    Raises
    ------
    ValueError
        If the graph is not square.

    Examples
    --------
    >>> from mpigraph import csgraph
    >>> csgraph.minimum_spanning_tree([[0, 2, 9], [0, 0, 0], [0, 3, 0]]).toarray().tolist()
    [[0.0, 2.0, 0.0], [0.0, 0.0, 0.0], [0.0, 3.0, 0.0]]
    """
    matrix = comparable = matrix_of(csgraph)
    if isinstance(matrix, Sparse) and matrix.weights is not None and not np.isfinite(matrix.weights).all():
        comparable = replace(matrix, weights=_finite(matrix.weights))
    lower, higher, weights = Runner(comparable, workers, directed=False).run(jobs.forest)
    is_upward = Entries(comparable).at(lower, higher) == weights
    sources = np.where(is_upward, lower, higher)
    targets = np.where(is_upward, higher, lower)
    if comparable is not matrix:
        weights = Entries(matrix).at(sources, targets)
    as_matrix = is_old_sparse_matrix(csgraph) or isinstance(csgraph, np.matrix)
    tree = tree_of((sources, targets, weights), matrix.order, as_matrix=as_matrix)
    tree.eliminate_zeros()
    return tree


def _finite(weights: Any) -> Any:
    """A stored inf or nan is an edge too, and the heaviest. These stand in for them, and overflow no sum."""
    huge = np.finfo(np.float64).max / 2**33
    return np.nan_to_num(weights, nan=2 * huge, posinf=huge, neginf=-huge)
