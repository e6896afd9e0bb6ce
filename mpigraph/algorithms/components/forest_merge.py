"""Components by merging the ranks' spanning forests."""

import numpy as np

from mpigraph.algorithms.components.local import link_rows, local_forest, sampled_forest
from mpigraph.algorithms.costs import Cost, Shape, log2
from mpigraph.algorithms.pointers import commonest
from mpigraph.arrays import Array, u64
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.graph import Graph
from mpigraph.graph.halo import Border, vertex_in
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.unionfind import keep_forest, root_of
from mpigraph.parallel.route import Route
from mpigraph.parallel.team import Team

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
    trees = sampled_forest(lists)
    labels = _merge(lists, trees)
    link_rows(lists, trees, np.flatnonzero(labels != commonest(graph.team, labels)))
    return _merge(lists, trees)


def forest_merge_cost(shape: Shape, ranks: int) -> Cost:
    own, ghosts = shape.order / ranks, shape.ghosts(ranks)
    sampled = not shape.directed and shape.degree >= _SAMPLING_DEGREE
    linked, shared = (2 * own, min(ghosts, own / 2)) if sampled else (shape.arcs / ranks / (2 - shape.directed), ghosts)
    steps = (2 if shape.mesh else 4) * linked + (2 + 2 * sampled) * (own + ghosts) + 10 * shared + 0.5 * shape.order
    rounds, held = (1 + sampled) * (6 + 2 * log2(ranks)), shape.order * shape.index_bytes + 32 * ghosts + 24 * own
    return Cost(0, steps, 16 * own, rounds, 2 * shape.index_bytes * shared, held)


def _merge(lists: Adjacency, trees: Array) -> Array:
    """The first vertex of each own vertex's component, in the union of all ranks' forests."""
    labels = np.empty(lists.blocks.count, np.int64)
    merged = np.arange(lists.blocks.total if lists.team.size > 1 else 0, dtype=trees.dtype)  # sets of the trees' roots
    if lists.team.size > 1:
        _merge_in_pairs(lists.team, merged, _links(lists, trees))
    _label(trees[lists.own], lists.blocks.start - lists.first, merged, labels)
    return labels


def _links(lists: Adjacency, trees: Array) -> Array:
    """Pairs of roots whose trees share a vertex: a ghost in one, and the vertex itself in the other."""
    border = lists.halo.new_border()
    ghosts = np.empty((lists.slots - lists.blocks.count + 1, 2), trees.dtype)
    ghosts = ghosts[: _list_ghosts(trees, border, ghosts)]
    links = lists.blocks.route_sorted(ghosts[:, 0]).send(ghosts)
    _name_roots(trees, border, links)
    return links


def _merge_in_pairs(team: Team, merged: Array, links: Array) -> None:
    """Unite all ranks' links. After step k, a rank has a forest of those of the 2^k ranks up to itself.

    So each rank is the root of a binary tree of merges, and none has to wait for a broadcast.
    """
    arrived, forest, distance = links, links[:0], 1
    while distance < team.size:
        forest = np.concatenate([forest, arrived[: keep_forest(merged, arrived)]])
        counts = np.zeros(team.size, np.int64)
        counts[(team.rank + distance) % team.size] = len(forest)
        arrived = Route(team, counts).send(forest)
        distance *= 2
    keep_forest(merged, arrived)


@kernel
def _list_ghosts(trees: Array, border: Border, ghosts: Array) -> int:
    """For each ghost that is in a tree, a row of its vertex and that of the tree's root. Returns how many."""
    count, shift = 0, border.start - border.first
    for start, stop in ((0, border.first), (border.first + border.rows, len(trees))):
        for slot in range(start, stop):
            ghosts[u64(count), 0] = vertex_in(border, slot)
            ghosts[u64(count), 1] = trees[slot] + shift
            count += trees[slot] != slot
    return count


@kernel
def _name_roots(trees: Array, border: Border, links: Array) -> None:
    """Replace the own vertex that opens each link by the root of its tree."""
    shift = border.start - border.first
    for link in range(len(links)):
        links[link, 0] = trees[u64(links[link, 0] - shift)] + shift


@kernel
def _label(roots: Array, shift: int, merged: Array, labels: Array) -> None:
    for row in range(len(roots)):
        root = roots[row] + shift
        labels[row] = root_of(merged, root) if len(merged) else root
