"""The edges down the ladder of `elimination`, laid out in the order in which a descent takes them.

Any order will do in which a vertex follows all that have an edge down to it, and the distances are the same to the bit.
The ladder's own order jumps about the graph, so each edge would miss the cache. Here each removed vertex hangs from the
lowest one that it lists, and these trees are walked depth first. A vertex's edges then come from those above it in its
tree, which have just been visited.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.methods.growing_lists import IN, GrowingLists
from mpigraph.arrays import Array
from mpigraph.kernels.jit import kernel

_NO_PARENT = -1


class Descent(NamedTuple):
    """Step i sets vertices[i], by the edges from offsets[i] up to offsets[i + 1]."""

    vertices: Array
    offsets: Array
    tails: Array
    weights: Array


def descent_of(lists: GrowingLists, removed: Array, unreachable: Any) -> Descent:
    order = len(lists.degrees)
    height = np.full(order, order)  # on the ladder; the whole core is on top
    height[removed] = np.arange(len(removed))
    parent, size, place = np.empty((3, len(removed)), np.int64)  # by height
    _place_in_trees(lists, removed, height, _Trees(parent, size, place))
    depth_first = np.empty_like(removed)
    depth_first[place] = removed

    most_edges = int(lists.degrees[removed].sum())
    offsets = np.zeros(len(removed) + 1, np.int64)
    tails = np.empty(most_edges, lists.neighbours.dtype)
    descent = Descent(np.empty_like(removed), offsets, tails, np.empty(most_edges, lists.weights.dtype))
    _list_steps(lists, depth_first, height == order, np.empty_like(removed), unreachable, descent)
    return descent._replace(tails=tails[: offsets[-1]], weights=descent.weights[: offsets[-1]])


def steps_to(descent: Descent, targets: Array, order: int) -> Array:
    """The steps that can lead down to a target, as in Delling et al.'s RPHAST."""
    is_on_the_way = np.zeros(order, bool)
    is_on_the_way[targets] = True
    _mark_upward(descent, is_on_the_way)
    return np.flatnonzero(is_on_the_way[descent.vertices])


class _Trees(NamedTuple):
    parent: Array
    size: Array  # of the subtree; and later, where the next child's subtree begins
    place: Array  # in a depth-first walk


@kernel
def _place_in_trees(lists: GrowingLists, removed: Array, height: Array, trees: _Trees) -> None:
    """A pass up the ladder finds the parents and the sizes, and a pass down deals out the places."""
    parent, size, place = trees
    size[:] = 1
    for rung, vertex in enumerate(removed):
        lowest = len(height)
        for neighbour in lists.neighbours[lists.starts[vertex] : lists.starts[vertex] + lists.degrees[vertex]]:
            lowest = min(lowest, height[neighbour])
        parent[rung] = lowest if lowest < len(removed) else _NO_PARENT
        if parent[rung] != _NO_PARENT:
            size[lowest] += size[rung]
    next_tree = 0
    for rung in range(len(removed) - 1, -1, -1):
        if parent[rung] == _NO_PARENT:
            place[rung] = next_tree
            next_tree += size[rung]
        else:
            place[rung] = size[parent[rung]]
            size[parent[rung]] += size[rung]
        size[rung] = place[rung] + 1


@kernel
def _list_steps(
    lists: GrowingLists, depth_first: Array, is_set: Array, waiting: Array, unreachable: Any, descent: Descent
) -> None:
    """In a directed graph an edge may come from another branch. Its tail then goes first, while the vertex waits."""
    starts, degrees, _, neighbours, weights = lists
    steps = 0
    for first in depth_first:
        waiting[0] = first
        height = 0 if is_set[first] else 1
        while height:
            vertex = waiting[height - 1]
            end = descent.offsets[steps]
            is_ready = True
            for entry in range(starts[vertex], starts[vertex] + degrees[vertex]):
                if weights[entry, IN] == unreachable:
                    continue
                if not is_set[neighbours[entry]]:
                    waiting[height] = neighbours[entry]
                    height += 1
                    is_ready = False
                    break
                descent.tails[end] = neighbours[entry]
                descent.weights[end] = weights[entry, IN]
                end += 1
            if is_ready:
                descent.vertices[steps] = vertex
                steps += 1
                descent.offsets[steps] = end
                is_set[vertex] = True
                height -= 1


@kernel
def _mark_upward(descent: Descent, is_marked: Array) -> None:
    for step in range(len(descent.vertices) - 1, -1, -1):
        if is_marked[descent.vertices[step]]:
            for tail in descent.tails[descent.offsets[step] : descent.offsets[step + 1]]:
                is_marked[tail] = True
