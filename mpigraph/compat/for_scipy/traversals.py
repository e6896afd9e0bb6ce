"""SciPy's traversals. Their orders are those of a sequential search, so they accept `workers` but use none."""

import operator
from typing import Any

import numpy as np

from mpigraph.arrays import Array
from mpigraph.compat import jobs
from mpigraph.compat.for_scipy.conventions import (
    VERTEX_TYPE,
    Entries,
    as_predecessors,
    either_way,
    is_old_sparse_matrix,
    matrix_of,
    tree_of,
)
from mpigraph.compat.matrices import Matrix
from mpigraph.compat.running import Job, Runner
from mpigraph.errors import InputError


def breadth_first_order(
    csgraph: Any, i_start: int, directed: bool = True, return_predecessors: bool = True, *, workers: int = 1
) -> Any:
    """The vertices that one reaches, in the order of a breadth-first search.

    Parameters
    ----------
    csgraph, directed
        As for `shortest_path`.
    i_start : int
        The vertex to start from.
    return_predecessors : bool, default True
        Whether to return the predecessors too.
    workers : int, default 1
        It has no effect, as only a sequential search gives this order.

    Returns
    -------
    node_array : ndarray of int32
        The vertices that were reached. Each one's edges are taken as they are stored, the outgoing ones first.
    predecessors : ndarray of int32
        Only if asked for: each vertex's parent in the search, or -9999.

    Raises
    ------
    ValueError
        If the graph is not square, or `i_start` is not one of its vertices.

    Examples
    --------
    >>> from mpigraph import csgraph
    >>> csgraph.breadth_first_order([[0, 0, 1], [0, 0, 0], [0, 1, 0]], 0, return_predecessors=False).tolist()
    [0, 2, 1]
    """
    order, predecessors = _traverse(jobs.breadth_first, _as_searched(csgraph, directed), i_start, directed, workers)
    return (order, predecessors) if return_predecessors else order


def depth_first_order(
    csgraph: Any, i_start: int, directed: bool = True, return_predecessors: bool = True, *, workers: int = 1
) -> Any:
    """The vertices that one reaches, in the order in which a depth-first search discovers them.

    Parameters
    ----------
    csgraph, i_start, directed, return_predecessors, workers
        As for `breadth_first_order`.

    Returns
    -------
    node_array, predecessors : ndarray of int32
        As for `breadth_first_order`.

    Raises
    ------
    ValueError
        If the graph is not square, or `i_start` is not one of its vertices.

    Examples
    --------
    >>> from mpigraph import csgraph
    >>> csgraph.depth_first_order([[0, 1, 1], [0, 0, 1], [0, 0, 0]], 0)[1].tolist()
    [-9999, 0, 1]
    """
    order, predecessors = _traverse(jobs.depth_first, _as_searched(csgraph, directed), i_start, directed, workers)
    return (order, predecessors) if return_predecessors else order


def breadth_first_tree(csgraph: Any, i_start: int, directed: bool = True, *, workers: int = 1) -> Any:
    """The tree of a breadth-first search.

    Parameters
    ----------
    csgraph, i_start, directed, workers
        As for `breadth_first_order`.

    Returns
    -------
    csr_array or csr_matrix
        The weight of the edge from each parent to each of its children.

    Raises
    ------
    ValueError
        If the graph is not square, or `i_start` is not one of its vertices.

    Examples
    --------
    >>> from mpigraph import csgraph
    >>> csgraph.breadth_first_tree([[0, 4, 5], [0, 0, 6], [0, 0, 0]], 0).toarray().tolist()
    [[0.0, 4.0, 5.0], [0.0, 0.0, 0.0], [0.0, 0.0, 0.0]]
    """
    return _tree(jobs.breadth_first, csgraph, i_start, directed, workers)


def depth_first_tree(csgraph: Any, i_start: int, directed: bool = True, *, workers: int = 1) -> Any:
    """The tree of a depth-first search.

    Parameters
    ----------
    csgraph, i_start, directed, workers
        As for `breadth_first_order`.

    Returns
    -------
    csr_array or csr_matrix
        The weight of the edge from each parent to each of its children.

    Raises
    ------
    ValueError
        If the graph is not square, or `i_start` is not one of its vertices.

    Examples
    --------
    >>> from mpigraph import csgraph
    >>> csgraph.depth_first_tree([[0, 4, 5], [0, 0, 6], [0, 0, 0]], 0).toarray().tolist()
    [[0.0, 4.0, 0.0], [0.0, 0.0, 6.0], [0.0, 0.0, 0.0]]
    """
    return _tree(jobs.depth_first, csgraph, i_start, directed, workers)


def _as_searched(csgraph: Any, directed: bool) -> Matrix:
    """Without direction, SciPy takes the columns of a CSC matrix for its rows, and so searches in their order."""
    is_by_columns = not directed and getattr(csgraph, "format", None) == "csc"
    return matrix_of(csgraph.T if is_by_columns else csgraph)


def _traverse(job: Job, matrix: Matrix, start: Any, directed: bool, workers: Any) -> tuple[Array, Array]:
    is_whole_float = isinstance(start, float | np.floating) and start.is_integer()  # which SciPy takes too
    source = int(start) if is_whole_float else operator.index(start)
    if not 0 <= source < matrix.order:
        raise InputError(f"i_start is {source}, but the graph has {matrix.order} vertices. Give one of them, from 0")
    lists = matrix.unweighted().sparse()
    order, parent = Runner(lists if directed else either_way(lists), workers, times=0).run(job, source)
    return order.astype(VERTEX_TYPE, copy=False), as_predecessors(parent)


def _tree(job: Job, csgraph: Any, start: Any, directed: bool, workers: Any) -> Any:
    matrix = _as_searched(csgraph, directed)
    _, predecessors = _traverse(job, matrix, start, directed, workers)
    children = np.flatnonzero(predecessors >= 0)
    parents = predecessors[children]
    entries = Entries(matrix)
    weights = entries.at(parents, children)
    if not directed:
        weights = np.minimum(weights, entries.at(children, parents))
    return tree_of((parents, children, weights), matrix.order, as_matrix=is_old_sparse_matrix(csgraph))
