"""Minimum spanning forests. A method takes the graph, and returns the forest's edges, each on any one rank
and from its first end.

Edges are ordered by weight, then first end, then second end. No two are equal in that order, so there is exactly one
minimum forest, and every method returns it.
"""

from mpigraph.algorithms import Methods
from mpigraph.algorithms.common.costs import Traits

METHODS = Methods(__name__, {"prim": "prim.prim", "boruvka": "boruvka.boruvka"})


def auto_method(graph: Traits) -> str:
    return "prim" if graph.is_dense_matrix else "boruvka"
