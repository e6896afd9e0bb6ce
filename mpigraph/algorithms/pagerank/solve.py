"""The entry point `pagerank`, and its result."""

from typing import Any

import numpy as np

from mpigraph.algorithms.common.leaders import leaders
from mpigraph.algorithms.pagerank import METHODS, auto_method
from mpigraph.algorithms.pagerank.power import power_iteration
from mpigraph.algorithms.pagerank.walk import Walk, checked_walk
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph
from mpigraph.reports.command import command
from mpigraph.reports.result import Result


class PageRank(Result):
    """`pagerank` is each vertex's share of the time of a random walk."""

    def __init__(self, graph: Graph, method: str, walk: Walk, pagerank: Array, steps: int) -> None:
        super().__init__(graph, method)
        self._walk = walk
        self.pagerank = graph.per_vertex(pagerank)
        highest, top = leaders(graph, pagerank, graph.blocks.mine())
        self.summary |= {"max_pagerank": highest, "iterations": int(steps), "top": top}
        self.summary["merged_edges"] = graph.merged_edges

    def _verify(self) -> None:
        from mpigraph.algorithms.pagerank.verify import verify_pagerank

        verify_pagerank(self.graph, self._walk, self.pagerank.local)

    def _columns(self) -> dict[str, Any]:
        return {"vertex": self._vertex_names(), "pagerank": self.pagerank.local}


@command
def pagerank(
    graph: Graph,
    source: Any = None,
    *,
    method: str = "auto",
    damping: float = 0.85,
    tolerance: float = 1e-10,
    iterations: int | None = None,
) -> PageRank:
    """How often a random walk is at each vertex.

    The walk follows an edge or jumps. It chooses among edges by their weights, self loops too, and always jumps from a
    vertex without any.

    Parameters
    ----------
    graph : Graph
        Its weights are strengths, and must not be negative.
    source : name, names or weights, optional
        Where jumps land: evenly on these vertices, or by weights. Those are a dictionary or a pandas series by name, or
        a vector of floats in vertex order. The default is all vertices.
    method : str, default "auto"
        One of "1d" and "2d". "auto" takes a fast one.
    damping : float, default 0.85
        The chance of following an edge.
    tolerance : float, default 1e-10
        Steps are taken until one changes the ranks by no more than this in all.
    iterations : int, optional
        Take exactly so many steps instead.

    Returns
    -------
    PageRank
        With `pagerank`.

    Raises
    ------
    InputError
        If a weight is negative, an option is bad, or the ranks do not converge.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.pagerank(mg.from_edges(["a", "b", "c"], ["c", "c", "b"])).summary["top"]
    ['c', 'b', 'a']
    """
    walk = checked_walk(graph, source, damping, tolerance, iterations)
    return ranks_of(graph, walk, method)


def ranks_of(graph: Graph, walk: Walk, method: str) -> PageRank:
    method = METHODS.choose(method, lambda: _auto_method(graph))
    ranks, steps = power_iteration(graph, walk, METHODS[method](graph))
    return PageRank(graph, method, walk, ranks, steps)


def _auto_method(graph: Graph) -> str:
    team = graph.team
    if graph.hubs is not None:  # 1-D blocks share their lists among all ranks, and the grid only among a column's
        return "1d"
    lists = graph.outgoing()
    ghosts, roots_of_degrees = team.sums(lists.slots - graph.blocks.count, np.sqrt(lists.degrees()).sum())
    busy_vertices = roots_of_degrees**2 / max(graph.arc_count, 1)  # as `Shape.busy`
    return auto_method(busy_vertices, graph.arc_count, ghosts / team.size, team.size)
