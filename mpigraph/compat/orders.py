"""The orders in which sequential searches meet the vertices, where each list is taken in the order that it stands in.

SciPy and NetworkX return these orders, and only a sequential search defines them. Each takes O(n + m) work in one
process, with O(n) memory beside the lists.
"""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.kernels.jit import inline, kernel

_UNSEEN = -1


def breadth_first_order(lists: Lists, source: int) -> tuple[Array, Array]:
    """The vertices that the source reaches, as they leave a queue; and each vertex's parent, or -1."""
    queue = np.empty(len(lists.offsets), lists.neighbours.dtype)
    parent = np.full(len(lists.offsets) - 1, _UNSEEN, lists.neighbours.dtype)
    return queue[: _serve_queue(lists, source, queue, parent)], parent


def depth_first_order(lists: Lists, source: int) -> tuple[Array, Array]:
    """The vertices that the source reaches, as they are discovered; and each vertex's parent, or -1."""
    discovered = np.empty(len(lists.offsets) - 1, lists.neighbours.dtype)
    parent = np.full_like(discovered, _UNSEEN)
    next_arc = lists.offsets[:-1].copy()
    return discovered[: _descend(lists, source, discovered, parent, next_arc)], parent


@kernel
def _serve_queue(lists: Lists, source: int, queue: Array, parent: Array) -> int:
    """Returns how many vertices have joined the queue."""
    offsets, neighbours, _ = lists
    queue[0] = parent[source] = source
    served, joined = 0, 1
    while served < joined:
        vertex = queue[served]
        served += 1
        for arc in range(u64(offsets[u64(vertex)]), u64(offsets[u64(vertex) + u64(1)])):
            other = neighbours[arc]
            if parent[u64(other)] == _UNSEEN:
                parent[u64(other)] = vertex
                queue[u64(joined)] = other
                joined += 1
    parent[source] = _UNSEEN
    return joined


@kernel
def _descend(lists: Lists, source: int, discovered: Array, parent: Array, next_arc: Array) -> int:
    """Returns how many vertices were discovered. The chain of parents serves as the stack.

    This is walk.py's search without its clock and its classes of edges, which would take most of the time.
    """
    offsets, neighbours, _ = lists
    discovered[0] = parent[source] = source
    count = 1
    vertex = u64(source)
    while True:
        arc, stop = u64(next_arc[vertex]), u64(offsets[vertex + u64(1)])
        while arc < stop and parent[u64(neighbours[arc])] != _UNSEEN:
            arc += u64(1)
        if arc < stop:
            child = u64(neighbours[arc])
            next_arc[vertex] = arc + u64(1)
            parent[child] = vertex
            discovered[u64(count)] = child
            count += 1
            vertex = child
        elif vertex != u64(source):
            vertex = u64(parent[vertex])
        else:
            parent[source] = _UNSEEN
            return count


class _Tarjan(NamedTuple):
    """A vertex is *open* from its discovery until its component is complete."""

    labels: Array  # -1 until then
    place: Array  # of each vertex on the stack, or -1 if it has not been seen
    lowest: Array  # the lowest place of an open vertex that each is known to reach
    stack: Array  # the open vertices, in the order of their discovery
    parent: Array
    arcs_taken: Array  # from each vertex's list


def strong_components_in_order(lists: Lists, *, backwards: bool) -> Array:
    """Each vertex's strong component, numbered as Tarjan's algorithm completes them: no edge leads to a higher one.

    With `backwards`, each list is taken from its end.
    """
    order = len(lists.offsets) - 1
    state = _Tarjan(*(np.full(order, _UNSEEN, lists.offsets.dtype) for _ in _Tarjan._fields))
    _complete_components(lists, backwards, state)
    return state.labels


@kernel
def _complete_components(lists: Lists, backwards: bool, state: _Tarjan) -> None:
    """A depth-first search, for which the chain of parents serves as the stack of calls."""
    offsets, neighbours, _ = lists
    labels, place, lowest, stack, parent, arcs_taken = state
    height = components = 0
    for root in range(len(labels)):
        if place[root] != _UNSEEN:
            continue
        height = _open(state, root, height)
        vertex = root
        while vertex >= 0:
            start, stop = offsets[vertex], offsets[vertex + 1]
            taken = arcs_taken[vertex]
            if start + taken < stop:
                other = neighbours[u64(stop - 1 - taken if backwards else start + taken)]
                arcs_taken[vertex] += 1
                if place[other] == _UNSEEN:
                    height = _open(state, other, height)
                    parent[other] = vertex
                    vertex = other
                elif labels[other] == _UNSEEN:
                    lowest[vertex] = min(lowest[vertex], place[other])
                continue
            if lowest[vertex] == place[vertex]:  # it reaches nothing below itself, so all above it are its component
                for member in stack[place[vertex] : height]:
                    labels[member] = components
                components += 1
                height = place[vertex]
            else:
                lowest[parent[vertex]] = min(lowest[parent[vertex]], lowest[vertex])
            vertex = parent[vertex]


@inline
def _open(state: _Tarjan, vertex: int, height: int) -> int:
    """Returns the stack's new height."""
    state.place[vertex] = state.lowest[vertex] = height
    state.stack[height] = vertex
    state.arcs_taken[vertex] = 0
    return height + 1
