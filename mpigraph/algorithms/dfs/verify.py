"""Ticks are those of a depth-first search if they nest as the tree does, and no edge was passed over."""

import numpy as np

from mpigraph.algorithms.common.verifying import outside, require
from mpigraph.arrays import Array, count
from mpigraph.graph.graph import Graph
from mpigraph.parallel.partition import Blocks


def verify_walk(
    graph: Graph, sources: Array | None, discovered: Array, finished: Array, parent: Array, counts: list[int]
) -> None:
    team, blocks, reached, child = graph.team, graph.blocks, discovered > 0, parent >= 0
    is_source = np.ones(blocks.count, bool) if sources is None else np.isin(blocks.mine(), sources)
    misplaced = outside(parent, -1, blocks.total) | (~reached & (child | is_source | (finished > 0)))
    require(team, misplaced | (reached & ~child & ~is_source), "a parent or a root is out of place")
    ticks = np.r_[discovered[reached], finished[reached]] - 1
    clock = Blocks.even(team, team.sum(len(ticks)))
    require(team, outside(ticks, 0, clock.total) | np.tile((finished <= discovered)[reached], 2), "a tick is wrong")
    require(team, np.bincount(clock.deliver(ticks)[0], minlength=clock.count) != 1, "a tick is used twice, or not used")

    opened, closed = blocks.fetch(discovered, parent[child]), blocks.fetch(finished, parent[child])
    require(
        team, (opened <= 0) | (discovered[child] < opened) | (finished[child] > closed), "a child outlasts its parent"
    )
    covered = np.zeros(blocks.count, np.int64)
    np.add.at(covered, *blocks.deliver(parent[child], (finished - discovered + 1)[child]))
    require(team, reached & (covered != finished - discovered - 1), "a vertex's time is not that of its children")
    _verify_edges(graph, discovered, finished, parent, counts)


def _verify_edges(graph: Graph, discovered: Array, finished: Array, parent: Array, counts: list[int]) -> None:
    team, lists = graph.team, graph.outgoing()
    opens, closes, parents = map(lists.spread, (discovered, finished, parent))
    skipped = tree = forward = cross = 0
    back = count(discovered[graph.loops.sources - graph.blocks.start] > 0)
    for arcs in lists.batches():
        arcs = arcs.select(opens[arcs.sources] > 0)
        u, v = arcs.sources, arcs.targets
        in_tree, down = parents[v] == lists.vertex_of[u], opens[v] > opens[u]
        # No child may be discovered before a neighbour that precedes it in the list.
        sequence = (u - u[:1]) * (2 * graph.vertex_count + 1) + opens[v]
        overtaken = in_tree & (np.maximum.accumulate(sequence) > sequence)
        skipped += count((opens[v] <= 0) | (opens[v] > closes[u]) | overtaken)
        tree, forward = tree + count(in_tree), forward + count(down & ~in_tree)
        back, cross = back + count(~down & (closes[v] > closes[u])), cross + count(closes[v] < opens[u])
    require(team, skipped, "an edge was passed over")
    children, *found = team.sums(count(parent >= 0), tree, back, forward, cross)
    require(team, (children - found[0]) * team.is_root, "the edge from a parent is not in the graph")
    expected = found if graph.directed else [children, found[1] - children, 0, 0]
    require(team, expected != counts and team.is_root, "the edges are classed wrongly")
