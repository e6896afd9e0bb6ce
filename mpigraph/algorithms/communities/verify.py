"""Leiden's communities are connected. Label propagation has no property but its steps, which are taken again."""

import sys

import numpy as np

from mpigraph.algorithms.common.verifying import outside, require, require_once
from mpigraph.algorithms.components.verify import verify_components
from mpigraph.arrays import Array, first_of_runs
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.graph import Graph
from mpigraph.reports.result import total

_TOLERANCE = 1e-6  # of a modularity, whose own weights were rounded to units


def verify_connected(graph: Graph, labels: Array) -> None:
    """Without the edges between them, the communities must be the components."""
    require(graph.team, outside(labels, 0, graph.vertex_count), "a community is named by no vertex")
    lists = graph.either_way()
    inside = lists.subset(np.repeat(labels, lists.degrees()) == lists.spread(labels)[lists.neighbours])
    verify_components(Graph(graph.names, inside, graph.loops, directed=False, weighted=False), labels)


def verify_modularity(graph: Graph, labels: Array, resolution: float, claimed: float | None) -> None:
    """It is computed again from the list of edges, in floats."""
    team, blocks = graph.team, graph.blocks
    edges = graph.all_edges()
    weights = np.ones(len(edges)) if edges.weights is None else edges.weights.astype(np.float64)
    heaviest = team.max(weights.max(initial=0))
    if claimed is None:
        has_modularity = heaviest >= sys.float_info.min and not graph.has_negative_weights
        require_once(team, has_modularity, "the modularity is missing")
        return
    shares = weights / heaviest
    shares /= total(team, shares)
    ends = blocks.fetch(labels, edges.sources), blocks.fetch(labels, edges.targets)
    volumes = (blocks.sums(ends[0], shares) + blocks.sums(ends[1], shares)) / 2
    found = total(team, shares[ends[0] == ends[1]]) - resolution * total(team, volumes**2)
    require_once(team, abs(found - claimed) > _TOLERANCE * max(resolution, 1), "the modularity is not the labels' own")


def verify_propagation(graph: Graph, labels: Array, iterations: int) -> None:
    expected = graph.blocks.mine()
    for _ in range(iterations):
        following = _after_a_step(graph.either_way_counted(), expected)
        if not graph.team.any((following != expected).any()):
            break
        expected = following
    require(graph.team, labels != expected, f"a label is not the one that {iterations:,} steps give")


def _after_a_step(lists: Adjacency, own_labels: Array) -> Array:
    labels = lists.spread(own_labels)
    following = labels.copy()
    for arcs in lists.batches():
        order = np.lexsort((labels[arcs.targets], arcs.sources))
        voters, choices = arcs.sources[order], labels[arcs.targets[order]]
        starts = np.flatnonzero(first_of_runs(voters) | first_of_runs(choices))
        votes = np.add.reduceat(np.asarray(arcs.weights)[order], starts, dtype=np.int64)
        ranked = starts[np.lexsort((-votes, voters[starts]))]  # which keeps equally common labels in order
        winners = ranked[first_of_runs(voters[ranked])]
        following[voters[winners]] = choices[winners]
    return following[lists.own]
