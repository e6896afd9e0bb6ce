"""Shortest paths with more than their distances: the sums of other columns along them, and the demand that they carry.

A path has a *length* for each of several *criteria*. The first is its distance, and each later one decides between the
paths that tie in those before. A *tracer* (tracer.py) finds the lengths of the best paths, or loads demand on to them.
"""

from mpigraph.algorithms import Methods

METHODS = Methods(__name__, {"dijkstra": "dijkstra.Searches", "elimination": "sweeps.Sweeps"})
