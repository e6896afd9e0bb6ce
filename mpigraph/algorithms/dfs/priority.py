"""The entry point `priority_first`, and its result."""

from typing import Any

import numpy as np

from mpigraph.algorithms.common.search import Sources, find_sources
from mpigraph.algorithms.dfs.frontier import Priority, SearchTree, names_for_rule, search
from mpigraph.algorithms.dfs.gathering import gathered, scattered
from mpigraph.arrays import count
from mpigraph.formats.results.cells import unless_negative
from mpigraph.graph.graph import Graph
from mpigraph.graph.zones import open_to
from mpigraph.reports.command import command
from mpigraph.reports.result import Result


class Visits(Result):
    """`visited` numbers the visits from 0, `priority` is each vertex's at its visit, and `parent` is the position
    that gave it. They are -1, inf and -1 where there is none."""

    def __init__(self, graph: Graph, searched: Graph, rule: Priority, tree: SearchTree) -> None:
        super().__init__(graph, None)
        self._report_zones()
        self._searched = searched
        self._rule = rule
        self.visited = graph.per_vertex(scattered(graph, tree.visited))
        self.priority = graph.per_vertex(scattered(graph, tree.priority))
        self.parent = graph.per_vertex(scattered(graph, tree.parent))
        self.summary["reached"] = graph.team.share(count(tree.visited >= 0))

    def _verify(self) -> None:
        from mpigraph.algorithms.dfs.verify_priority import verify_visits

        verify_visits(
            self._searched, self._rule, SearchTree(self.visited.local, self.priority.local, self.parent.local)
        )

    def _columns(self) -> dict[str, Any]:
        return {
            "vertex": self._vertex_names(),
            "visited": unless_negative(self.visited.local),
            "priority": self.priority.local,
            "parent": self._names_or_gaps(self.parent.local),
        }


@command
def priority_first(graph: Graph, priority: Priority, source: Sources = None) -> Visits:
    """A search that always visits the frontier vertex with the lowest priority next.

    Of equals, it takes the first in vertex order. A source has priority 0. It is sequential: work O((n + m) log n) on
    rank 0.

    Parameters
    ----------
    graph : Graph
        The graph.
    priority : callable
        On a visit, `priority(reached, weights, names)` gets NumPy arrays with an item for each edge to an unvisited
        vertex: the visited vertex's priority, the weight, and the other's name. It returns floats to offer those
        vertices. Each keeps the lowest, and inf is no offer.
    source : name or names, optional
        Where to start: a vertex's name, any array of names, or a boolean mask in vertex order. The default is the first
        vertex.

    Returns
    -------
    Visits
        With `visited`, `priority` and `parent`.

    Raises
    ------
    InputError
        If a source is no vertex, or the graph does not fit on rank 0.

    Examples
    --------
    >>> import mpigraph as mg
    >>> roads = mg.from_edges(["a", "a", "c"], ["b", "c", "b"], [5, 1, 2])
    >>> mg.priority_first(roads, lambda reached, weights, names: reached + weights).visited.allgather().tolist()
    [0, 2, 1]
    """
    sources = find_sources(graph, source)
    searched = open_to(graph, sources)
    if not graph.team.is_root:  # the other ranks search an empty graph
        sources = sources[:0]
    whole = gathered(searched)
    names = names_for_rule(graph, np.arange(len(whole.lists.offsets) - 1))
    with graph.team.together():  # the rule is the user's, and may fail
        tree = search(whole, names, sources, priority)
    return Visits(graph, searched, priority, tree)
