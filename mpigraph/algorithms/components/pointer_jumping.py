"""Components by hooking and shortcutting, after Shiloach and Vishkin."""

import numpy as np

from mpigraph.algorithms.common.costs import EXCHANGE_STEPS, Cost, Shape, log2
from mpigraph.algorithms.common.pointers import shortcut
from mpigraph.algorithms.components.local import local_forest
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph
from mpigraph.kernels.bits import numbered
from mpigraph.kernels.unionfind import flatten, keep_forest


def pointer_jumping(graph: Graph) -> Array:
    """Hook each star's root to the lowest root that it touches, and jump pointers until all trees are stars again.

    A rank needs only a spanning forest of its own edges. The stars at least halve every two rounds. Work
    O(m/P + (n/P + ghosts) log n); O(log² n) rounds; O(ghosts · log n) bytes; memory O((n + m)/P) and n bits.
    """
    lists, blocks = graph.outgoing(), graph.blocks
    tree_of, parent = _trees_with_ghosts(graph), lists.vertex_of[lists.own].copy()
    while True:
        roots = lists.spread(parent)
        lowest = roots.copy()
        np.minimum.at(lowest, tree_of, roots)
        hooking = np.flatnonzero(lowest[tree_of] < roots)
        if not graph.team.any(len(hooking)):
            return parent.astype(np.int64)
        # One offer for each star, or the owner of a large one's root would hear of it from every slot.
        stars, (star_of,) = numbered(blocks.total, roots[hooking])
        offers = stars.astype(roots.dtype)
        np.minimum.at(offers, star_of, lowest[tree_of[hooking]])
        np.minimum.at(parent, *blocks.deliver(stars, offers))
        shortcut(blocks, parent)


def _trees_with_ghosts(graph: Graph) -> Array:
    """For each slot, the first slot that this rank's edges connect it to."""
    lists, local = graph.outgoing(), local_forest(graph)
    trees = np.arange(lists.slots, dtype=local.roots.dtype)
    trees[lists.own] = local.roots + trees.dtype.type(lists.first)
    keep_forest(trees, local.cut)
    flatten(trees)
    return trees


def pointer_jumping_cost(shape: Shape, ranks: int) -> Cost:
    """The ranks' own forests do most of the joining, so few passes are left."""
    slots, passes = shape.order / ranks + shape.ghosts(ranks), 1 + log2(ranks)
    if shape.is_deep and not shape.is_local:
        passes += log2(shape.levels)  # but where ids are scattered they join little
    steps = 1.5 * shape.arcs / ranks + passes * (5 * slots + 4 * EXCHANGE_STEPS)
    return Cost(0, steps, 16 * slots, 12 * passes, (3 + passes) * shape.index_bytes * shape.ghosts(ranks), 40 * slots)
