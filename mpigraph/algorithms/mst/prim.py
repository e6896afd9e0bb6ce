"""Prim's algorithm on 1-D blocks."""

import numpy as np

from mpigraph.algorithms.fringe import Fringe, fringe_cost, unreached_keys
from mpigraph.arrays import index_type
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph


def prim(graph: Graph) -> Edges:
    """Grow each tree by the globally closest vertex: a local minimum, a global reduction, a local update.

    When nothing is in reach, the first vertex left starts a new tree. Work O(n²/P) on a matrix, O(n + (m/P) log n) on
    lists; n rounds of O(√P) bytes; memory O(n/P) beside the graph's columns.
    """
    team = graph.team
    fringe = Fringe.of(graph, unreached_keys(graph), adds=False)
    progress = team.progress("prim", graph.vertex_count, "vertices")
    for joined in range(graph.vertex_count):
        fringe.admit(team.contenders(fringe.closest))
        progress.reach(joined)
    attached = np.flatnonzero(fringe.via >= 0)
    ends = np.array([fringe.via[attached], attached + graph.blocks.start], index_type(graph.vertex_count))
    return Edges(ends[0], ends[1], fringe.keys[attached].astype(graph.weight_type))


prim_cost = fringe_cost
