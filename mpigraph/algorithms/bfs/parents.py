"""Parents from distances alone, for the cases in which a search cannot choose them as it goes.

An edge is *tight* if it lies on a shortest path. A vertex's parent is the first vertex with a tight edge to it. Where
some tight edge does not lengthen the path, that rule could make a loop, and a breadth-first search of the tight edges
chooses instead.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.bfs.blocks import search_lists
from mpigraph.arrays import INT64_MAX, Array, infinity, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.graph import Graph
from mpigraph.kernels.distances import extend, extend_signed
from mpigraph.kernels.jit import kernel

_NO_PARENT = INT64_MAX  # above every vertex, so that any parent replaces it in a minimum


class _Distances(NamedTuple):
    """A rank's lists, with the finished distances at their ends."""

    lists: Lists
    weights: Array
    vertex_of: Array
    distance: Array  # for each slot
    unreachable: Any
    signed: bool  # weights may be negative


def parents_of(graph: Graph, sources: Array, distance: Array, *, hops: bool = False, fewest: bool = False) -> Array:
    """Each own vertex's parent, or -1. With `hops`, the distances count edges and ignore their weights.

    With `fewest`, the search chooses in any case, so that each path has the fewest edges.
    """
    lists = graph.outgoing()
    known = _Distances(
        lists=lists.lists,
        weights=np.ones(len(lists.neighbours), np.int32) if hops else lists.weights,
        vertex_of=lists.vertex_of,
        distance=lists.spread(distance),
        unreachable=infinity(distance.dtype),
        signed=graph.has_negative_weights,
    )
    is_tight = np.zeros(len(lists.neighbours), bool)
    parent = np.full(lists.slots, _NO_PARENT)
    has_flat_edges = _mark_tight(known, is_tight, parent)

    if fewest or graph.team.any(has_flat_edges):
        own_sources = sources[graph.blocks.holds(sources)]
        roots = own_sources[distance[own_sources - graph.blocks.start] == 0]  # a negative path may undercut a source
        _, tree_parent = search_lists(lists.subset(is_tight), roots, INT64_MAX)
        return tree_parent

    # Each ghost's owner keeps the first of the parents that the ranks have found for it.
    slots = np.flatnonzero(parent != _NO_PARENT)
    slots = slots[(slots < lists.own.start) | (slots >= lists.own.stop)]
    np.minimum.at(parent, *lists.push(slots, parent))
    return np.where(parent[lists.own] == _NO_PARENT, -1, parent[lists.own])


@kernel
def _mark_tight(known: _Distances, is_tight: Array, parent: Array) -> bool:
    """Mark the tight edges, and give each slot the first vertex here that has one to it.

    Returns whether any of them is *flat*, and does not lengthen its path.
    """
    lists, weights, vertex_of, distance, unreachable, signed = known
    offsets, neighbours, first = lists
    has_flat_edges = False
    for row in range(len(offsets) - 1):
        here = distance[first + row]
        if here == unreachable:
            continue
        for arc in range(u64(offsets[row]), u64(offsets[row + 1])):
            other = neighbours[arc]
            there = extend_signed(here, weights[arc]) if signed else extend(here, weights[arc])
            if there == distance[other] and there != unreachable:
                is_tight[arc] = True
                has_flat_edges |= there <= here
                parent[other] = min(parent[other], vertex_of[first + row])
    return has_flat_edges
