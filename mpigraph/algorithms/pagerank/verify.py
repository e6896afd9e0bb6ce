"""Ranks are right if one more step of the walk, in plain floats, changes them by no more than the tolerance.

A fixed number of steps leads to no such point, so those are all taken again.
"""

import numpy as np

from mpigraph.algorithms.common.verifying import require, require_once
from mpigraph.algorithms.pagerank.walk import Walk
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph
from mpigraph.reports.result import total

# Bounds on the rounding of one step, over all vertices.
_FLOAT_ROUNDING = 1e-12
_ROUNDING_AN_ARC = 2.0**-61


def verify_pagerank(graph: Graph, walk: Walk, pagerank: Array) -> None:
    team = graph.team
    if graph.vertex_count == 0:
        return
    require(team, ~((pagerank >= 0) & (pagerank <= 2)), "a rank is no probability")
    weight_out = _weight_out(graph)
    rounding = _FLOAT_ROUNDING + graph.arc_count * _ROUNDING_AN_ARC
    if walk.iterations is None:
        expected = _step(graph, walk, weight_out, pagerank)
        allowed = walk.tolerance + 2 * rounding
    else:
        expected = np.full(len(pagerank), 1 / graph.vertex_count)
        for _ in range(walk.iterations):
            expected = _step(graph, walk, weight_out, expected)
        allowed = (walk.iterations + 1) * rounding
    residual = total(team, np.abs(expected - pagerank))
    require_once(team, residual > allowed, f"the walk's own ranks differ by {residual:.1g} in all")
    require_once(team, abs(total(team, pagerank) - 1) > 1e-6, "the ranks do not add up to 1")


def _loop_weights(graph: Graph) -> Array:
    """For each own vertex."""
    loops = graph.loops
    return np.bincount(loops.sources.astype(np.int64) - graph.blocks.start, loops.weights, graph.blocks.count)


def _weight_out(graph: Graph) -> Array:
    outgoing = graph.outgoing()
    return np.bincount(outgoing.rows(), outgoing.weights, graph.blocks.count) + _loop_weights(graph)


def _step(graph: Graph, walk: Walk, weight_out: Array, pagerank: Array) -> Array:
    is_dangling = weight_out == 0
    shares = pagerank / np.where(is_dangling, np.inf, weight_out)
    incoming = graph.incoming()
    by_slot = incoming.spread(shares)
    followed = shares * _loop_weights(graph)
    for arcs in incoming.batches():
        followed += np.bincount(arcs.sources - incoming.first, by_slot[arcs.targets] * arcs.weights, len(shares))
    followed += total(graph.team, pagerank[is_dangling]) * walk.landing
    return walk.damping * followed + (1 - walk.damping) * walk.landing
