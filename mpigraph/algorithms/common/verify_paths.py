"""Distances are shortest if no edge improves on them and each is the length of a real path from a source."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mpigraph.algorithms.common.verifying import outside, require, roots_of
from mpigraph.arrays import INT64_MAX, Array, count, infinity
from mpigraph.graph.graph import Graph

Witness = Callable[[Graph, Array, Array], Array]  # from the sources and the distances to parents, which are not trusted


def verify_paths(
    graph: Graph, sources: Array, distance: Array, parent: Array | None, ceiling: Any, witness: Witness | None
) -> None:
    """Raise VerificationError unless these are the shortest paths below `ceiling`.

    Without parents, the `witness` is asked for some. If there is none, each edge weighs 1.
    """
    hops = witness is None
    team, blocks = graph.team, graph.blocks
    reached = distance != infinity(distance.dtype)
    is_source = np.isin(blocks.mine(), sources)
    in_range = distance < ceiling
    if hops or not graph.has_negative_weights:
        in_range &= distance >= 0
    require(team, reached & ~in_range, "a distance is out of range")
    require(team, is_source & (distance > 0), "a source is not at distance 0")

    if parent is None:
        parent = _parents_by_level(graph, distance) if witness is None else witness(graph, sources, distance)
    require(team, outside(parent, -1, blocks.total) | (~reached & (parent >= 0)), "a parent is out of place")

    shortcuts, tree_edges = _count_edges(graph, distance, parent, ceiling, hops=hops)
    require(team, shortcuts, "an edge leads to a shorter distance")
    # A tree edge is counted on its parent's rank, so only the totals can be compared. Rank 0 reports the difference.
    false_parents = team.sum(count(parent >= 0) - tree_edges)
    claim = "the edge from a parent is missing, or does not give the distance"
    require(team, false_parents if team.is_root else 0, claim)

    is_start = is_source & (distance == 0) & (parent < 0)
    roots = roots_of(blocks, np.where(parent < 0, blocks.mine(), parent))
    require(team, ~blocks.fetch(is_start, roots[reached]), "a reached vertex's parents do not lead to a source")


def verify_no_passing(graph: Graph, parent: Array) -> None:
    """A zone is passed through if it both has a parent and is one."""
    if len(graph.zones):
        zones_as_parents = np.unique(parent[np.isin(parent, graph.zones)])
        require(graph.team, graph.blocks.fetch(parent, zones_as_parents) >= 0, "a path passes through a zone")


def verify_nearest(graph: Graph, distance: Array, parent: Array, nearest: Array) -> None:
    """For verified paths: a root is its own nearest source, and any other reached vertex has its parent's."""
    blocks = graph.blocks
    expected = np.where(distance == infinity(distance.dtype), -1, blocks.mine())
    expected[parent >= 0] = blocks.fetch(nearest, parent[parent >= 0])
    require(graph.team, nearest != expected, "a vertex's path does not start at its nearest source")


def _count_edges(graph: Graph, distance: Array, parent: Array, ceiling: Any, *, hops: bool) -> tuple[int, int]:
    """How many of this rank's edges would shorten a distance, and how many lead from a parent and give the distance."""
    lists = graph.outgoing()
    unreachable = infinity(distance.dtype)
    signed = graph.has_negative_weights and not hops
    slot_distance = lists.spread(distance)
    slot_parent = lists.spread(parent)
    shortcuts = tree_edges = 0
    for arcs in lists.batches():
        arcs = arcs.select(slot_distance[arcs.sources] != unreachable)
        assert arcs.weights is not None
        weights = np.int64(1) if hops else arcs.weights
        least, most = _sum_range(slot_distance[arcs.sources], weights, rounded_up=signed)
        there = slot_distance[arcs.targets]
        shortcuts += count((most < there) & (most < ceiling))
        is_from_parent = slot_parent[arcs.targets] == lists.vertex_of[arcs.sources]
        tree_edges += count(is_from_parent & (least <= there) & (there <= most))
    if signed and graph.loops.weights is not None:
        is_reached = distance[graph.loops.sources - graph.blocks.start] != unreachable
        shortcuts += count((graph.loops.weights < 0) & is_reached)
    return shortcuts, tree_edges


def _sum_range(distances: Array, weights: Any, *, rounded_up: bool) -> tuple[Array, Array]:
    """The least and the most that each sum may be. They differ only for floats that the method has `rounded_up`."""
    with np.errstate(over="ignore"):
        sums = distances + weights
        if sums.dtype.kind == "f":
            if not rounded_up:
                return sums, sums
            raised_weights = np.nextafter(weights, np.inf)  # see negative_cycles.py
            return sums, np.nextafter(distances + raised_weights, np.inf)
    # An integer sum that has wrapped round stands for one beyond the type's range.
    sums[(weights > 0) & (sums < distances)] = INT64_MAX
    sums[(weights < 0) & (sums > distances)] = -INT64_MAX - 1
    return sums, sums


def _parents_by_level(graph: Graph, level: Array) -> Array:
    """A witness for levels without parents: any vertex one level up. It is not trusted, but goes through all checks."""
    lists = graph.outgoing()
    slot_level = lists.spread(level)
    parent = np.full(lists.slots, -1)
    for arcs in lists.batches():
        there = slot_level[arcs.targets]
        arcs = arcs.select((there - 1 == slot_level[arcs.sources]) & (there != INT64_MAX))
        parent[arcs.targets] = lists.vertex_of[arcs.sources]
    slots, arrived_parents = lists.push(np.flatnonzero(parent >= 0), parent)
    parent[slots] = arrived_parents
    return parent[lists.own]
