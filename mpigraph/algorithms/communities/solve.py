"""The entry point `communities`, and its result."""

from typing import Any

import numpy as np

from mpigraph.algorithms.communities import DEFAULT_ITERATIONS, METHODS
from mpigraph.algorithms.communities.modularity import modularity, sums_by_label
from mpigraph.arrays import INT64_MAX, Array, count
from mpigraph.errors import InputError
from mpigraph.graph.graph import Graph
from mpigraph.reports.command import command
from mpigraph.reports.result import Result


class Communities(Result):
    """`community` holds each vertex's label, which is the position in vertex order of the vertex that it came from."""

    def __init__(self, graph: Graph, method: str, labels: Array, iterations: int) -> None:
        super().__init__(graph, method)
        self._iterations = iterations
        self.community = graph.per_vertex(labels)
        sizes = sums_by_label(graph.blocks, labels, np.ones(len(labels), np.int64))
        self.summary["communities"] = graph.team.sum(count(sizes))
        self.summary["largest"] = graph.team.max(int(sizes.max(initial=0)))
        self.summary["modularity"] = modularity(graph, labels)

    def _verify(self) -> None:
        from mpigraph.algorithms.communities.verify import verify_propagation

        verify_propagation(self.graph, self.community.local, self._iterations)

    def _columns(self) -> dict[str, Any]:
        return {"vertex": self._vertex_names(), "community": self._names(self.community.local)}


@command
def communities(graph: Graph, *, method: str | None = None, iterations: int = DEFAULT_ITERATIONS) -> Communities:
    """Groups of vertices that are well linked among themselves.

    Parameters
    ----------
    graph : Graph
        Its weights count only for the modularity in the summary.
    method : str
        So far only "label-propagation". It must be given, since each method has its own idea of a community.
    iterations : int, default 10
        The number of steps.

    Returns
    -------
    Communities
        With `community`.

    Raises
    ------
    InputError
        If the method is missing or unknown, or `iterations` is no count.

    Examples
    --------
    >>> import mpigraph as mg
    >>> triangles = mg.from_edges([0, 1, 2, 3, 4, 5], [1, 2, 0, 4, 5, 3])
    >>> mg.communities(triangles, method="label-propagation")
    Communities(communities=2, largest=3, modularity=0.5)
    """
    if method not in METHODS.names:
        raise InputError(f"communities needs a method, and each finds others. Choose from {', '.join(METHODS.names)}")
    if not isinstance(iterations, int | np.integer) or not 0 <= iterations < INT64_MAX:
        raise InputError(f"iterations cannot be {iterations!r}. Give a count")
    return Communities(graph, method, METHODS[method](graph, int(iterations)), iterations)
