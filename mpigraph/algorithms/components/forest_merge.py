"""Components by merging the ranks' spanning forests."""

import numpy as np

from mpigraph.algorithms.costs import Cost, Shape, log2
from mpigraph.algorithms.pointers import commonest
from mpigraph.arrays import Array, u64
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.graph import Graph
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.machine import prefetch
from mpigraph.kernels.unionfind import find, flatten, keep_forest, unite
from mpigraph.parallel.team import Team

_SAMPLED_EDGES = 2  # of each vertex, to find the giant component
_SAMPLING_DEGREE = 8  # below this mean degree, skipping the giant saves less than a second merge costs


def forest_merge(graph: Graph) -> Array:
    """Each rank finds a spanning forest of its own edges, and the forests are merged in pairs up a binary tree.

    Only the links between different ranks' trees travel. On a dense enough undirected graph, a first merge of two
    edges a vertex finds the giant component, whose other edges are then skipped (Sutton et al.'s Afforest).

    Work O((m/P + n) α); O(log P) rounds of at most n links; memory O((n + m)/P), and n words for merging.
    """
    lists = graph.outgoing()
    if graph.directed or graph.arc_count < _SAMPLING_DEGREE * graph.vertex_count:
        return _merge(lists, local_forest(graph))
    trees = np.arange(lists.slots, dtype=lists.neighbours.dtype)
    _link_sample(lists.lists, trees, _SAMPLED_EDGES)
    flatten(trees)
    labels = _merge(lists, trees)
    _link_outside(lists.lists, trees, labels, commonest(graph.team, labels), _SAMPLED_EDGES)
    flatten(trees)
    return _merge(lists, trees)


def forest_merge_cost(shape: Shape, ranks: int) -> Cost:
    own, ghosts = shape.order / ranks, shape.ghosts(ranks)
    sampled = not shape.directed and shape.degree >= _SAMPLING_DEGREE
    linked, shared = (2 * own, min(ghosts, own / 2)) if sampled else (shape.arcs / ranks / (2 - shape.directed), ghosts)
    steps = (2 if shape.mesh else 4) * linked + (2 + 2 * sampled) * (own + ghosts) + 10 * shared + 0.5 * shape.order
    rounds, held = (1 + sampled) * (6 + 2 * log2(ranks)), shape.order * shape.index_bytes + 32 * ghosts + 24 * own
    return Cost(0, steps, 16 * own, rounds, 2 * shape.index_bytes * shared, held)


def local_forest(graph: Graph) -> Array:
    """For each slot, the first slot that this rank's edges connect it to."""
    lists = graph.outgoing()
    trees = np.arange(lists.slots, dtype=lists.neighbours.dtype)
    _link_all(lists.lists, trees, graph.directed)
    flatten(trees)
    return trees


def _merge(lists: Adjacency, trees: Array) -> Array:
    """The first vertex of each own vertex's component, in the union of all ranks' forests."""
    merged = np.arange(lists.blocks.total, dtype=lists.vertex_of.dtype)  # union-find over the trees' roots
    if lists.team.size > 1:
        keep_forest(merged, _merge_in_pairs(lists.team, merged, _links(lists, trees)))
    labels = np.empty(lists.blocks.count, np.int64)
    _label(trees[lists.own], lists.vertex_of, merged, labels)
    return labels


def _links(lists: Adjacency, trees: Array) -> Array:
    """Pairs of roots whose trees share a vertex: a ghost in one, and the vertex itself in the other."""
    linked = np.zeros(lists.slots, bool)
    _mark_linked(trees, linked)
    linked[lists.own] = False
    ghosts = np.flatnonzero(linked)
    route = lists.blocks.route_sorted(vertices := lists.vertex_of[ghosts])
    arrived, their_roots = route.send(vertices), route.send(lists.vertex_of[trees[ghosts]])
    return np.column_stack([lists.vertex_of[trees[lists.own][arrived - lists.blocks.start]], their_roots])


def _merge_in_pairs(team: Team, merged: Array, links: Array) -> Array:
    """Reduce the ranks' links to one forest, and give it to all."""
    links, stride = links[: keep_forest(merged, links)], 1
    while stride < team.size and team.rank % (2 * stride) == 0:
        if team.rank + stride < team.size:
            theirs = team.receive(links.dtype, team.rank + stride).reshape(-1, 2)
            links = np.concatenate([links, theirs[: keep_forest(merged, theirs)]])
        stride *= 2
    if not team.is_root:
        team.send(links.reshape(-1), team.rank - stride)
    count = team.broadcast(np.array([len(links)]))[0]
    return team.broadcast(links if team.is_root else np.empty((count, 2), links.dtype))


@kernel
def _link_all(lists: Lists, trees: Array, directed: bool) -> None:
    offsets, neighbours, first = lists
    for row in range(len(offsets) - 1):
        root = find(trees, first + row)
        for arc in range(u64(offsets[row]), u64(offsets[row + 1])):
            if not directed and neighbours[arc] > first + row:
                break  # an undirected edge is linked from its later end
            if trees[neighbours[arc]] != root:
                other = find(trees, neighbours[arc])
                trees[max(root, other)] = min(root, other)
                root = min(root, other)


@kernel
def _link_sample(lists: Lists, trees: Array, sampled: int) -> None:
    offsets, neighbours, first = lists
    rows = len(offsets) - 1
    for row in range(rows):
        prefetch(neighbours, offsets[min(row + 16, rows)])
        for arc in range(offsets[row], min(offsets[row] + sampled, offsets[row + 1])):
            unite(trees, first + row, neighbours[arc])


@kernel
def _link_outside(lists: Lists, trees: Array, labels: Array, giant: int, sampled: int) -> None:
    offsets, neighbours, first = lists
    for row in range(len(labels)):
        if labels[row] != giant:
            for arc in range(offsets[row] + sampled, offsets[row + 1]):
                unite(trees, first + row, neighbours[arc])


@kernel
def _mark_linked(trees: Array, linked: Array) -> None:
    for slot in range(len(trees)):
        if trees[slot] != slot:
            linked[slot] = linked[trees[slot]] = True


@kernel
def _label(roots: Array, vertex_of: Array, merged: Array, labels: Array) -> None:
    for row in range(len(roots)):
        labels[row] = find(merged, vertex_of[roots[row]])
