"""The orders in which sequential searches meet the vertices, where each list is taken in the order that it stands in.

SciPy and NetworkX return these orders, and only a sequential search defines them. Each takes O(n + m) work in one
process, with O(n) memory beside the lists.
"""

import numpy as np

from mpigraph.algorithms.components.tarjan import tarjan
from mpigraph.arrays import Array, first_of_runs, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.kernels.jit import kernel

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


def strong_components_in_order(lists: Lists, *, backwards: bool) -> Array:
    """Each vertex's strong component, numbered as Tarjan's algorithm completes them: no edge leads to a higher one.

    With `backwards`, each list is taken from its end.
    """
    search = tarjan(lists, len(lists.offsets) - 1, backwards=backwards)
    numbers = np.empty(len(search.ordered), lists.offsets.dtype)
    numbers[search.ordered] = np.cumsum(first_of_runs(search.label[search.ordered])) - 1
    return numbers
