"""Prim's algorithm on 1-D blocks."""

import numpy as np

from mpigraph.algorithms.common.fringe.points import point_fringe
from mpigraph.algorithms.common.fringe.rounds import (
    Fringe,
    admit,
    closest_of_all,
    fringe_cost,
    new_fringe,
    run_fringe,
)
from mpigraph.arrays import index_type, infinity, sum_type
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.graph.point_graph import PointGraph
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.exchange import Mailbox, next_round


def prim(graph: Graph) -> Edges:
    """Grow each tree by the globally closest vertex: a local minimum, a global reduction, a local update.

    When nothing is in reach, the first vertex left starts a new tree. Work O(n²/P) on a matrix, O(n + (m/P) log n) on
    lists; n rounds of O(log P) bytes; memory O(n/P) beside the graph's columns.
    """
    out_of_reach = infinity(sum_type(graph.weight_type))
    return _grown(graph, new_fringe(graph, np.full(graph.blocks.count, out_of_reach), sums_weights=False))


def prim_on_points(graph: PointGraph, min_samples: int) -> Edges:
    """The same, with edges measured as they are needed. With d coordinates: work O(n²d/P); memory O(nd) a node."""
    cores = np.zeros(graph.vertex_count)
    if min_samples > 1:
        from mpigraph.graph.spatial.core_distances import core_distances
        from mpigraph.graph.spatial.tree import own_places

        found = core_distances(graph.index, own_places(graph.team, len(cores)), min_samples - 1)
        cores[graph.index.vertices] = graph.team.concatenate(found)
    return _grown(graph, point_fringe(graph, cores))


def _grown(graph: Graph, fringe: Fringe) -> Edges:
    run_fringe(graph, "prim", _grow, fringe)

    # Each vertex but a tree's first has joined by an edge from its parent, and its key is that edge's weight.
    keys, parent = fringe.state.keys, fringe.state.parent
    children = np.flatnonzero(parent >= 0)
    ends = np.array([parent[children], fringe.state.vertices[children]], index_type(graph.vertex_count))
    return Edges(ends.min(axis=0), ends.max(axis=0), keys[children].astype(graph.weight_type))


@kernel
def _grow(fringe: Fringe, mailbox: Mailbox) -> None:
    while next_round(mailbox):
        key, vertex = closest_of_all(fringe, mailbox)
        admit(fringe, key, vertex, mailbox)


prim_cost = prim_on_points_cost = fringe_cost
