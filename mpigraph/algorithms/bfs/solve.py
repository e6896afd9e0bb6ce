"""The entry point of breadth-first search."""

import numpy as np

from mpigraph.algorithms.bfs import METHODS, auto_method
from mpigraph.algorithms.common.search import (
    SearchRequest,
    ShortestPaths,
    Sources,
    ceiling_for,
    checked_limit,
    find_sources,
)
from mpigraph.graph.graph import Graph
from mpigraph.reports.command import command


@command
def bfs(
    graph: Graph,
    source: Sources = None,
    *,
    method: str = "auto",
    limit: float | None = None,
    parents: bool = True,
    incoming: bool = False,
    nearest: bool = False,
) -> ShortestPaths:
    """The fewest edges from a source, or from the nearest of several, to every vertex.

    A vertex's parent is the first, in vertex order, of the vertices one level up that have an edge to it.

    Parameters
    ----------
    graph : Graph
        Its weights are ignored.
    source : name or names, optional
        Where to start: a vertex's name, any array of names, or a boolean mask in vertex order. The default is the first
        vertex.
    method : str, default "auto"
        One of "1d", "2d" and "llp". "auto" takes a fast one.
    limit : float, optional
        Vertices that are more edges away are left unreached.
    parents : bool, default True
        Whether to find a tree of shortest paths too. Distances alone are quicker.
    incoming : bool, default False
        Measure the paths to the sources. A parent is then the next vertex on the way.
    nearest : bool, default False
        Also find the source at which each vertex's path starts.

    Returns
    -------
    ShortestPaths
        With `distance`, `parent`, `nearest` and `path`.

    Raises
    ------
    InputError
        If a source is no vertex, or an option is bad.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.bfs(mg.read("grid:side=10"), source=0).summary["max_distance"]
    18
    """
    method = METHODS.choose(method, lambda: auto_method(graph))
    sources = find_sources(graph, source)
    ceiling = ceiling_for(checked_limit(limit), np.int64)
    request = SearchRequest(sources, ceiling, witness=None, parents=parents, incoming=incoming, nearest=nearest)
    level, parent = METHODS[method](request.searched(graph), sources, int(ceiling))
    return ShortestPaths(graph, method, request, level, parent)
