"""Minimum spanning forests. A method takes the graph, and returns the forest's edges, each on any one rank
and from its first end.

Edges are ordered by weight, then first end, then second end. No two are equal in that order, so there is exactly one
minimum forest, and every method returns it.
"""

from mpigraph.algorithms import Methods
from mpigraph.algorithms.common.costs import Traits

METHODS = Methods(__name__, {"prim": "prim.prim", "boruvka": "boruvka.boruvka"})


# A method for points takes their graph and the number of samples, which is 1 for plain distances.
FOR_POINTS = Methods(__name__, {"prim": "prim.prim_on_points", "boruvka": "spatial.boruvka_on_points"})
_FEW_POINTS = 500  # Prim is done with so many before an index is built
_POINTS_A_CORNER = 16  # of a cube; with fewer, the searches meet so many leaves that Prim is quicker


def auto_method_for_points(count: int, dimensions: int) -> str:
    return "boruvka" if count > max(_FEW_POINTS, _POINTS_A_CORNER * 2**dimensions) else "prim"


def auto_method(graph: Traits) -> str:
    return "prim" if graph.is_dense_matrix else "boruvka"
