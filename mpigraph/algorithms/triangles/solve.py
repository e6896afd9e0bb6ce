"""The entry point `triangles`, and its result."""

from typing import Any

import numpy as np

from mpigraph.algorithms.triangles import METHODS, auto_method
from mpigraph.graph.graph import Graph
from mpigraph.reports.command import command
from mpigraph.reports.result import Result, total


class Triangles(Result):
    """`triangles` counts those that each vertex is in, and `clustering` holds its local clustering coefficient."""

    def __init__(self, graph: Graph, method: str, *, by_direction: bool) -> None:
        super().__init__(graph, method)
        self._by_direction = by_direction
        lists = graph.either_way_counted() if by_direction else graph.either_way()
        counts = METHODS[method](lists.without_weights())
        links = METHODS[method](lists) if by_direction and graph.directed else 2 * counts
        pairs = lists.degrees() * (lists.degrees() - 1.0)
        clustering = links / np.maximum(pairs, 1)
        self.triangles = graph.per_vertex(counts)
        self.clustering = graph.per_vertex(clustering)

        corners = total(graph.team, counts)
        self.summary["triangles"] = corners // 3
        self.summary["mean_clustering"] = total(graph.team, clustering) / max(graph.vertex_count, 1)
        self.summary["transitivity"] = 2 * corners / max(total(graph.team, pairs), 1)

    def _verify(self) -> None:
        from mpigraph.algorithms.triangles.verify import verify_triangles

        verify_triangles(self.graph, self.triangles.local, self.clustering.local, by_direction=self._by_direction)

    def _columns(self) -> dict[str, Any]:
        return {"vertex": self._vertex_names(), "triangles": self.triangles.local, "clustering": self.clustering.local}


@command
def triangles(graph: Graph, *, method: str = "auto", by_direction: bool = False) -> Triangles:
    """Each vertex's triangles, and its clustering: the share of its pairs of neighbours that are linked.

    Parameters
    ----------
    graph : Graph
        Its direction, weights and self loops are ignored.
    method : str, default "auto"
        So far only "forward".
    by_direction : bool, default False
        For the clustering, count the directed edges among the neighbours, as LDBC's LCC does.

    Returns
    -------
    Triangles
        With `triangles` and `clustering`.

    Raises
    ------
    InputError
        If the method is unknown.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.triangles(mg.from_edges([0, 1, 2, 2], [1, 2, 0, 3])).triangles.allgather().tolist()
    [1, 1, 1, 0]
    """
    return Triangles(graph, METHODS.choose(method, lambda: auto_method(graph)), by_direction=bool(by_direction))
