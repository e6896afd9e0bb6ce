"""The entry point `diameter`, and its result."""

from typing import Any

import numpy as np

from mpigraph.algorithms.common.pointers import follow
from mpigraph.algorithms.diameter.bounding import bounding
from mpigraph.algorithms.diameter.bounds import Bounds
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import Name
from mpigraph.parallel.memory import limited
from mpigraph.reports.command import command
from mpigraph.reports.result import Result


class Diameter(Result):
    """`path` lists the names along a longest shortest path."""

    def __init__(self, graph: Graph, bounds: Bounds) -> None:
        super().__init__(graph, "bounding")
        self._report_zones()
        self._positions = _longest_path(bounds) if graph.vertex_count else np.empty(0, np.int64)
        self.path: list[Name] = graph.names.spell(self._positions)
        self.summary["diameter"] = bounds.longest.eccentricity
        self.summary["radius"] = min(bounds.shortest.eccentricity, bounds.longest.eccentricity)
        self.summary["searches"] = bounds.searches + bool(graph.vertex_count)

    def _verify(self) -> None:
        from mpigraph.algorithms.diameter.verify import verify_diameter

        path = self.graph.names.find(self.path, "vertex")
        verify_diameter(self.graph, path, self.summary["diameter"], self.summary["radius"])

    def _columns(self) -> dict[str, Any]:
        return {"vertex": self._names(self._positions if self._team.is_root else self._positions[:0])}


def _longest_path(bounds: Bounds) -> Array:
    """It takes one more search, which finds parents."""
    _, start, side = bounds.longest
    distance, parent = side.search(start, parents=True)
    assert parent is not None
    _, end = bounds.farthest(distance)
    back_to_start = np.array(follow(bounds.blocks, parent, end))
    return back_to_start[::-1] if side is bounds.sources else back_to_start


@command
def diameter(graph: Graph, *, memory: int | str | None = None) -> Diameter:
    """The greatest and the least eccentricity, exactly, and as a rule from a few searches.

    A vertex's eccentricity is its distance to the farthest one that it reaches, as in `centrality`.

    Parameters
    ----------
    graph : Graph
        Its weights, directions and zones count. It need not be connected.
    memory : int or str, optional
        What a rank may use, in bytes or as in "2G". The default is its share of the node.

    Returns
    -------
    Diameter
        With `path`. The summary has `diameter`, `radius`, and the number of `searches`.

    Raises
    ------
    NegativeCycleError
        If the graph has a cycle of negative weight.
    InputError
        If a distance overflows, or memory is short.

    Examples
    --------
    >>> import mpigraph as mg
    >>> result = mg.diameter(mg.from_edges(["a", "b", "b"], ["b", "c", "d"], [1, 2, 4]))
    >>> result.summary["diameter"], result.path
    (5, ['a', 'b', 'd'])
    """
    with limited(memory):
        return Diameter(graph, bounding(graph))
