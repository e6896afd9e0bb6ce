"""Breadth-first search.

A method takes (graph, sources, ceiling), where the ceiling is the first level that is not recorded. It returns this
rank's levels and parents, with the largest int64 and -1 where unreached.
"""

from mpigraph.algorithms import Methods
from mpigraph.algorithms.common.costs import Traits

METHODS = Methods(__name__, {"1d": "blocks.bfs_1d", "2d": "grid.bfs_2d", "llp": "lattice.bfs_llp"})


def auto_method(graph: Traits) -> str:
    return "1d"
