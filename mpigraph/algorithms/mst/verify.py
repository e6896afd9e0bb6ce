"""A forest is minimal if it can be built by always adding a lightest edge out of some group of vertices.

So contract the forest in O(log n) rounds, and check each time that no edge of the graph leaves a group more cheaply.
"""

import numpy as np

from mpigraph.algorithms.common.verifying import outside, require, roots_of
from mpigraph.arrays import Array, first_of_runs, infinity
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.parallel.partition import Blocks


def verify_forest(graph: Graph, forest: Edges) -> None:
    team, blocks, lists = graph.team, graph.blocks, graph.either_way()
    assert forest.weights is not None
    strays = outside(forest.sources, 0, blocks.total) | outside(forest.targets, 0, blocks.total)
    require(team, strays, "an edge's end is out of place")
    forest = Edges(*map(blocks.route(forest.sources).send, (forest.sources, forest.targets, forest.weights)))
    assert forest.weights is not None
    require(team, ~_in_graph(graph, forest), "an edge is not in the graph, or has another weight there")

    group, none = blocks.mine(), infinity(forest.weights.dtype)
    numbers = Blocks.of_counts(team, len(forest)).mine()
    unused = team.sum(len(forest))
    for _ in range(blocks.total.bit_length() + 1):
        known, cheapest = lists.spread(group), np.full(blocks.count, none)
        for arcs in lists.batches():
            arcs = arcs.select(known[arcs.sources] != known[arcs.targets])
            assert arcs.weights is not None
            np.minimum.at(cheapest, arcs.sources - lists.first, arcs.weights.astype(cheapest.dtype))
        leaving = cheapest != none
        if not team.any(leaving.any()):
            break
        by_graph = np.full(blocks.count, none)
        np.minimum.at(by_graph, *blocks.deliver(group[leaving], cheapest[leaving]))
        by_forest, partner = _lightest_exits(blocks, group, forest, numbers)
        require(team, (by_forest == none) & (by_graph != none), "the forest leaves connected vertices apart")
        require(team, by_graph < by_forest, "a lighter edge could replace one of the forest's")
        mutual = blocks.fetch(partner, partner) == blocks.mine()
        partner = np.where(mutual, np.minimum(partner, blocks.mine()), partner)
        unused -= team.sum(np.count_nonzero(partner != blocks.mine()))
        group = blocks.fetch(roots_of(blocks, partner), group)
    require(team, unused * team.is_root, "an edge closes a cycle")


def _in_graph(graph: Graph, forest: Edges) -> Array:
    """Search each edge's list, all at once."""
    lists = graph.either_way()
    if len(lists.neighbours) == 0:
        return np.zeros(len(forest), bool)
    rows, last = forest.sources - graph.blocks.start, len(lists.neighbours) - 1
    low, high = lists.offsets[rows], lists.offsets[rows + 1]
    while (open_ := low < high).any():
        middle = (low + high) // 2
        below = lists.vertex_of[lists.neighbours[middle.clip(max=last)]] < forest.targets
        low, high = np.where(open_ & below, middle + 1, low), np.where(open_ & ~below, middle, high)
    arc = low.clip(max=last)
    same = (lists.vertex_of[lists.neighbours[arc]] == forest.targets) & (lists.weights[arc] == forest.weights)
    return same & (low < lists.offsets[rows + 1])


def _lightest_exits(blocks: Blocks, group: Array, forest: Edges, numbers: Array) -> tuple[Array, Array]:
    """For each group led by a vertex here: the weight of the forest's lightest edge out of it, and where it goes."""
    assert forest.weights is not None
    a, b = blocks.fetch(group, forest.sources), blocks.fetch(group, forest.targets)
    a, b, weights, numbers = (column[a != b] for column in (a, b, forest.weights, numbers))
    rows, others, weights, numbers = blocks.deliver(np.r_[a, b], np.r_[b, a], np.tile(weights, 2), np.tile(numbers, 2))
    order = np.lexsort((numbers, weights, rows))
    best = order[first_of_runs(rows[order])]
    lightest, partner = np.full(blocks.count, infinity(weights.dtype)), blocks.mine()
    lightest[rows[best]], partner[rows[best]] = weights[best], others[best]
    return lightest, partner
