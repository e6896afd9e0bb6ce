"""Labels are right if no edge joins two of them, and a search from each label's own vertex reaches all that bear it."""

import numpy as np

from mpigraph.algorithms.bfs.blocks import search_lists
from mpigraph.algorithms.common.verifying import require, rising
from mpigraph.arrays import INT64_MAX, Array
from mpigraph.graph.build import build_adjacency
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph


def verify_components(graph: Graph, labels: Array) -> None:
    team, lists, mine = graph.team, graph.either_way(), graph.blocks.mine()
    require(team, (labels < 0) | (labels > mine), "a component is not named by its first vertex")
    known = lists.spread(labels)
    crossing = sum(np.count_nonzero(known[arcs.sources] != known[arcs.targets]) for arcs in lists.batches())
    require(team, crossing, "an edge joins two components")
    levels, _ = search_lists(lists, mine[labels == mine], INT64_MAX)
    require(team, levels == INT64_MAX, "a vertex is not connected to the vertex that names its component")


def verify_strong(graph: Graph, labels: Array) -> None:
    """Searches within a label lead from its vertex to all that bear it and back, and the labels form no cycle."""
    from mpigraph.algorithms.toposort.layers import peel

    team, mine = graph.team, graph.blocks.mine()
    require(team, (labels < 0) | (labels > mine), "a component is not named by its first vertex")
    for lists in (graph.incoming(), graph.outgoing()):
        known = lists.spread(labels)
        inner = np.repeat(labels, lists.degrees()) == known[lists.neighbours]
        levels, _ = search_lists(lists.subset(inner), mine[labels == mine], INT64_MAX)
        require(team, levels == INT64_MAX, "a component is not strongly connected")
    arcs = Edges(np.repeat(labels, lists.degrees())[~inner], known[lists.neighbours[~inner]])
    condensed = build_adjacency(graph.blocks, arcs)
    require(team, rising(condensed, peel(condensed)), "two components reach each other")  # the layers are not trusted
