"""The largest component."""

import numpy as np

from mpigraph.algorithms.components.solve import component_labels, component_sizes
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph


def in_largest(graph: Graph, *, strong: bool) -> Array:
    """Marks this rank's vertices of the largest component; of equal ones, the first. Collective."""
    if graph.arc_count == graph.vertex_count * (graph.vertex_count - 1):  # as for points, whose edges are not stored
        return np.ones(graph.blocks.count, bool)
    labels = component_labels(graph, strong=strong)
    sizes = component_sizes(graph, labels)
    most = graph.team.max(int(sizes.max(initial=0)))
    return labels == graph.team.min(graph.blocks.mine()[sizes == most].min(initial=graph.vertex_count))
