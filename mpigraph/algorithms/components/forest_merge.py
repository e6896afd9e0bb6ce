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
    team, lists = graph.team, graph.outgoing()
    is_sampled = not graph.directed and graph.arc_count >= _SAMPLING_DEGREE * graph.vertex_count
    local = sampled_forest(lists) if is_sampled else local_forest(graph)
    # Each slot's tree, named by its first vertex, and a union-find array over such names.
    if team.size == 1:
        tree_of = merged = local.roots
    else:
        tree_of = lists.spread(local.roots + local.roots.dtype.type(graph.blocks.start))
        merged = np.arange(graph.vertex_count, dtype=tree_of.dtype)
    _merge_in_pairs(team, merged, tree_of, local.cut)
    labels = np.empty(graph.blocks.count, np.int64)
    _label(tree_of[lists.own], merged, labels)
    if is_sampled:
        outside = np.flatnonzero(labels != commonest(team, labels))
        if _merge_in_pairs(team, merged, tree_of, _edges_of(lists, outside)):
            _label(tree_of[lists.own], merged, labels)
    return labels


def forest_merge_cost(shape: Shape, ranks: int) -> Cost:
    """A step passes on a link for each edge so far, until most trees are joined. The factors are fitted to counts."""
    own, ghosts, steps = shape.order / ranks, shape.ghosts(ranks), (ranks - 1).bit_length()
    is_sampled = not shape.directed and shape.degree >= _SAMPLING_DEGREE
    edges, cut = shape.arcs / (1 if shape.directed else 2), shape.cut(ranks)
    if is_sampled:
        edges, cut = 2 * shape.order, cut * math.exp(-0.65 * shape.degree * (1 - cut))
    elif shape.directed and shape.mesh:
        edges /= 2  # most roads run both ways
    trees = shape.order * math.exp(-1.1 * edges * (1 - cut) / max(shape.order, 1))
    trees = min(trees, 16 * cut**4 * edges + 0.008 * ghosts * ranks) + 1  # where few edges leave, most trees touch none
    links = sum(trees * -math.expm1(-cut * edges / ranks * 2**step / trees) for step in range(steps))
    return Cost(
        steps=(3 if shape.is_local or is_sampled else 6) * edges / ranks + 2 * own + 5 * links + 0.3 * shape.order,
        filled=16 * own,
        rounds=4 + (2 + is_sampled) * steps + 2 * is_sampled,
        bytes=shape.index_bytes * (ghosts + 2 * links),
        memory=shape.index_bytes * (shape.order + 4 * cut * edges / ranks + 4 * trees + ghosts) + 24 * own,
    )


def _edges_of(lists: Adjacency, rows: Array) -> Array:
    """As rows of two slots."""
    degrees = lists.offsets[rows + 1] - lists.offsets[rows]
    edges = np.empty((degrees.sum(), 2), lists.vertex_of.dtype)
    edges[:, 0] = np.repeat(rows + lists.first, degrees)
    edges[:, 1] = lists.neighbours[spans(lists.offsets[rows], degrees)]
    return edges


def _merge_in_pairs(team: Team, merged: Array, tree_of: Array, edges: Array) -> bool:
    """Unite the trees at the ends of all ranks' edges. False if none were apart.

    After step k, a rank has a forest of the edges of the 2^k ranks up to itself. So each rank is the root of a binary
    tree of merges, and none has to wait for a broadcast.
    """
    links = picked(tree_of, edges.reshape(-1)).reshape(-1, 2)
    forests, distance = [links[: keep_forest(merged, links)]], 1
    while distance < team.size:
        forest = np.concatenate(forests) if len(forests) > 1 else forests[0]
        counts = np.zeros(team.size, np.int64)
        counts[(team.rank + distance) % team.size] = len(forest)
        links = Route(team, counts).send(forest)
        forests = [forest, links[: keep_forest(merged, links)]]
        distance *= 2
    return any(map(len, forests))


@kernel
def _label(trees: Array, merged: Array, labels: Array) -> None:
    for row in range(len(trees)):
        labels[row] = find(merged, merged[merged[trees[row]]])
