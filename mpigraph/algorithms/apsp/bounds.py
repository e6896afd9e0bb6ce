"""A proven upper bound on a graph's finite distances, which decides how narrow a type can hold them."""

from mpigraph.graph.graph import Graph


def distance_bound(graph: Graph, *, whole: bool) -> int | float:
    order, heaviest = graph.vertex_count, max(graph.weight_range.heaviest, 0)
    missing = order * (order - 1) - graph.arc_count
    # Two vertices with no edge between them have n - 2 routes of two edges, and each missing edge blocks at most one.
    edges = 1 if missing == 0 else 2 if missing <= order - 2 else order - 1
    return edges * (int(heaviest) if whole else heaviest)
