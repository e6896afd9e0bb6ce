"""The entry point `communities`, and its result."""

import math
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.common.random_priorities import checked_seed
from mpigraph.algorithms.communities import DEFAULT_STEPS, METHODS, auto_method
from mpigraph.algorithms.communities.modularity import modularity
from mpigraph.arrays import INT64_MAX, Array, count
from mpigraph.errors import InputError
from mpigraph.graph.graph import Graph
from mpigraph.kernels.hashing import SEEDS
from mpigraph.reports.command import command
from mpigraph.reports.result import Result


class _Settings(NamedTuple):
    iterations: int
    resolution: float


class Communities(Result):
    """`community` holds, for each vertex, the position in vertex order of the vertex that names its community."""

    def __init__(self, graph: Graph, method: str, labels: Array, settings: _Settings) -> None:
        super().__init__(graph, method)
        self._settings = settings
        self.community = graph.per_vertex(labels)
        sizes = graph.blocks.sums(labels, np.ones(len(labels), np.int64))
        self.summary["communities"] = graph.team.sum(count(sizes))
        self.summary["largest"] = graph.team.max(int(sizes.max(initial=0)))
        self.summary["modularity"] = modularity(graph, labels, settings.resolution)

    def _verify(self) -> None:
        from mpigraph.algorithms.communities import verify

        labels = self.community.local
        if self.summary["method"] == "leiden":
            verify.verify_connected(self.graph, labels)
        else:
            verify.verify_propagation(self.graph, labels, self._settings.iterations)
        verify.verify_modularity(self.graph, labels, self._settings.resolution, self.summary["modularity"])

    def _columns(self) -> dict[str, Any]:
        return {"vertex": self._vertex_names(), "community": self._names(self.community.local)}


@command
def communities(
    graph: Graph, *, method: str = "auto", resolution: float = 1, seed: int = 0, iterations: int | None = None
) -> Communities:
    """Groups of vertices that are well linked among themselves.

    Parameters
    ----------
    graph : Graph
        Its weights are strengths, and its direction is ignored.
    method : {"auto", "leiden", "label-propagation"}, default "auto"
        "auto" is "leiden", which seeks connected communities of high modularity. "label-propagation" is LDBC's.
    resolution : float, default 1
        That of the modularity. A higher one makes Leiden's communities smaller.
    seed : int, default 0
        For the order in which Leiden takes the vertices.
    iterations : int, optional
        How often Leiden goes through its levels, by default once; or label propagation's steps, by default 10.

    Returns
    -------
    Communities
        With `community`. The summary has the `modularity`.

    Raises
    ------
    InputError
        If an option is bad, or Leiden meets a negative weight.

    Examples
    --------
    >>> import mpigraph as mg
    >>> triangles = mg.from_edges([0, 1, 2, 3, 4, 5], [1, 2, 0, 4, 5, 3])
    >>> mg.communities(triangles)
    Communities(communities=2, largest=3, modularity=0.5)
    """
    method = METHODS.choose(method, lambda: auto_method(graph))
    if iterations is None:
        iterations = 1 if method == "leiden" else DEFAULT_STEPS
    if not isinstance(iterations, int | np.integer) or not 0 <= iterations < INT64_MAX:
        raise InputError(f"iterations cannot be {iterations!r}. Give a count")
    if not isinstance(resolution, int | float | np.number) or not 0 <= resolution < math.inf:
        raise InputError(f"the resolution cannot be {resolution!r}. Give a number from 0, such as 1")
    settings = _Settings(int(iterations), float(resolution))

    if method != "leiden":
        return Communities(graph, method, METHODS[method](graph, settings.iterations), settings)
    if graph.has_negative_weights:
        raise InputError("leiden takes weights as strengths, but one is negative. Mend it, or add --unweighted")
    return Communities(graph, method, METHODS[method](graph, *settings, checked_seed(seed) % SEEDS), settings)
