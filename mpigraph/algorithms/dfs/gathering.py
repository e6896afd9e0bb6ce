"""Bringing a graph to rank 0 for a sequential search, and dealing the answer out again."""

import numpy as np

from mpigraph.arrays import Array, starts_of
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.graph import Graph, Replica, layout
from mpigraph.parallel.memory import require_memory
from mpigraph.parallel.partition import Blocks

_SEARCH_BYTES_A_VERTEX = 80  # a rough allowance for a search's own arrays


@layout
def gathered(graph: Graph) -> Replica:
    """The whole graph with its self loops on rank 0, and an empty one elsewhere."""
    _require_room_on_root(graph)
    arcs = graph.outgoing().edges().merged(graph.loops)
    degrees = np.bincount(arcs.sources - graph.blocks.start, minlength=graph.blocks.count)

    def on_root(column: Array) -> Array:
        whole = graph.team.gather(column)
        return column[:0] if whole is None else whole

    weights = np.ones(len(arcs), np.int32) if arcs.weights is None else arcs.weights
    lists = Lists(offsets=starts_of(on_root(degrees)), neighbours=on_root(arcs.targets), first=0)
    return Replica(lists, on_root(weights))


def scattered(graph: Graph, whole: Array) -> Array:
    """This rank's block of rank 0's array."""
    bounds = np.full(graph.team.size + 1, graph.vertex_count)
    bounds[0] = 0
    all_on_root = Blocks(graph.team, bounds)
    return all_on_root.route_to(graph.blocks).send(whole)


def _require_room_on_root(graph: Graph) -> None:
    needed = 2 * graph.replica_bytes + _SEARCH_BYTES_A_VERTEX * graph.vertex_count
    what = "this search is sequential, and the whole graph on rank 0"
    remedy = "use bfs, or toposort --method layers"
    # The check is of a total that is shared evenly, so it is asked for this much on every rank.
    require_memory(graph.team, needed * graph.team.size, what, remedy, spreads=False)
