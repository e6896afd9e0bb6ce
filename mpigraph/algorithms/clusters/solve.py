"""The entry point `clusters`, and its result."""

import math
from typing import Any

import numpy as np

from mpigraph.algorithms.clusters.stability import NOISE, most_stable
from mpigraph.algorithms.components.solve import component_labels, component_sizes
from mpigraph.algorithms.mst.solve import Forest, mst
from mpigraph.arrays import FLOAT_TIE, Array
from mpigraph.errors import InputError
from mpigraph.graph.assemble import Rules, graph_from_edges
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.graph.point_graph import PointGraph
from mpigraph.parallel.partition import Blocks
from mpigraph.reports.command import command, within_a_command
from mpigraph.reports.result import Result


class Clusters(Result):
    """`cluster` holds, for each vertex, the position in vertex order of its cluster's first vertex, or -1 for noise."""

    def __init__(self, forest: Forest, labels: Array, min_size: int, cut: float | None) -> None:
        graph = forest.graph
        super().__init__(graph, forest.summary["method"])
        self._forest, self._min_size, self._cut = forest, min_size, cut
        self.cluster = graph.per_vertex(labels)
        members = labels[labels != NOISE]
        sizes = graph.blocks.sums(members, np.ones_like(members))
        self.summary["clusters"] = graph.team.sum(np.count_nonzero(sizes))
        self.summary["largest"] = graph.team.max(int(sizes.max(initial=0)))
        self.summary["noise"] = graph.vertex_count - graph.team.sum(len(members))

    def _verify(self) -> None:
        from mpigraph.algorithms.clusters.verify import verify_clusters

        self._forest._verify()
        verify_clusters(self.graph, self._forest._edges(), self.cluster.local, self._min_size, self._cut)

    def _columns(self) -> dict[str, Any]:
        return {"vertex": self._vertex_names(), "cluster": self._names_or_gaps(self.cluster.local)}


@command
def clusters(
    graph: Graph, *, min_size: int = 5, min_samples: int | None = None, cut: float | None = None, method: str = "auto"
) -> Clusters:
    """Groups of vertices that lie close together, and the noise between them, by HDBSCAN.

    Parameters
    ----------
    graph : Graph
        Points, or any graph whose weights are distances. Its direction is ignored.
    min_size : int, default 5
        The fewest vertices that make a cluster.
    min_samples : int, optional
        As for `mst`. More make more of the vertices noise, and 1 gives single linkage. The default is `min_size`.
    cut : float, optional
        End all clusters at this distance. By default each is taken where it is most stable.
    method : str, default "auto"
        As for `mst`.

    Returns
    -------
    Clusters
        With `cluster`.

    Raises
    ------
    InputError
        If an argument is bad, or a weight is negative.

    Examples
    --------
    >>> import mpigraph as mg
    >>> line = mg.from_points([[0], [1], [2], [20], [21], [90]])
    >>> mg.clusters(line, min_size=2).cluster.allgather().tolist()
    [0, 0, 0, 3, 3, -1]
    """
    _check_arguments(graph, min_size, cut)
    if min_samples is None:
        min_samples = min(min_size, max(graph.vertex_count, 1))
    forest = within_a_command(mst)(graph, method=method, min_samples=min_samples)
    if cut is None:
        return Clusters(forest, _by_stability(forest, min_size), min_size, None)
    cut *= 1 + FLOAT_TIE
    return Clusters(forest, _by_cut(forest, min_size, cut), min_size, cut)


def _check_arguments(graph: Graph, min_size: Any, cut: Any) -> None:
    if not isinstance(min_size, int | np.integer) or not 2 <= min_size < 2**62:
        raise InputError(f"--min-size cannot be {min_size!r}. Give a count from 2")
    if cut is not None and not (isinstance(cut, int | float | np.number) and 0 <= cut < 1e300):
        raise InputError(f"--cut cannot be {cut!r}. Give a finite distance of 0 or more")
    if not isinstance(graph, PointGraph) and graph.has_negative_weights:
        raise InputError("clusters takes weights as distances, but some are negative. Mend them")


def _by_stability(forest: Forest, min_size: int) -> Array:
    """Each merge depends on the one before, so rank 0 makes them all: work O(n log n), and O(n) bytes each way."""
    graph = forest.graph
    merges = forest.linkage(apart=math.inf)
    labels = np.empty(0, np.int64) if merges is None else most_stable(merges, int(min_size))[: graph.vertex_count]
    return Blocks.of_counts(graph.team, len(labels)).route_to(graph.blocks).send(labels)


def _by_cut(forest: Forest, min_size: int, cut: float) -> Array:
    """The components of the forest's light edges, at the cost of `components`."""
    graph = forest.graph
    is_light = forest.weight.local <= cut
    light = Edges(forest.source.local[is_light], forest.target.local[is_light])
    pieces = graph_from_edges(graph.names, light, Rules(), directed=False)
    labels = component_labels(pieces).astype(np.int64)
    labels[pieces.blocks.fetch(component_sizes(pieces, labels), labels) < min_size] = NOISE
    return pieces.blocks.route_to(graph.blocks).send(labels)
