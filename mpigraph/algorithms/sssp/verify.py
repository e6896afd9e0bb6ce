"""Distances are shortest if no edge improves on them and each is the length of a real path from a source."""

from typing import Any

import numpy as np

from mpigraph.algorithms.common.verifying import outside, require, roots_of
from mpigraph.arrays import INT64_MAX, Array, count, infinity
from mpigraph.graph.graph import Graph


def verify_paths(
    graph: Graph, sources: Array, distance: Array, parent: Array | None, ceiling: Any, *, hops: bool
) -> None:
    team, blocks, lists = graph.team, graph.blocks, graph.outgoing()
    none = infinity(distance.dtype)
    signed = graph.has_negative_weights and not hops
    reached, is_source = distance != none, np.isin(blocks.mine(), sources)
    require(team, reached & ~((distance < ceiling) & (signed | (distance >= 0))), "a distance is out of range")
    require(team, is_source & (distance > 0), "a source is not at distance 0")
    if parent is None:
        parent = _some_parents(graph, sources, distance, hops=hops)
    require(team, outside(parent, -1, blocks.total) | (~reached & (parent >= 0)), "a parent is out of place")

    known, known_parent = lists.spread(distance), lists.spread(parent)
    shortcuts = tree_edges = 0
    for arcs in lists.batches():
        arcs = arcs.select(known[arcs.sources] != none)
        assert arcs.weights is not None
        least, most = _sum_range(known[arcs.sources], np.int64(1) if hops else arcs.weights, rounded_up=signed)
        there = known[arcs.targets]
        shortcuts += count((most < there) & (most < ceiling))
        chosen = known_parent[arcs.targets] == lists.vertex_of[arcs.sources]
        tree_edges += count(chosen & (least <= there) & (there <= most))
    if signed and graph.loops.weights is not None:
        shortcuts += count((graph.loops.weights < 0) & reached[graph.loops.sources - blocks.start])
    require(team, shortcuts, "an edge leads to a shorter distance")
    untrue = team.sum(count(parent >= 0) - tree_edges)
    require(team, untrue * team.is_root, "the edge from a parent is missing, or does not give the distance")

    is_start = is_source & (distance == 0) & (parent < 0)
    roots = roots_of(blocks, np.where(parent < 0, blocks.mine(), parent))
    require(team, ~blocks.fetch(is_start, roots[reached]), "a reached vertex's parents do not lead to a source")


def _sum_range(distances: Array, weights: Any, *, rounded_up: bool) -> tuple[Array, Array]:
    """The least and the most that each sum may be."""
    with np.errstate(over="ignore"):
        sums = distances + weights
        if sums.dtype.kind == "f":  # a weight may have been raised too
            return sums, np.nextafter(distances + np.nextafter(weights, np.inf), np.inf) if rounded_up else sums
    sums[(weights > 0) & (sums < distances)] = INT64_MAX
    sums[(weights < 0) & (sums > distances)] = -INT64_MAX - 1
    return sums, sums


def _some_parents(graph: Graph, sources: Array, distance: Array, *, hops: bool) -> Array:
    """A witness for a result without parents. It is not trusted: it goes through every check."""
    if hops:
        lists = graph.outgoing()
        known, parent = lists.spread(distance), np.full(lists.slots, -1)
        for arcs in lists.batches():
            arcs = arcs.select((known[arcs.targets] - 1 == known[arcs.sources]) & (known[arcs.targets] != INT64_MAX))
            parent[arcs.targets] = lists.vertex_of[arcs.sources]
        found = np.flatnonzero(parent >= 0)
        slots, parents = lists.push(found, parent)
        parent[slots] = parents
        return parent[lists.own]
    from mpigraph.algorithms.sssp.bellman_ford import bellman_ford
    from mpigraph.algorithms.sssp.parents import parents_of

    if graph.has_signed_floats:  # only the method knows whether it has raised the weights
        _, parent_if_raised = bellman_ford(graph, sources, infinity(distance.dtype), parents=True)
        if parent_if_raised is not None:
            return parent_if_raised
    return parents_of(graph, sources, distance)
