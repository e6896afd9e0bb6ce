"""Triangles. A method takes the lists, and counts for each own vertex the edges among its neighbours.

If the lists have weights, each such edge counts as its weight, which is 1 or 2.
"""

from mpigraph.algorithms import Methods

METHODS = Methods(__name__, {"forward": "forward.forward"})


def auto_method(graph: object) -> str:
    return "forward"
