"""Folding the trees that hang off an undirected graph into their roots, after Baglioni et al.

All shortest paths from such a tree pass its root. So only the *core* that remains is searched, and a vertex there
stands for its whole tree, as a source and as a target. What the paths add within the trees follows from their sizes.
"""

from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.betweenness.task import Task
from mpigraph.arrays import Array, i64
from mpigraph.graph.adjacency import Lists
from mpigraph.kernels.jit import kernel

_IN_CORE = -1


class Folding(NamedTuple):
    parent: Array  # for each vertex: the one that it is folded into, or _IN_CORE
    size: Array  # of its tree, itself included
    component_size: Array

    @property
    def stands_for(self) -> Array:
        """For each vertex, how many a search takes it for, as a float. That is none if it is folded."""
        return np.where(self.parent == _IN_CORE, self.size, 0.0)


def folding_of(task: Task) -> Folding:
    """Nothing is folded where a tree's vertices differ as sources: by direction, a limit, sampling or rounding."""
    order = task.order
    lists = task.graph.replica().lists
    folding = Folding(np.full(order, _IN_CORE), np.ones(order, np.int64), np.zeros(order, np.int64))
    if not (task.graph.directed or task.limit is not None or task.is_estimate or task.rounding_counts):
        _fold_leaves(lists, np.diff(lists.offsets), folding)
        _measure_components(lists, np.empty(order, np.int64), folding.component_size)
    return folding


def searched_sources(task: Task, folding: Folding) -> Array:
    has_edges = np.diff(task.graph.replica().lists.offsets) > 0
    return task.sources[((folding.parent == _IN_CORE) & has_edges)[task.sources]]


def flow_in_trees(task: Task, folding: Folding) -> Array | float:
    """For this rank's items, the ordered pairs whose paths pass them and were not counted in the core."""
    parent, size, component_size = folding
    is_folded = parent != _IN_CORE
    if not is_folded.any():
        return 0.0
    beyond = component_size - size  # the vertices outside a vertex's tree
    if task.of_edges:
        arcs = task.graph.outgoing().edges()
        crossing = (size * beyond).astype(np.float64)  # the edge to its parent, each way
        upward = np.where(parent[arcs.sources] == arcs.targets, crossing[arcs.sources], 0)
        return np.where(parent[arcs.targets] == arcs.sources, crossing[arcs.targets], upward)
    # Without a vertex, its component falls into its children's trees and the rest. Paths between two of those pass it.
    within_parts = beyond**2
    np.add.at(within_parts, parent[is_folded], size[is_folded] ** 2)
    return ((component_size - 1) ** 2 - within_parts)[task.items.start : task.items.stop].astype(np.float64)


@kernel
def _fold_leaves(lists: Lists, degrees: Array, folding: Folding) -> None:
    """A vertex with one neighbour left is folded into it, which may leave that one with only one in turn."""
    offsets, neighbours, _ = lists
    for first in range(len(degrees)):
        leaf = first
        while degrees[leaf] == 1:
            arc = offsets[leaf]
            while folding.parent[neighbours[arc]] != _IN_CORE:
                arc += 1
            stem = i64(neighbours[arc])
            folding.parent[leaf] = stem
            folding.size[stem] += folding.size[leaf]
            degrees[leaf] = 0
            degrees[stem] -= 1
            leaf = stem


@kernel
def _measure_components(lists: Lists, found: Array, component_size: Array) -> None:
    offsets, neighbours, _ = lists
    for first in range(len(found)):
        if component_size[first]:
            continue
        component_size[first] = 1  # any size marks a vertex as found
        found[0] = first
        scanned, count = 0, 1
        while scanned < count:
            vertex = found[scanned]
            scanned += 1
            for neighbour in neighbours[offsets[vertex] : offsets[vertex + 1]]:
                if not component_size[neighbour]:
                    component_size[neighbour] = 1
                    found[count] = neighbour
                    count += 1
        for vertex in found[:count]:
            component_size[vertex] = count
