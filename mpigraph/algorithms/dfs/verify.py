"""Ticks are those of a depth-first search if they nest as the tree does, and no edge was passed over."""

from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.common.verifying import outside, require, require_once
from mpigraph.arrays import Array, count
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.parallel.partition import Blocks


class TimedForest(NamedTuple):
    """What a search claims of this rank's vertices. Ticks count from 1, and -1 stands for no tick or no parent."""

    discovered: Array
    finished: Array
    parent: Array


def verify_walk(graph: Graph, sources: Array | None, forest: TimedForest, counts: list[int]) -> None:
    """`counts` are the claimed numbers of tree, back, forward and cross edges."""
    _verify_roots(graph, sources, forest)
    _verify_ticks(graph, forest)
    _verify_nesting(graph, forest)
    _verify_edges(graph, forest, counts)


def _verify_roots(graph: Graph, sources: Array | None, forest: TimedForest) -> None:
    """Every source is reached, only a source is a root, and a vertex that is not reached has no part in the forest."""
    blocks = graph.blocks
    is_reached = forest.discovered > 0
    is_child = forest.parent >= 0
    is_source = np.ones(blocks.count, bool) if sources is None else np.isin(blocks.mine(), sources)
    wrongly_unreached = ~is_reached & (is_child | is_source | (forest.finished > 0))
    wrongly_root = is_reached & ~is_child & ~is_source
    misplaced = outside(forest.parent, -1, blocks.total) | wrongly_unreached | wrongly_root
    require(graph.team, misplaced, "a parent or a root is out of place")


def _verify_ticks(graph: Graph, forest: TimedForest) -> None:
    """Each tick of the clock is used once, and a vertex finishes after its discovery."""
    team = graph.team
    discovered, finished, _ = forest
    is_reached = discovered > 0
    ticks = np.concatenate([discovered[is_reached], finished[is_reached]]) - 1
    clock = Blocks.even(team, team.sum(len(ticks)))
    is_backward = (finished <= discovered)[is_reached]
    require(team, outside(ticks, 0, clock.total) | np.tile(is_backward, 2), "a tick is wrong")
    (own_ticks,) = clock.deliver(ticks)
    require(team, np.bincount(own_ticks, minlength=clock.count) != 1, "a tick is used twice, or not used")


def _verify_nesting(graph: Graph, forest: TimedForest) -> None:
    """A vertex's children lie between its two ticks, and fill all the time there."""
    team, blocks = graph.team, graph.blocks
    discovered, finished, parent = forest
    is_child = parent >= 0
    parent_discovered = blocks.fetch(discovered, parent[is_child])
    parent_finished = blocks.fetch(finished, parent[is_child])
    starts_early = (parent_discovered <= 0) | (discovered[is_child] < parent_discovered)
    ends_late = finished[is_child] > parent_finished
    require(team, starts_early | ends_late, "a child outlasts its parent")

    ticks_of_children = blocks.sums(parent[is_child], (finished - discovered + 1)[is_child])
    is_unfilled = ticks_of_children != finished - discovered - 1
    require(team, (discovered > 0) & is_unfilled, "a vertex's time is not that of its children")


def _verify_edges(graph: Graph, forest: TimedForest, counts: list[int]) -> None:
    """No edge from a reached vertex was passed over, and the ticks class the edges as `counts` says."""
    team = graph.team
    lists = graph.outgoing()
    discovered, finished, parent = map(lists.spread, forest)
    passed_over = tree = forward = cross = 0
    back = count(forest.discovered[graph.loops.sources - graph.blocks.start] > 0)  # a self loop is a back edge
    for arcs in lists.batches():
        arcs = arcs.select(discovered[arcs.sources] > 0)
        u, v = arcs.sources, arcs.targets
        in_tree = parent[v] == lists.vertex_of[u]
        leads_down = discovered[v] > discovered[u]
        is_missed = (discovered[v] <= 0) | (discovered[v] > finished[u])
        # No child may be discovered before a neighbour that precedes it in the list.
        is_out_of_turn = in_tree & _follows_a_later_target(arcs, discovered, last_tick=2 * graph.vertex_count)
        passed_over += count(is_missed | is_out_of_turn)
        tree += count(in_tree)
        forward += count(leads_down & ~in_tree)
        back += count(~leads_down & (finished[v] > finished[u]))
        cross += count(finished[v] < discovered[u])
    require(team, passed_over, "an edge was passed over")

    children, tree, back, forward, cross = team.sums(count(forest.parent >= 0), tree, back, forward, cross)
    require_once(team, children - tree, "the edge from a parent is not in the graph")
    if graph.directed:
        expected = [tree, back, forward, cross]
    else:
        # Each edge has one arc that leads up the tree. Those of the tree's own edges are not back edges.
        expected = [children, back - children, 0, 0]
    require_once(team, expected != counts, "the edges are classed wrongly")


def _follows_a_later_target(arcs: Edges, discovered: Array, last_tick: int) -> Array:
    """Marks each arc whose list has, before it, an arc to a vertex that was discovered later than its own target."""
    # Each list's ticks are lifted above those of the lists before it, so that one running maximum serves all.
    lifted = (arcs.sources - arcs.sources[:1]) * (last_tick + 1) + discovered[arcs.targets]
    return np.maximum.accumulate(lifted) > lifted
