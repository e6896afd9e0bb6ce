"""The entry point `color`, and its result."""

from typing import Any

import numpy as np

from mpigraph.algorithms.color import METHODS
from mpigraph.algorithms.common.random_priorities import checked_seed, simple_lists
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph
from mpigraph.reports.command import command
from mpigraph.reports.result import Result


class Coloring(Result):
    """`color` counts from 0, without gaps."""

    def __init__(self, graph: Graph, method: str, colours: Array) -> None:
        super().__init__(graph, method)
        # A method may leave some colours unused, so those in use are numbered anew.
        highest = graph.team.max(colours.max(initial=0))
        is_used = np.zeros(highest + 1, np.uint8)
        is_used[colours] = 1
        used_up_to = np.cumsum(graph.team.allreduce(is_used, "max"), dtype=np.int64)
        self.color = graph.per_vertex(used_up_to[colours] - 1)
        self.summary["colors"] = int(used_up_to[-1])
        self.summary["max_degree"] = graph.team.max(graph.either_way().degrees().max(initial=0))

    def _verify(self) -> None:
        from mpigraph.algorithms.color.verify import verify_colours

        verify_colours(self.graph, self.color.local)

    def _columns(self) -> dict[str, Any]:
        return {"vertex": self._vertex_names(), "color": self.color.local}


@command
def color(graph: Graph, *, method: str = "auto", seed: int = 0) -> Coloring:
    """A colouring with no colour at both ends of an edge, in at most one colour more than the greatest degree.

    Parameters
    ----------
    graph : Graph
        Its direction and self loops are ignored.
    method : str, default "auto"
        One of "jones-plassmann" and "path-decomposition". "auto" takes the first.
    seed : int, default 0
        It decides the vertices' random priorities.

    Returns
    -------
    Coloring
        With `color`.

    Raises
    ------
    InputError
        If the method or the seed is bad, or "path-decomposition" meets a degree above 256.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.color(mg.read("dense:n=5")).summary["colors"]
    5
    """
    method = METHODS.choose(method, lambda: "jones-plassmann")
    colours = METHODS[method](simple_lists(graph), checked_seed(seed))
    return Coloring(graph, method, colours)
