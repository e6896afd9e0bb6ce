"""Depth-first search with a stack of its own, so that depth is no limit."""

import numpy as np

from mpigraph.arrays import Array, starts_of
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.graph import Graph, Replica, layout
from mpigraph.kernels.jit import inline, kernel
from mpigraph.parallel.memory import require_memory
from mpigraph.parallel.partition import Blocks

EDGE_CLASSES = ("tree_edges", "back_edges", "forward_edges", "cross_edges")
TREE, BACK, FORWARD, CROSS = range(4)
DISCOVER, FINISH, REVISIT = range(3)


@layout
def gathered(graph: Graph) -> Replica:
    """The whole graph with its self loops on rank 0, and an empty one elsewhere."""
    team, size = graph.team, 2 * graph.replica_bytes + 80 * graph.vertex_count
    what, remedy = "this search is sequential, and the whole graph on rank 0", "use bfs, or toposort --method layers"
    require_memory(team, size * team.size, what, remedy, spreads=False)
    arcs = graph.outgoing().edges().merged(graph.loops)
    degrees = np.bincount(arcs.sources - graph.blocks.start, minlength=graph.blocks.count)

    def on_root(column: Array) -> Array:
        whole = team.gather(column)
        return column[:0] if whole is None else whole

    weights = np.ones(len(arcs), np.int32) if arcs.weights is None else arcs.weights
    return Replica(Lists(starts_of(on_root(degrees)), on_root(arcs.targets), 0), on_root(weights))


def scattered(graph: Graph, whole: Array) -> Array:
    """This rank's block of rank 0's array."""
    on_root = Blocks(graph.team, np.array([0, *[graph.vertex_count] * graph.team.size]))
    return on_root.route_to(graph.blocks).send(whole)


class Walk:
    """Ticks count from 1, and are -1 where a vertex is not reached. `events` holds rows of (kind, vertex, other)."""

    def __init__(self, lists: Lists, roots: Array, *, directed: bool, recorded: bool = False) -> None:
        order = len(lists.offsets) - 1
        self.discovered, self.finished, self.parent = np.full((3, order), -1)
        self.counts, self._back_edge = np.zeros(4, np.int64), np.full(2, -1)
        events = np.empty((2 * order + len(lists.neighbours) if recorded else 0, 3), np.int64)
        state = self.discovered, self.finished, self.parent, lists.offsets[:-1].copy()
        self.events = events[: _walk(lists, roots, directed, *state, self.counts, self._back_edge, events)]

    def first_cycle(self) -> list[int]:
        """The cycle that the first back edge closes, or []."""
        last, first = self._back_edge.tolist()
        if last < 0:
            return []
        open_then = (self.discovered <= self.discovered[last]) & (self.finished >= self.finished[last])
        cycle = np.flatnonzero(open_then & (self.discovered >= self.discovered[first]))
        return cycle[np.argsort(self.discovered[cycle])].tolist()


@inline
def _record(events: Array, count: int, kind: int, vertex: int, other: int) -> int:
    if len(events) == 0:
        return 0
    events[count, 0], events[count, 1], events[count, 2] = kind, vertex, other
    return count + 1


@kernel
def _walk(
    lists: Lists,
    roots: Array,
    directed: bool,
    discovered: Array,
    finished: Array,
    parent: Array,
    next_arc: Array,
    counts: Array,
    back_edge: Array,
    events: Array,
) -> int:
    """The parents are the stack. An undirected edge is classed when it is first met."""
    tick = recorded = 0
    for root in roots:
        vertex = root if discovered[root] < 0 else -1
        while vertex >= 0:
            if discovered[vertex] < 0:
                discovered[vertex] = tick = tick + 1
                recorded = _record(events, recorded, DISCOVER, vertex, vertex)
            if next_arc[vertex] == lists.offsets[vertex + 1]:
                finished[vertex] = tick = tick + 1
                recorded, vertex = _record(events, recorded, FINISH, vertex, vertex), parent[vertex]
                continue
            other = lists.neighbours[next_arc[vertex]]
            next_arc[vertex] += 1
            if discovered[other] < 0:
                parent[other], vertex = vertex, other
                counts[TREE] += 1
            elif directed or (finished[other] < 0 and other != parent[vertex]):
                kind = BACK if finished[other] < 0 else FORWARD if discovered[other] > discovered[vertex] else CROSS
                if kind == BACK and counts[BACK] == 0:
                    back_edge[0], back_edge[1] = vertex, other
                counts[kind] += 1
                recorded = _record(events, recorded, REVISIT, vertex, other)
    return recorded
