"""The entry point `mst`, and its result, whose edges are sorted across the ranks."""

from typing import Any

import numpy as np

from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.algorithms.mst import FOR_POINTS, METHODS, auto_method, auto_method_for_points
from mpigraph.algorithms.mst.reachability import mutual_reachability
from mpigraph.arrays import Array, sum_type
from mpigraph.errors import InputError
from mpigraph.graph.build import send_arcs, sort_arcs
from mpigraph.graph.distributed import DistributedArray
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.graph.point_graph import PointGraph
from mpigraph.kernels.grouping import group_sizes, intervals_of
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.route import Route
from mpigraph.parallel.sorting import sampled_places, splitters
from mpigraph.parallel.team import Team
from mpigraph.reports.command import command
from mpigraph.reports.result import Result, total

_KEY_BITS = 63


class Forest(Result):
    """A minimum spanning forest: `source`, `target` and `weight`, sorted, with each source before its target.

    The ends are positions in vertex order.
    """

    def __init__(self, graph: Graph, method: str, edges: Edges, spanned: Graph, min_samples: int) -> None:
        super().__init__(graph, method)
        self._spanned = spanned  # whose stored weights, if it has any, are the mutual reachabilities
        self._min_samples = min_samples
        edges = _sorted(graph.vertex_count, graph.team, edges)
        assert edges.weights is not None
        blocks = Blocks.of_counts(graph.team, len(edges))
        self.source = DistributedArray(blocks, edges.sources)
        self.target = DistributedArray(blocks, edges.targets)
        self.weight = DistributedArray(blocks, edges.weights)
        self.summary["weight"] = total(graph.team, self.weight.local)
        self.summary["tree_edges"] = blocks.total
        self.summary["trees"] = graph.vertex_count - blocks.total

    def linkage(self, apart: float | None = None) -> Array | None:
        """Single-linkage clustering, on rank 0.

        Equally heavy edges merge in the order of their ends. Separate trees merge last.

        Parameters
        ----------
        apart : float, optional
            The height at which separate trees merge. By default it is twice that of the heaviest edge, which
            `dendrogram` can draw. Give `math.inf` to keep them apart in a cut at any height.

        Returns
        -------
        ndarray or None
            SciPy's linkage matrix, whose points are positions in vertex order. Other ranks get None.

        Raises
        ------
        InputError
            If `apart` is below an edge's weight.

        Examples
        --------
        >>> import mpigraph as mg
        >>> mg.mst(mg.from_points([[0], [7], [1]])).linkage().tolist()
        [[0.0, 2.0, 1.0, 2.0], [1.0, 3.0, 6.0, 3.0]]
        """
        from mpigraph.algorithms.mst.linkage import linkage_matrix

        with self._team.call("linkage", apart=apart):
            height = self._height_apart(apart)
            sources, targets, weights = (
                self._team.gather(array.local) for array in (self.source, self.target, self.weight)
            )
        if sources is None or targets is None:
            return None
        return linkage_matrix(self.graph.vertex_count, Edges(sources, targets, weights), height)

    def _height_apart(self, apart: float | None) -> float:
        heaviest = self._team.max(float(self.weight.local.max(initial=0)))
        if apart is not None and not apart >= heaviest:
            raise InputError(f"apart cannot be {apart!r}. Give a height from {heaviest:g}, the heaviest edge's")
        if apart is None:
            apart = 2 * heaviest or 1
            if self.summary["trees"] > 1:
                self._team.note(
                    f"no edge joins the {self.summary['trees']:,} trees, which merge at {apart:g}; cut below that"
                )
        return apart

    def _verify(self) -> None:
        from mpigraph.algorithms.mst.verify import verify_forest
        from mpigraph.algorithms.mst.verify_points import verify_tree_of_points

        if isinstance(self._spanned, PointGraph):
            verify_tree_of_points(self._spanned, self._edges(), self._min_samples)
        else:
            verify_forest(self._spanned, self._edges())

    def _edges(self) -> Edges:
        return Edges(self.source.local, self.target.local, self.weight.local)

    def _columns(self) -> dict[str, Any]:
        ends = {"source": self._names(self.source.local), "target": self._names(self.target.local)}
        return ends | {"weight": self.weight.local}


@command
def mst(graph: Graph, *, method: str = "auto", min_samples: int | None = None) -> Forest:
    """The lightest forest that joins every component.

    Parameters
    ----------
    graph : Graph
        Its direction is ignored.
    method : str, default "auto"
        One of "prim" and "boruvka". "auto" takes a fast one.
    min_samples : int, optional
        Find HDBSCAN's tree: an edge is at least as long as either end's distance to its `min_samples`-th nearest
        neighbour, itself counted. A vertex with too few edges for that stays alone.

    Returns
    -------
    Forest
        With `source`, `target`, `weight` and `linkage`.

    Raises
    ------
    InputError
        If the method is unknown, or `min_samples` does not suit the graph.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.mst(mg.from_edges([1, 1, 2], [2, 3, 3], [4, 9, 2])).summary["weight"]
    6
    """
    samples = _checked_samples(min_samples, graph.vertex_count)
    if isinstance(graph, PointGraph):
        method = FOR_POINTS.choose(method, lambda: auto_method_for_points(*graph.points.coordinates.shape))
        return Forest(graph, method, FOR_POINTS[method](graph, samples), graph, samples)
    spanned = mutual_reachability(graph, samples)
    method = METHODS.choose(method, lambda: auto_method(spanned))
    return Forest(graph, method, METHODS[method](spanned), spanned, samples)


def _checked_samples(min_samples: Any, order: int) -> int:
    if min_samples is None:
        return 1
    if not isinstance(min_samples, int | np.integer) or not 1 <= min_samples <= max(order, 1):
        raise InputError(f"--min-samples cannot be {min_samples!r}. Give a count from 1 to the {order:,} vertices")
    return int(min_samples)


def sorting_cost(shape: Shape, ranks: int) -> Cost:
    """Of moving the edges that lie on another rank."""
    edge_bytes = 2 * shape.index_bytes + max(shape.weight_bytes, 4)
    return Cost(rounds=12, bytes=edge_bytes * shape.cut(ranks) * shape.order / ranks)


def _sorted(order: int, team: Team, edges: Edges) -> Edges:
    """This rank's run of all edges, sorted by their ends."""
    if team.size > 1:
        # A key has both ends, so that even a star's edges are shared out. Beyond 2³¹ vertices the second is cut short.
        bits = order.bit_length()
        dropped_bits = max(2 * bits - _KEY_BITS, 0)
        keys = np.left_shift(edges.sources, bits - dropped_bits, dtype=np.int64) | edges.targets >> dropped_bits
        bounds = splitters(team, keys[sampled_places(team, len(keys))])
        send_arcs(Route.to(team, intervals_of(keys, np.insert(bounds, 0, 0))), edges)
    last = int(edges.sources.max(initial=0))
    first = int(edges.sources.min(initial=last))
    offsets, targets, weights = sort_arcs(edges, first, last + 1 - first, order)
    assert weights is not None
    # Counting the lists that end before each edge gives its source. On lists this short, np.repeat is much slower.
    lists_ended = group_sizes(offsets[1:], len(targets) + 1)
    lists_ended[0] += first
    sources = np.cumsum(lists_ended[:-1])
    return Edges(sources, targets.astype(np.int64), weights.astype(sum_type(weights.dtype), copy=False))
