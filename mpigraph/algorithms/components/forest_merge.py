"""Components by merging the ranks' spanning forests."""

import math

import numpy as np

from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.algorithms.common.pointers import commonest
from mpigraph.algorithms.components.local import local_forest, sampled_forest
from mpigraph.arrays import Array, spans
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.graph import Graph
from mpigraph.kernels.grouping import picked
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.unionfind import find, keep_forest
from mpigraph.parallel.route import Route
from mpigraph.parallel.team import Team

_SAMPLING_DEGREE = 8  # below this mean degree, skipping the giant saves less than a second merge costs


def forest_merge(graph: Graph) -> Array:
    """Each rank finds a spanning forest of its own edges, and the forests are merged in pairs up a binary tree.

    A rank learns its ghosts' trees, and then only links between trees travel. On a dense enough undirected graph, a
    first merge of two edges a vertex finds the giant component, whose other edges are then skipped (Sutton et al.'s
    Afforest).

    Work O((m/P + n log P) α); O(log P) rounds of at most n links; memory O((n + m)/P), and n words for merging.
    """
    team = graph.team
    lists = graph.any_way()
    is_sampled = graph.lists_both_ends and graph.arc_count >= _SAMPLING_DEGREE * graph.vertex_count
    local = sampled_forest(lists) if is_sampled else local_forest(graph)
    if team.size == 1 and not is_sampled:
        return local.roots.astype(np.int64)  # there is nothing to merge
    merged = local.roots if team.size == 1 else _with_trees_of_ghosts(lists, local.roots)
    _merge_in_pairs(team, merged, _as_vertices(lists, local.cut))
    labels = np.empty(graph.blocks.count, np.int64)
    _find_labels(merged, graph.blocks.start, labels)
    if is_sampled:
        # An edge that the sample has missed matters only if an end is outside the giant, and that end lists it.
        outside_giant = np.flatnonzero(labels != commonest(team, labels))
        has_joined_more = _merge_in_pairs(team, merged, _as_vertices(lists, _edges_of(lists, outside_giant)))
        if has_joined_more:
            _find_labels(merged, graph.blocks.start, labels)
    return labels


def _with_trees_of_ghosts(lists: Adjacency, own_roots: Array) -> Array:
    """A union-find array of all vertices, in which each one that has a slot points at the first of its tree."""
    tree_of = lists.spread(own_roots + own_roots.dtype.type(lists.blocks.start))
    if lists.slots == lists.blocks.total:
        return tree_of
    merged = np.arange(lists.blocks.total, dtype=tree_of.dtype)
    ghosts = lists.halo.ghost_values
    merged[ghosts(lists.vertex_of)] = ghosts(tree_of)
    merged[lists.blocks.start : lists.blocks.stop] = tree_of[lists.own]
    return merged


def _as_vertices(lists: Adjacency, pairs_of_slots: Array) -> Array:
    if lists.slots == lists.blocks.total:
        return pairs_of_slots
    return picked(lists.vertex_of, pairs_of_slots.reshape(-1)).reshape(-1, 2)


def forest_merge_cost(shape: Shape, ranks: int) -> Cost:
    """A merge passes on a link for each edge so far, until most trees are joined. The factors are fitted to counts."""
    own = shape.order / ranks
    ghosts = shape.ghosts(ranks)
    merges = (ranks - 1).bit_length()
    is_sampled = not shape.directed and shape.degree >= _SAMPLING_DEGREE
    edges, cut = _edges_taken(shape, ranks, is_sampled=is_sampled)
    trees = _trees_on_cut(shape, ranks, edges, cut)

    # The forest of a merge stands for the cut edges of 2^merge ranks. It grows with them, but levels off at `trees`.
    own_cut_edges = cut * edges / ranks
    links = sum(trees * -math.expm1(-own_cut_edges * 2**merge / trees) for merge in range(merges))

    steps_an_edge = 3 if shape.is_local or is_sampled else 6
    rounds = 4 + 2 * merges
    if is_sampled:
        rounds += 2 + merges  # to find the giant, and to merge again
    indices_held = shape.order + 4 * own_cut_edges + 4 * trees + ghosts
    return Cost(
        steps=steps_an_edge * edges / ranks + 2 * own + 5 * links + 0.3 * shape.order,
        filled=16 * own,
        rounds=rounds,
        bytes=shape.index_bytes * (ghosts + 2 * links),
        memory=shape.index_bytes * indices_held + 24 * own,
    )


def _edges_taken(shape: Shape, ranks: int, *, is_sampled: bool) -> tuple[float, float]:
    """An estimate of how many edges all ranks take for their forests, and of the share of those that leave a rank."""
    cut = shape.cut(ranks)
    if is_sampled:
        # The more neighbours a vertex has on its own rank, the likelier its two sampled edges are to stay there.
        return 2 * shape.order, cut * math.exp(-0.65 * shape.degree * (1 - cut))
    if shape.directed and not shape.mesh:
        return shape.arcs, cut
    return shape.arcs / 2, cut  # in a directed mesh too, as most roads run both ways


def _trees_on_cut(shape: Shape, ranks: int, edges: float, cut: float) -> float:
    """An estimate, of at least 1, of how many of the ranks' own trees touch an edge between ranks."""
    all_trees = shape.order * math.exp(-1.1 * edges * (1 - cut) / max(shape.order, 1))
    # Where few edges leave, most trees touch none.
    most_touched = 16 * cut**4 * edges + 0.008 * shape.ghosts(ranks) * ranks
    return min(all_trees, most_touched) + 1


def _edges_of(lists: Adjacency, rows: Array) -> Array:
    """All arcs from these rows, each as a pair of slots."""
    degrees = lists.offsets[rows + 1] - lists.offsets[rows]
    edges = np.empty((degrees.sum(), 2), lists.vertex_of.dtype)
    edges[:, 0] = np.repeat(rows + lists.first, degrees)
    edges[:, 1] = lists.neighbours[spans(lists.offsets[rows], degrees)]
    return edges


def _merge_in_pairs(team: Team, merged: Array, links: Array) -> bool:
    """Unite the trees at the ends of all ranks' links. Returns whether any were apart.

    After step k, a rank has a forest of the edges of the 2^k ranks up to itself. So each rank is the root of a binary
    tree of merges, and none has to wait for a broadcast.
    """
    parts = [_unite(merged, links)]  # of the forest, which is put together only if it has to be sent on
    distance = 1
    while distance < team.size:
        forest = np.concatenate(parts) if len(parts) > 1 else parts[0]
        receiver = (team.rank + distance) % team.size
        counts = np.zeros(team.size, np.int64)
        counts[receiver] = len(forest)
        links = Route(team, counts).send(forest)
        parts = [forest, _unite(merged, links)]
        distance *= 2
    return any(len(part) > 0 for part in parts)


def _unite(merged: Array, links: Array) -> Array:
    """Unite the trees that the links join. Returns the links that were needed, which overwrite the first ones."""
    needed = keep_forest(merged, links)
    return links[:needed]


@kernel
def _find_labels(merged: Array, start: int, labels: Array) -> None:
    """Label each row by its tree's root. Most paths are short, so three steps are taken without a test."""
    for row in range(len(labels)):
        labels[row] = find(merged, merged[merged[merged[start + row]]])
