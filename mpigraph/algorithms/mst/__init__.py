"""Minimum spanning forests. A method takes the graph, and returns the forest's edges, each on any one rank
and from its first end.

Edges are ordered by weight, then first end, then second end. No two are equal in that order, so there is exactly one
minimum forest, and every method returns it.
"""

from mpigraph.algorithms import Methods

METHODS = Methods(__name__, {"prim": "prim.prim", "boruvka": "boruvka.boruvka"})
