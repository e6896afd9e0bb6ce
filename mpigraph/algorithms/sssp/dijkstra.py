"""Dijkstra's algorithm on 1-D blocks."""

from typing import Any

import numpy as np

from mpigraph.algorithms.common.fringe.rounds import Fringe, admit, closest_of_all, fringe_cost, new_fringe, run_fringe
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.exchange import Mailbox, finish, next_round


def dijkstra(graph: Graph, sources: Array, ceiling: Any, *, parents: bool = False) -> tuple[Array, Array]:
    """Settle the globally closest vertex, again and again: a local minimum, a global reduction, a local update.

    Work O(n²/P) on a matrix, O(n + (m/P) log n) on lists; a round of O(log P) bytes for each vertex reached; memory
    O(n/P) beside the graph's columns. A vertex's parent is the first of the settled vertices that give its distance.
    """
    blocks = graph.blocks
    distance = np.full(blocks.count, ceiling)
    own_sources = sources[blocks.holds(sources)]
    distance[own_sources - blocks.start] = 0
    fringe = new_fringe(graph, distance, sums_weights=True)
    run_fringe(graph, "dijkstra", _settle, fringe, ceiling)
    return distance, fringe.state.parent


@kernel
def _settle(fringe: Fringe, ceiling: float, mailbox: Mailbox) -> None:
    while next_round(mailbox):
        distance, vertex = closest_of_all(fringe, mailbox)
        if distance >= ceiling:
            finish(mailbox)
        else:
            admit(fringe, distance, vertex, mailbox)


dijkstra_cost = fringe_cost
