"""A count has no short proof, so the triangles are counted again in another way: by asking who closes each wedge."""

import numpy as np

from mpigraph.algorithms.common.verifying import require
from mpigraph.arrays import Array, spans, starts_of
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.graph import Graph
from mpigraph.parallel.partition import Blocks

_WEDGES = 1 << 20  # that a rank asks about at a time


def verify_triangles(graph: Graph, triangles: Array, clustering: Array, *, by_direction: bool) -> None:
    lists = graph.either_way_counted() if by_direction else graph.either_way().with_weights(None)
    counts, links = _recount(lists).T
    require(graph.team, triangles != counts, "a vertex has another number of triangles")
    links = links if by_direction and graph.directed else 2 * counts
    pairs = np.maximum(lists.degrees() * (lists.degrees() - 1.0), 1)
    require(graph.team, clustering != links / pairs, "a clustering coefficient is wrong")


def _recount(lists: Adjacency) -> Array:
    """For each own vertex: its triangles, and the sum of the weights of the edges opposite to it."""
    blocks = lists.blocks
    degree = lists.spread(lists.degrees())
    tails, heads = lists.rows().astype(np.int64) + lists.first, lists.neighbours
    rising = np.flatnonzero((degree[tails] < degree[heads]) | ((degree[tails] == degree[heads]) & (tails < heads)))
    keys = (tails - lists.first) * lists.slots + heads  # of all arcs, in rising order
    tails, heads, weights = tails[rising], heads[rising], lists.weights[rising]

    # A *wedge* is two rising arcs from one vertex. Each arc makes one with each later arc of its list.
    wedges_before = starts_of(tails.searchsorted(tails, "right") - 1 - np.arange(len(tails)))
    sums = np.zeros((lists.slots, 2), np.int64)
    for batch in Blocks.of_counts(lists.team, wedges_before[-1]).steps(_WEDGES):
        first_arc, stop_arc = wedges_before[:-1].searchsorted([batch.start, batch.stop])
        lengths = np.diff(wedges_before[first_arc : stop_arc + 1])
        one = np.repeat(np.arange(first_arc, stop_arc), lengths)
        other = spans(np.arange(first_arc, stop_arc) + 1, lengths)
        route = blocks.route(lists.vertex_of[heads[one]])
        rows, wanted = (route.send(lists.vertex_of[heads[arcs]]) for arcs in (one, other))
        closing = route.reply(_weights_between(lists, keys, rows.astype(np.int64) - blocks.start, wanted))
        one, other, closing = one[closing > 0], other[closing > 0], closing[closing > 0]
        for corner, opposite in ((tails[one], closing), (heads[one], weights[other]), (heads[other], weights[one])):
            np.add.at(sums[:, 0], corner, 1)
            np.add.at(sums[:, 1], corner, opposite.astype(np.int64))
    ghosts = lists.halo.ghost_values(np.arange(lists.slots))
    slots, *arrived = lists.push(ghosts, *sums.T)
    np.add.at(sums, slots, np.column_stack(arrived))
    return sums[lists.own]


def _weights_between(lists: Adjacency, keys: Array, rows: Array, vertices: Array) -> Array:
    """Of the arcs from these rows to these vertices, and 0 where there is none."""
    slots = lists.vertex_of.searchsorted(vertices).clip(max=lists.slots - 1)
    wanted = rows * lists.slots + slots
    arcs = keys.searchsorted(wanted).clip(max=len(keys) - 1)
    return lists.weights[arcs] * ((keys[arcs] == wanted) & (lists.vertex_of[slots] == vertices))
