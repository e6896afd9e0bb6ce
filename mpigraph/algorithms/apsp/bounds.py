"""A proven upper bound on a graph's finite distances, which decides how narrow a type can hold them."""

import numpy as np

from mpigraph.arrays import Array, infinity, sum_type
from mpigraph.graph.graph import Graph

_WORTH_SEARCHING = 256  # rows


def distance_bound(graph: Graph, rows: int, *, whole: bool) -> int | float:
    heaviest = max(graph.weight_range.heaviest, 0)
    bound = longest_path(graph.vertex_count, graph.arc_count) * (int(heaviest) if whole else heaviest)
    if not whole:
        return bound
    if 127 <= bound < 2**52 and rows >= _WORTH_SEARCHING and not (graph.has_negative_weights or graph.is_dense_matrix):
        bound = min(bound, _by_way_of_hubs(graph))
    return int(bound)


def longest_path(order: int, arcs: int) -> int:
    """The most edges that any vertex can need to reach another."""
    missing = order * (order - 1) - arcs
    # Two vertices with no edge between them have n - 2 routes of two edges, and each missing edge blocks at most one.
    return 1 if missing == 0 else 2 if missing <= order - 2 else order - 1


def _by_way_of_hubs(graph: Graph) -> float:
    """No distance exceeds the way to a hub and on from it."""
    from mpigraph.algorithms.components.forest_merge import forest_merge

    if graph.directed:
        return sum(_farthest(way, np.zeros(1, np.int64)) for way in (graph, graph.reversed()))
    mine = graph.blocks.mine()
    return 2 * _farthest(graph, mine[forest_merge(graph) == mine])


def _farthest(graph: Graph, sources: Array) -> float:
    from mpigraph.algorithms.sssp.delta_stepping import delta_stepping

    distance, _ = delta_stepping(graph, sources, infinity(sum_type(graph.weight_type)))
    return graph.team.max(distance.max(initial=0))
