"""Dijkstra's algorithm on 1-D blocks."""

from typing import Any

import numpy as np

from mpigraph.algorithms.fringe import Fringe, fringe_cost
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph


def dijkstra(graph: Graph, sources: Array, ceiling: Any) -> tuple[Array, Array]:
    """Settle the globally closest vertex, again and again: a local minimum, a global reduction, a local update.

    Work O(n²/P) on a matrix, O(n + (m/P) log n) on lists; a round of O(√P) bytes for each vertex reached; memory
    O(n/P) beside the graph's columns. A vertex's parent is the first of the settled vertices that give its distance.
    """
    team, blocks = graph.team, graph.blocks
    distance = np.full(blocks.count, ceiling)
    distance[sources[blocks.holds(sources)] - blocks.start] = 0
    fringe = Fringe.of(graph, distance, adds=True)
    progress = team.progress("dijkstra", graph.vertex_count, "vertices")
    for settled in range(graph.vertex_count):
        if fringe.admit(team.contenders(fringe.closest)) >= ceiling:
            break
        progress.reach(settled)
    return distance, fringe.via


dijkstra_cost = fringe_cost
