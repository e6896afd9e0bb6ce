"""Depth-first search without recursion, so that depth is no limit."""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.graph.adjacency import Lists
from mpigraph.kernels.jit import inline, kernel

# The classes of edges, and their keys in a summary.
TREE, BACK, FORWARD, CROSS = range(4)
EDGE_CLASSES = ("tree_edges", "back_edges", "forward_edges", "cross_edges")

# The kinds of events.
DISCOVER, FINISH, REVISIT = range(3)


class WalkState(NamedTuple):
    """What the kernel fills in."""

    discovered: Array
    finished: Array
    parent: Array
    next_arc: Array  # of each vertex: where its list goes on when the search comes back to it
    counts: Array  # of the edges in each class
    back_edge: Array  # the source and target of the first one, or -1
    events: Array  # room for all of them, or for none if they are not wanted


class Walk:
    """A depth-first search from each root in turn, unless an earlier one has reached it.

    A clock ticks whenever a vertex is `discovered` or `finished`. Ticks count from 1, and are -1 where a vertex is not
    reached. If the walk is `recorded`, `events` holds rows of (kind, vertex, other).
    """

    def __init__(self, lists: Lists, roots: Array, *, directed: bool, recorded: bool = False) -> None:
        order = len(lists.offsets) - 1
        self.discovered, self.finished, self.parent = np.full((3, order), -1)
        self.counts = np.zeros(len(EDGE_CLASSES), np.int64)
        self._back_edge = np.full(2, -1)
        most_events = 2 * order + len(lists.neighbours) if recorded else 0
        state = WalkState(
            discovered=self.discovered,
            finished=self.finished,
            parent=self.parent,
            next_arc=lists.offsets[:-1].copy(),
            counts=self.counts,
            back_edge=self._back_edge,
            events=np.empty((most_events, 3), np.int64),
        )
        event_count = _walk(lists, roots, directed, state)
        self.events = state.events[:event_count]

    def first_cycle(self) -> list[int]:
        """The cycle that the first back edge closes, or []. It is the tree's path from that edge's target down."""
        source, target = self._back_edge.tolist()
        if source < 0:
            return []
        is_ancestor = (self.discovered <= self.discovered[source]) & (self.finished >= self.finished[source])
        cycle = np.flatnonzero(is_ancestor & (self.discovered >= self.discovered[target]))
        return cycle[np.argsort(self.discovered[cycle])].tolist()


@kernel
def _walk(lists: Lists, roots: Array, directed: bool, state: WalkState) -> int:
    """Returns the number of events recorded. The chain of parents serves as the stack."""
    offsets, neighbours, _ = lists
    discovered, finished, parent, next_arc, counts, back_edge, events = state
    tick = event_count = 0
    for root in roots:
        if discovered[root] >= 0:
            continue
        vertex = root
        while vertex >= 0:
            if discovered[vertex] < 0:
                tick += 1
                discovered[vertex] = tick
                event_count = _record(events, event_count, DISCOVER, vertex, vertex)
            if next_arc[vertex] == offsets[vertex + 1]:
                tick += 1
                finished[vertex] = tick
                event_count = _record(events, event_count, FINISH, vertex, vertex)
                vertex = parent[vertex]
                continue
            other = neighbours[next_arc[vertex]]
            next_arc[vertex] += 1
            if discovered[other] < 0:
                counts[TREE] += 1
                parent[other] = vertex
                vertex = other
            # An undirected edge is classed when it is first met. A finished vertex, or the parent, has met it before.
            elif directed or (finished[other] < 0 and other != parent[vertex]):
                edge_class = _class_outside_tree(discovered, finished, vertex, other)
                if edge_class == BACK and counts[BACK] == 0:
                    back_edge[0] = vertex
                    back_edge[1] = other
                counts[edge_class] += 1
                event_count = _record(events, event_count, REVISIT, vertex, other)
    return event_count


@inline
def _class_outside_tree(discovered: Array, finished: Array, vertex: int, other: int) -> int:
    """The class of an edge from the current vertex to one that is discovered already."""
    if finished[other] < 0:
        return BACK
    if discovered[other] > discovered[vertex]:
        return FORWARD
    return CROSS


@inline
def _record(events: Array, count: int, kind: int, vertex: int, other: int) -> int:
    """Add an event, if they are wanted. Returns the new count."""
    if len(events) == 0:
        return 0
    events[count, 0] = kind
    events[count, 1] = vertex
    events[count, 2] = other
    return count + 1
