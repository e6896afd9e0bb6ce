"""SciPy's functions for shortest paths."""

import math
import warnings
from typing import Any

import numpy as np

from mpigraph.compat import path_jobs
from mpigraph.compat.for_scipy.conventions import NO_VERTEX
from mpigraph.compat.for_scipy.tables import Request, weighted_matrix
from mpigraph.errors import InputError


def shortest_path(
    csgraph: Any,
    method: str = "auto",
    directed: bool = True,
    return_predecessors: bool = False,
    unweighted: bool = False,
    overwrite: bool = False,
    indices: Any = None,
    *,
    workers: int = 1,
) -> Any:
    """The lengths of shortest paths from some vertices, or from all, to every vertex.

    Parameters
    ----------
    csgraph : sparse matrix, array or masked array
        A square matrix of weights. In a plain array 0, inf and nan are no edges. Stored and unmasked zeros are edges.
    method : {"auto", "FW", "D", "BF", "J"}, default "auto"
        The quickest of mpigraph's methods; or `floyd_warshall`, `dijkstra`, `bellman_ford` or `johnson`.
    directed : bool, default True
        If False, each edge also leads the other way.
    return_predecessors : bool, default False
        Whether to return the predecessors too.
    unweighted : bool, default False
        Count the edges of a path, and ignore their weights.
    overwrite : bool, default False
        It has no effect: the graph is never changed.
    indices : int or array of int, optional
        The sources, in any order and shape. A negative one counts from the end. The default is all vertices.
    workers : int, default 1
        How many ranks of this machine may share the work. -1 is one for each core.

    Returns
    -------
    dist_matrix : ndarray of float64
        A row of N distances for each of the indices, with inf where there is no path.
    predecessors : ndarray of int32
        Only if asked for: the vertex before each one on a shortest path, or -9999.

    Raises
    ------
    scipy.sparse.csgraph.NegativeCycleError
        If the graph has a cycle of negative weight.
    ValueError
        If the graph is not square, the method is unknown, an index is out of range, or "FW" is given indices.

    Examples
    --------
    >>> from mpigraph import csgraph
    >>> csgraph.shortest_path([[0, 2, 9], [0, 0, 3], [0, 0, 0]], indices=0).tolist()
    [0.0, 2.0, 5.0]
    """
    if method == "auto":
        request = Request(weighted_matrix(csgraph, unweighted), directed, indices, return_predecessors, workers)
        return request.quickest_table()
    if method == "FW":
        if indices is not None:
            raise InputError("Cannot specify indices with method == 'FW'. Leave out one or the other")
        return floyd_warshall(csgraph, directed, return_predecessors, unweighted, workers=workers)
    functions: dict[str, Any] = {"D": dijkstra, "BF": bellman_ford, "J": johnson}
    if method not in functions:
        raise InputError(f"unrecognized method {method!r}. Choose from auto, FW, D, BF and J")
    return functions[method](csgraph, directed, indices, return_predecessors, unweighted, workers=workers)


def dijkstra(
    csgraph: Any,
    directed: bool = True,
    indices: Any = None,
    return_predecessors: bool = False,
    unweighted: bool = False,
    limit: float = math.inf,
    min_only: bool = False,
    *,
    workers: int = 1,
) -> Any:
    """Shortest paths, by whichever of mpigraph's methods is quickest.

    Parameters
    ----------
    csgraph, directed, indices, return_predecessors, unweighted, workers
        As for `shortest_path`.
    limit : float, default inf
        Anything farther counts as unreachable, and is not searched.
    min_only : bool, default False
        Return one row, with each vertex's distance from the nearest of the sources.

    Returns
    -------
    dist_matrix, predecessors : ndarray
        As for `shortest_path`.
    sources : ndarray of int32
        Only with `min_only` and `return_predecessors`: the source at which each vertex's path starts, or -9999.

    Raises
    ------
    scipy.sparse.csgraph.NegativeCycleError
        If the graph has a cycle of negative weight. Other negative weights give right answers, with a warning.
    ValueError
        If the graph is not square, an index is out of range, or the limit is negative.

    Examples
    --------
    >>> from mpigraph import csgraph
    >>> csgraph.dijkstra([[0, 2, 9], [0, 0, 3], [0, 0, 0]], indices=[1, 0], limit=4).tolist()
    [[inf, 0.0, 3.0], [0.0, 2.0, inf]]
    """
    limit = float(limit)
    if not limit >= 0:
        raise InputError(f"limit must be >= 0, not {limit}")
    request = Request(weighted_matrix(csgraph, unweighted), directed, indices, return_predecessors, workers)
    solve = request.from_nearest if min_only else request.quickest_table
    if request.matrix.lightest >= 0:
        return solve(limit)
    warnings.warn("Graph has negative weights, so dijkstra takes a slower method that allows for them", stacklevel=2)
    return _within(solve(), limit)  # as a path can now pass the limit and come back


def _within(answer: Any, limit: float) -> Any:
    distance, *vertices = answer if isinstance(answer, tuple) else (answer,)
    is_beyond = distance > limit
    distance[is_beyond] = np.inf
    for column in vertices:
        column[is_beyond] = NO_VERTEX
    return answer


def floyd_warshall(
    csgraph: Any,
    directed: bool = True,
    return_predecessors: bool = False,
    unweighted: bool = False,
    overwrite: bool = False,
    *,
    workers: int = 1,
) -> Any:
    """Shortest paths between all pairs, by pipelined Floyd in O(N³) work. The diagonal is ignored.

    Parameters
    ----------
    csgraph, directed, return_predecessors, unweighted, overwrite, workers
        As for `shortest_path`.

    Returns
    -------
    dist_matrix, predecessors : ndarray
        As for `shortest_path`, with a row for every vertex.

    Raises
    ------
    scipy.sparse.csgraph.NegativeCycleError
        If the graph has a cycle of negative weight.
    ValueError
        If the graph is not square.

    Examples
    --------
    >>> from mpigraph import csgraph
    >>> csgraph.floyd_warshall([[0, 2], [0, 0]], directed=False).tolist()
    [[0.0, 2.0], [2.0, 0.0]]
    """
    matrix = weighted_matrix(csgraph, unweighted=False).without_loops()
    request = Request(matrix.unweighted() if unweighted else matrix, directed, None, return_predecessors, workers)
    return request.table(method="floyd-pipelined")


def bellman_ford(
    csgraph: Any,
    directed: bool = True,
    indices: Any = None,
    return_predecessors: bool = False,
    unweighted: bool = False,
    *,
    workers: int = 1,
) -> Any:
    """Shortest paths with weights of any sign, by a Bellman-Ford search from each source.

    Parameters
    ----------
    csgraph, directed, indices, return_predecessors, unweighted, workers
        As for `shortest_path`.

    Returns
    -------
    dist_matrix, predecessors : ndarray
        As for `shortest_path`.

    Raises
    ------
    scipy.sparse.csgraph.NegativeCycleError
        If some source reaches a cycle of negative weight.
    ValueError
        If the graph is not square, or an index is out of range.

    Examples
    --------
    >>> from mpigraph import csgraph
    >>> csgraph.bellman_ford([[0, 2, 1], [0, 0, -3], [0, 0, 0]], indices=0).tolist()
    [0.0, 2.0, -1.0]
    """
    request = Request(weighted_matrix(csgraph, unweighted), directed, indices, return_predecessors, workers)
    return request.table(path_jobs.fill_table_by_bellman_ford)


def johnson(
    csgraph: Any,
    directed: bool = True,
    indices: Any = None,
    return_predecessors: bool = False,
    unweighted: bool = False,
    *,
    workers: int = 1,
) -> Any:
    """Shortest paths with weights of any sign: Bellman-Ford finds potentials, and then Dijkstra searches.

    Parameters
    ----------
    csgraph, directed, indices, return_predecessors, unweighted, workers
        As for `shortest_path`.

    Returns
    -------
    dist_matrix, predecessors : ndarray
        As for `shortest_path`.

    Raises
    ------
    scipy.sparse.csgraph.NegativeCycleError
        If the graph has a cycle of negative weight.
    ValueError
        If the graph is not square, or an index is out of range.

    Examples
    --------
    >>> from mpigraph import csgraph
    >>> csgraph.johnson([[0, 2, 1], [0, 0, -3], [0, 0, 0]], indices=-2).tolist()
    [inf, 0.0, -3.0]
    """
    request = Request(weighted_matrix(csgraph, unweighted), directed, indices, return_predecessors, workers)
    return request.table(method="dijkstra")
