"""The entry point of breadth-first search."""

import numpy as np

from mpigraph.algorithms.bfs import METHODS, auto_method
from mpigraph.algorithms.common.search import SearchRequest, ShortestPaths, Sources, ceiling_for, find_sources
from mpigraph.graph.graph import Graph
from mpigraph.graph.summary import command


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
    """The fewest edges from `source` (a name or several; by default the first vertex) to every vertex.

    Vertices more than `limit` edges away are left unreached. A vertex's parent is the first, in vertex order, of the
    vertices one level up that have an edge to it. `incoming` and `nearest` are as for `sssp`.

    >>> import mpigraph as mg
    >>> mg.bfs(mg.read("grid:side=10"), source=0).summary["max_distance"]
    18
    """
    method = METHODS.choose(method, lambda: auto_method(graph))
    sources = find_sources(graph, source)
    ceiling = ceiling_for(limit, np.int64)
    request = SearchRequest(sources, ceiling, hops=True, parents=parents, incoming=incoming, nearest=nearest)
    level, parent = METHODS[method](request.searched(graph), sources, int(ceiling))
    return ShortestPaths(graph, method, request, level, parent)
