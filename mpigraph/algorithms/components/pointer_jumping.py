"""Components by hooking and shortcutting, after Shiloach and Vishkin."""

import numpy as np

from mpigraph.algorithms.common.costs import EXCHANGE_STEPS, Cost, Shape, log2
from mpigraph.algorithms.common.pointers import shortcut
from mpigraph.algorithms.components.local import local_forest
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph
from mpigraph.kernels.unionfind import flatten, keep_forest

_JOINING_DEGREE = 8  # below it, the ranks' own forests of scattered ids join little


def pointer_jumping(graph: Graph) -> Array:
    """Hook each star's root to the lowest root that it touches, and jump pointers until all trees are stars again.

    A rank needs only a spanning forest of its own edges. The stars at least halve every two rounds. Work
    O(m/P + (n/P + ghosts) log n); O(log² n) rounds; O(ghosts · log n) bytes; memory O((n + m)/P).
    """
    blocks = graph.blocks
    lists = graph.any_way()
    tree_of = _trees_with_ghosts(graph)
    parent = lists.vertex_of[lists.own].copy()
    while True:
        # The stars that meet in one of this rank's trees all touch each other, so each may hook to the lowest.
        root_of = lists.spread(parent)
        lowest_in_tree = root_of.copy()
        np.minimum.at(lowest_in_tree, tree_of, root_of)
        hooking = np.flatnonzero(lowest_in_tree[tree_of] < root_of)
        if not graph.team.any(len(hooking)):
            return parent.astype(np.int64)
        blocks.combine(parent, root_of[hooking], lowest_in_tree[tree_of[hooking]], np.minimum)
        shortcut(blocks, parent)


def _trees_with_ghosts(graph: Graph) -> Array:
    """For each slot, the first slot that this rank's edges connect it to."""
    lists = graph.any_way()
    local = local_forest(graph)
    tree_of = np.arange(lists.slots, dtype=local.roots.dtype)
    tree_of[lists.own] = local.roots + tree_of.dtype.type(lists.first)
    keep_forest(tree_of, local.cut)
    flatten(tree_of)
    return tree_of


def pointer_jumping_cost(shape: Shape, ranks: int) -> Cost:
    """The ranks' own forests do most of the joining, so few passes are left. The factors are rough estimates."""
    slots = shape.order / ranks + shape.ghosts(ranks)
    passes = 2.0
    rounds_a_pass = 10 + 2 * log2(ranks)
    if shape.degree < _JOINING_DEGREE and not shape.is_local:
        passes += log2(shape.levels) * (1 - shape.degree / _JOINING_DEGREE)
        rounds_a_pass += 6 * log2(ranks)  # for longer chains of pointers
    forest_steps = 1.5 * shape.arcs / ranks
    steps_a_pass = 5 * slots + 4 * EXCHANGE_STEPS
    return Cost(
        steps=forest_steps + passes * steps_a_pass,
        filled=16 * slots,
        rounds=rounds_a_pass * passes,
        bytes=(2 + passes) * shape.index_bytes * shape.busy_ghosts(ranks),
        memory=40 * slots,
    )
