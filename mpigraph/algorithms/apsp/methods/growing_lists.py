"""The lists that `elimination` adds its shortcuts to."""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, starts_of
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.graph import Replica
from mpigraph.kernels.grouping import group_sizes, grouped
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.copies import read_only

OUT, IN = range(2)  # the columns of GrowingLists.weights
_POOL_MULTIPLE = 8  # of the edges' own entries. Room costs nothing until it is written, and spares copying the pool.


class GrowingLists(NamedTuple):
    """Adjacency lists that can take in shortcuts. Two vertices list each other if an edge joins them either way.

    All lists lie in one pool of *entries*, which index `neighbours` and `weights`. A list that outgrows its place moves
    to the pool's free end.

    A removed vertex leaves its neighbours' lists, but keeps its own as it was at that moment. So it lists only
    vertices that were removed later or are in the core, and a vertex of the core lists only others of the core.
    """

    starts: Array  # for each vertex: its first entry
    degrees: Array  # for each vertex: how many entries it has
    capacities: Array  # for each vertex: how many entries its place can hold
    neighbours: Array  # for each entry
    weights: Array  # for each entry: of the edge OUT to the neighbour and the edge IN from it; unreachable if missing


def growing_lists(graph: Replica, unreachable: Any, *, directed: bool) -> GrowingLists:
    """An arc gets an entry at its tail, as the edge OUT, and one at its head, as the edge IN. Opposite arcs share.

    The lists are sorted, and lie end to end at the front of the pool.
    """
    incoming = graph
    if directed:
        offsets, heads, _ = graph.lists
        tails = np.repeat(np.arange(len(offsets) - 1, dtype=heads.dtype), np.diff(offsets))
        starts = starts_of(group_sizes(heads, len(offsets) - 1))
        turned = (starts, grouped(tails, heads, starts), grouped(graph.weights, heads, starts))
        starts, tails, weights = map(read_only, turned)
        incoming = Replica(Lists(starts, tails, 0), weights)
    room = _POOL_MULTIPLE * len(graph.weights)
    starts, degrees, capacities = np.empty((3, len(graph.lists.offsets) - 1), np.int64)
    pool = np.empty(room, graph.lists.neighbours.dtype), np.empty((room, 2), graph.weights.dtype)
    lists = GrowingLists(starts, degrees, capacities, *pool)
    _merge_directions(graph, incoming, unreachable, lists)
    return lists


def with_larger_pool(lists: GrowingLists, in_use: int, extra: int) -> GrowingLists:
    neighbours = np.empty(in_use + extra, lists.neighbours.dtype)
    weights = np.empty((in_use + extra, 2), lists.weights.dtype)
    neighbours[:in_use] = lists.neighbours[:in_use]
    weights[:in_use] = lists.weights[:in_use]
    return lists._replace(neighbours=neighbours, weights=weights)


@kernel
def _merge_directions(outgoing: Replica, incoming: Replica, unreachable: Any, lists: GrowingLists) -> None:
    order = len(lists.starts)  # which stands for the neighbour after a list's last
    entry = 0
    for vertex in range(order):
        lists.starts[vertex] = entry
        out_arc, out_stop = outgoing.lists.offsets[vertex], outgoing.lists.offsets[vertex + 1]
        in_arc, in_stop = incoming.lists.offsets[vertex], incoming.lists.offsets[vertex + 1]
        while out_arc < out_stop or in_arc < in_stop:
            head = i64(outgoing.lists.neighbours[out_arc]) if out_arc < out_stop else order
            tail = i64(incoming.lists.neighbours[in_arc]) if in_arc < in_stop else order
            lists.neighbours[entry] = min(head, tail)
            lists.weights[entry, OUT] = outgoing.weights[out_arc] if head <= tail else unreachable
            lists.weights[entry, IN] = incoming.weights[in_arc] if tail <= head else unreachable
            out_arc += head <= tail
            in_arc += tail <= head
            entry += 1
        lists.degrees[vertex] = lists.capacities[vertex] = entry - lists.starts[vertex]
