"""A forest is minimal if it can be built by always adding a lightest edge out of some group of vertices.

So contract the forest in O(log n) rounds, and check each time that no edge of the graph leaves a group more cheaply.
"""

from typing import Any

import numpy as np

from mpigraph.algorithms.common.verifying import outside, require, require_once, roots_of
from mpigraph.arrays import Array, first_of_runs, infinity
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.parallel.partition import Blocks


def verify_forest(graph: Graph, forest: Edges) -> None:
    team, blocks = graph.team, graph.blocks
    lists = graph.either_way()
    strays = outside(forest.sources, 0, blocks.total) | outside(forest.targets, 0, blocks.total)
    require(team, strays, "an edge's end is out of place")
    forest = _at_owners(blocks, forest)
    assert forest.weights is not None
    require(team, ~_in_graph(lists, forest), "an edge is not in the graph, or has another weight there")

    no_edge = infinity(forest.weights.dtype)
    group = blocks.mine()  # of each own vertex, named by the vertex that leads it
    edge_numbers = Blocks.of_counts(team, len(forest)).mine()
    unused_edges = team.sum(len(forest))
    for _ in range(blocks.total.bit_length() + 1):
        by_vertex = _lightest_leaving(lists, group, no_edge)
        has_exit = by_vertex != no_edge
        if not team.any(has_exit.any()):
            break
        # The lightest weight out of each group: by any edge of the graph, and by an edge of the forest.
        by_graph = np.full(blocks.count, no_edge)
        blocks.combine(by_graph, group[has_exit], by_vertex[has_exit], np.minimum)
        by_forest, partner = _lightest_exits(blocks, group, forest, edge_numbers)
        require(team, (by_forest == no_edge) & (by_graph != no_edge), "the forest leaves connected vertices apart")
        require(team, by_graph < by_forest, "a lighter edge could replace one of the forest's")

        # Of two groups that chose each other, the first becomes a root. Each group that hooks on uses up one edge.
        is_mutual = blocks.fetch(partner, partner) == blocks.mine()
        partner = np.where(is_mutual, np.minimum(partner, blocks.mine()), partner)
        unused_edges -= team.sum(np.count_nonzero(partner != blocks.mine()))
        group = blocks.fetch(roots_of(blocks, partner), group)
    require_once(team, unused_edges, "an edge closes a cycle")


def _at_owners(blocks: Blocks, edges: Edges) -> Edges:
    """The same edges, each on the rank that owns its source."""
    assert edges.weights is not None
    route = blocks.route(edges.sources)
    return Edges(route.send(edges.sources), route.send(edges.targets), route.send(edges.weights))


def _in_graph(lists: Adjacency, forest: Edges) -> Array:
    """Marks the edges that their sources list with the same weight, by a binary search of all those lists at once."""
    if len(lists.neighbours) == 0:
        return np.zeros(len(forest), bool)
    last_arc = len(lists.neighbours) - 1  # a search that has ended may stand beyond it
    rows = forest.sources - lists.blocks.start
    low, high = lists.offsets[rows], lists.offsets[rows + 1]
    searching = low < high
    while searching.any():
        middle = (low + high) // 2
        is_below = lists.vertex_of[lists.neighbours[middle.clip(max=last_arc)]] < forest.targets
        low = np.where(searching & is_below, middle + 1, low)
        high = np.where(searching & ~is_below, middle, high)
        searching = low < high
    arc = low.clip(max=last_arc)
    is_in_list = low < lists.offsets[rows + 1]
    has_target = lists.vertex_of[lists.neighbours[arc]] == forest.targets
    has_weight = lists.weights[arc] == forest.weights
    return is_in_list & has_target & has_weight


def _lightest_leaving(lists: Adjacency, group: Array, no_edge: Any) -> Array:
    """For each own vertex, the weight of its lightest edge to another group, or `no_edge`."""
    slot_group = lists.spread(group)
    lightest = np.full(lists.blocks.count, no_edge)
    for arcs in lists.batches():
        arcs = arcs.select(slot_group[arcs.sources] != slot_group[arcs.targets])
        assert arcs.weights is not None
        np.minimum.at(lightest, arcs.sources - lists.first, arcs.weights.astype(lightest.dtype))
    return lightest


def _lightest_exits(blocks: Blocks, group: Array, forest: Edges, numbers: Array) -> tuple[Array, Array]:
    """For each group led by a vertex here: the weight of the forest's lightest edge out of it, and where it goes.

    The edges' `numbers` break ties alike for all groups, so that no more than two can choose each other in a circle.
    """
    assert forest.weights is not None
    one = blocks.fetch(group, forest.sources)
    other = blocks.fetch(group, forest.targets)
    is_between = one != other
    one, other, weights, numbers = (column[is_between] for column in (one, other, forest.weights, numbers))

    # Each edge is offered to the leaders of both its groups.
    rows, far_groups, weights, numbers = blocks.deliver(
        np.concatenate([one, other]), np.concatenate([other, one]), np.tile(weights, 2), np.tile(numbers, 2)
    )
    order = np.lexsort((numbers, weights, rows))
    best = order[first_of_runs(rows[order])]
    lightest = np.full(blocks.count, infinity(weights.dtype))
    lightest[rows[best]] = weights[best]
    partner = blocks.mine()
    partner[rows[best]] = far_groups[best]
    return lightest, partner
