"""Parents from distances alone, for the cases in which a search cannot choose them as it goes.

An edge is *tight* if it lies on a shortest path. A vertex's parent is the first vertex with a tight edge to it. Where
some tight edge does not lengthen the path, that rule could make a loop, and a breadth-first search of the tight edges
chooses instead.
"""

import numpy as np

from mpigraph.algorithms.bfs.blocks import search_lists
from mpigraph.arrays import INT64_MAX, Array, infinity, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.graph import Graph
from mpigraph.kernels.distances import extend, extend_signed
from mpigraph.kernels.jit import kernel


def parents_of(graph: Graph, sources: Array, distance: Array, *, hops: bool = False) -> Array:
    lists = graph.outgoing()
    weights = np.ones(len(lists.neighbours), np.int32) if hops else lists.weights
    known, tight = lists.spread(distance), np.zeros(len(lists.neighbours), bool)
    parent = np.full(lists.slots, INT64_MAX)
    signed, none = graph.has_negative_weights, infinity(distance.dtype)
    flat = _mark_tight(lists.lists, weights, lists.vertex_of, known, none, signed, tight, parent)
    if graph.team.any(flat):
        own = sources[graph.blocks.holds(sources)]
        return search_lists(lists.subset(tight), own[distance[own - graph.blocks.start] == 0], INT64_MAX)[1]
    ghosts = np.flatnonzero(parent != INT64_MAX)
    ghosts = ghosts[(ghosts < lists.first) | (ghosts >= lists.own.stop)]
    np.minimum.at(parent, *lists.push(ghosts, parent))
    return np.where(parent[lists.own] == INT64_MAX, -1, parent[lists.own])


@kernel
def _mark_tight(
    lists: Lists,
    weights: Array,
    vertex_of: Array,
    distance: Array,
    none: float,
    signed: bool,
    tight: Array,
    parent: Array,
) -> bool:
    offsets, neighbours, first = lists
    flat = False
    for row in range(len(offsets) - 1):
        here = distance[first + row]
        if here == none:
            continue
        for arc in range(u64(offsets[row]), u64(offsets[row + 1])):
            other = neighbours[arc]
            there = extend_signed(here, weights[arc]) if signed else extend(here, weights[arc])
            if there == distance[other] and there != none:
                tight[arc] = True
                flat |= there <= here
                parent[other] = min(parent[other], vertex_of[first + row])
    return flat
