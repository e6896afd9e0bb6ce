"""Breadth-first search. A method takes (graph, sources, ceiling) and returns this rank's levels and parents."""

from mpigraph.algorithms import Methods

METHODS = Methods(__name__, {"1d": "blocks.bfs_1d", "2d": "grid.bfs_2d", "llp": "lattice.bfs_llp"})
