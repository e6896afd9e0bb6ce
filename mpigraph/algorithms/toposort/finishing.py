"""A topological order from a depth-first search."""

import numpy as np

from mpigraph.algorithms.dfs.walk import Walk, gathered, scattered
from mpigraph.algorithms.toposort.layers import cycle_error
from mpigraph.arrays import Array
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.graph import Graph
from mpigraph.kernels.jit import kernel


def by_finishing_times(graph: Graph) -> tuple[Array, Array]:
    """The vertex that finishes last comes first. Sequential: work, bytes and memory O(n + m) on rank 0."""
    lists, cycle = gathered(graph).lists, graph.first_loop()
    walk = Walk(lists, np.arange(len(lists.offsets) - 1), directed=True)
    if cycle := cycle or graph.team.share(walk.first_cycle()):
        raise cycle_error(graph, cycle)
    layer = np.zeros(len(walk.finished), np.int64)
    _raise_layers(lists, np.argsort(-walk.finished), layer)
    return scattered(graph, layer), 2 * graph.vertex_count - scattered(graph, walk.finished)


@kernel
def _raise_layers(lists: Lists, order: Array, layer: Array) -> None:
    for vertex in order:
        for other in lists.neighbours[lists.offsets[vertex] : lists.offsets[vertex + 1]]:
            layer[other] = max(layer[other], layer[vertex] + 1)
