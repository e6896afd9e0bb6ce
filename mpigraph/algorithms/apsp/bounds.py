"""A proven upper bound on a graph's finite distances, which decides how narrow a type can hold them."""

import numpy as np

from mpigraph.algorithms.apsp.probing import probed_distances
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph
from mpigraph.kernels.minplus import unreachable_in

EXACT_IN_FLOAT64 = 2**52  # two whole numbers below this add without rounding

_FITS_A_BYTE = int(unreachable_in(np.uint8))  # a bound below this gives the narrowest type there is
_ROWS_WORTH_A_SEARCH = 256  # a rule of thumb for when a narrower type repays the search for a better bound


def distance_bound(graph: Graph, source_count: int) -> int | float:
    """An int if the graph's weights add exactly."""
    heaviest = max(graph.weight_range.heaviest, 0)
    edges = _most_edges_on_a_path(graph.vertex_count, graph.arc_count)
    if not graph.adds_exactly:
        return edges * heaviest
    bound = edges * int(heaviest)
    if _is_worth_searching(graph, source_count, bound):
        return int(min(bound, _by_way_of_hubs(graph)))
    return bound


def _most_edges_on_a_path(order: int, arcs: int) -> int:
    """The most edges that any vertex can need to reach another."""
    missing_arcs = order * (order - 1) - arcs
    if missing_arcs == 0:
        return 1
    # Two vertices with no edge between them have n - 2 routes of two edges, and each missing edge blocks at most one.
    if missing_arcs <= order - 2:
        return 2
    return order - 1


def _is_worth_searching(graph: Graph, source_count: int, bound: int) -> bool:
    if graph.has_negative_weights or graph.is_dense_matrix:
        return False
    return _FITS_A_BYTE <= bound < EXACT_IN_FLOAT64 and source_count >= _ROWS_WORTH_A_SEARCH


def _by_way_of_hubs(graph: Graph) -> float:
    """No distance exceeds the longest way to a *hub* plus the longest way on from it. Any vertex can serve as one.

    An undirected graph has a hub in each component. A directed one has only its first vertex, so the bound is of no use
    unless the graph is strongly connected.
    """
    from mpigraph.algorithms.components.forest_merge import forest_merge

    if graph.directed:
        hub = np.zeros(1, np.int64)
        reversed_graph = graph.reversed()
        return _farthest(graph, hub) + _farthest(reversed_graph, hub)
    mine = graph.blocks.mine()
    hubs = mine[forest_merge(graph) == mine]  # the vertices after which the components are labelled
    return 2 * _farthest(graph, hubs)


def _farthest(graph: Graph, sources: Array) -> float:
    """How far any vertex is from the nearest source; inf if one is not reached."""
    return graph.team.max(probed_distances(graph, sources).max(initial=0))
