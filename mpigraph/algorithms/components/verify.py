"""Labels are right if no edge joins two of them, and a search from each label's own vertex reaches all that bear it."""

import numpy as np

from mpigraph.algorithms.bfs.blocks import search_lists
from mpigraph.algorithms.common.verifying import count_arcs, count_not_rising, require
from mpigraph.arrays import INT64_MAX, Array
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.build import build_adjacency
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph


def verify_components(graph: Graph, labels: Array) -> None:
    team = graph.team
    lists = graph.either_way()
    _verify_range(graph, labels)
    require(team, count_arcs(lists, labels, np.not_equal), "an edge joins two components")
    require(team, _unreached(lists, labels), "a vertex is not connected to the vertex that names its component")


def verify_strong(graph: Graph, labels: Array) -> None:
    """Searches within a label lead from its vertex to all that bear it and back, and the labels form no cycle."""
    from mpigraph.algorithms.toposort.layers import peel

    team = graph.team
    _verify_range(graph, labels)
    for lists in (graph.incoming(), graph.outgoing()):
        slot_labels = lists.spread(labels)
        is_inner = np.repeat(labels, lists.degrees()) == slot_labels[lists.neighbours]
        require(team, _unreached(lists.subset(is_inner), labels), "a component is not strongly connected")

    # The loop has ended on the outgoing lists. Their other arcs make a graph with a vertex for each component.
    between_components = Edges(
        sources=np.repeat(labels, lists.degrees())[~is_inner],
        targets=slot_labels[lists.neighbours[~is_inner]],
    )
    condensed = build_adjacency(graph.blocks, between_components)
    layers = peel(condensed)  # a witness, which is not trusted
    require(team, count_not_rising(condensed, layers), "two components reach each other")


def _verify_range(graph: Graph, labels: Array) -> None:
    is_misnamed = (labels < 0) | (labels > graph.blocks.mine())
    require(graph.team, is_misnamed, "a component is not named by its first vertex")


def _unreached(lists: Adjacency, labels: Array) -> Array:
    """Marks the own vertices that a search misses, which starts from every vertex that is its own label."""
    vertices = lists.blocks.mine()
    levels, _ = search_lists(lists, vertices[labels == vertices], INT64_MAX)
    return levels == INT64_MAX
