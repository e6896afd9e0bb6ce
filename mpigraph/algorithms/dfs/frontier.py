"""Priority-first search on one rank: a heap holds the frontier, and the user's rule gives the priorities."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.llp.advance import as_values
from mpigraph.arrays import Array, sum_type
from mpigraph.graph.graph import Graph, Replica
from mpigraph.kernels.heap import Heap, empty_heap, promote, remove_first
from mpigraph.kernels.jit import kernel

Priority = Callable[[Array, Array, Array], Any]

_NO_VERTEX = -1


class SearchTree(NamedTuple):
    """The outcome of a search, with an item for each vertex."""

    visited: Array  # the number of its visit, or -1
    priority: Array  # the lowest that it was offered, or inf
    parent: Array  # the vertex that offered it, or -1


def search(whole: Replica, names: Array, sources: Array, rule: Priority) -> SearchTree:
    """The loop stays in Python, as it calls the rule at each visit."""
    offsets, neighbours, _ = whole.lists
    order = len(names)
    visited, parent = np.full((2, order), -1)
    priority = np.full(order, np.inf)
    frontier = empty_heap(priority, ties=np.zeros(order, np.uint8))
    size, vertex = _offer_and_take(frontier, 0, sources, np.zeros(len(sources)), _NO_VERTEX, parent)
    visits = 0
    while vertex != _NO_VERTEX:
        visited[vertex] = visits
        visits += 1
        start, stop = offsets[vertex], offsets[vertex + 1]
        arcs = start + np.flatnonzero(visited[neighbours[start:stop]] < 0)
        targets = neighbours[arcs].astype(np.int64)
        offers = apply_rule(rule, np.full(len(arcs), priority[vertex]), whole.weights[arcs], names[targets])
        size, vertex = _offer_and_take(frontier, size, targets, offers, vertex, parent)
    return SearchTree(visited, priority, parent)


def apply_rule(rule: Priority, reached: Array, weights: Array, names: Array) -> Array:
    """The priority that each of some edges offers, as a float. The rule is never called with empty arrays."""
    if len(names) == 0:
        return np.empty(0)
    offers = rule(reached, weights.astype(sum_type(weights.dtype)), names)
    return as_values(offers, np.dtype(float), len(names)).copy()


def names_for_rule(graph: Graph, positions: Array) -> Array:
    """The names at these positions as a NumPy array, even if they are text. Collective."""
    names = graph.names.take(positions)
    return names if isinstance(names, np.ndarray) else names.to_numpy(zero_copy_only=False)


@kernel
def _offer_and_take(
    frontier: Heap, size: int, targets: Array, offers: Array, source: int, parent: Array
) -> tuple[int, int]:
    """Make one vertex's offers, and take the best vertex off the frontier. Returns the new size, and that vertex."""
    for i, target in enumerate(targets):
        if offers[i] < frontier.keys[target]:
            frontier.keys[target] = offers[i]
            parent[target] = source
            size = promote(frontier, size, target)
    if size == 0:
        return 0, _NO_VERTEX
    best = frontier.items[0]
    return remove_first(frontier, size), best
