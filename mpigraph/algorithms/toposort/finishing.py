"""A topological order from a depth-first search."""

import numpy as np

from mpigraph.algorithms.dfs.gathering import gathered, scattered
from mpigraph.algorithms.dfs.walk import Walk
from mpigraph.algorithms.toposort.layers import cycle_error
from mpigraph.arrays import Array
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.graph import Graph
from mpigraph.kernels.jit import kernel


def by_finishing_times(graph: Graph) -> tuple[Array, Array]:
    """The vertex that finishes last comes first. Sequential: work, bytes and memory O(n + m) on rank 0."""
    lists = gathered(graph).lists
    self_loop = graph.first_loop()
    walk = Walk(lists, np.arange(len(lists.offsets) - 1), directed=True)
    cycle = self_loop or graph.team.share(walk.first_cycle())
    if cycle:
        raise cycle_error(graph, cycle)
    layer = np.zeros(len(walk.finished), np.int64)
    _raise_layers(lists, np.argsort(-walk.finished), layer)
    last_tick = 2 * graph.vertex_count
    return scattered(graph, layer), last_tick - scattered(graph, walk.finished)


@kernel
def _raise_layers(lists: Lists, order: Array, layer: Array) -> None:
    """In a topological order, each vertex has its final layer by the time that it raises its successors."""
    for vertex in order:
        for other in lists.neighbours[lists.offsets[vertex] : lists.offsets[vertex + 1]]:
            layer[other] = max(layer[other], layer[vertex] + 1)
