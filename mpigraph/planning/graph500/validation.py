"""The specification's five rules. They are checked against the input tuples, and in their ids, without the Graph."""

from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.common.verifying import outside, require, roots_of
from mpigraph.arrays import Array, index_type
from mpigraph.engine.scanning import ahead_in
from mpigraph.graph.edges import Edges
from mpigraph.graph.halo import Halo
from mpigraph.kernels.bits import numbered
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import prefetch
from mpigraph.parallel.partition import Blocks

NO_PARENT = -1
_LABEL = np.dtype([("distance", np.float64), ("parent", np.int64)])  # side by side, so that an end costs one cache miss
_JOINED, _TIGHT = 1, 2  # how well a tuple bears out a vertex's parent: it joins the two; and it gives the distance too


class Tree(NamedTuple):
    """An item for each id of a rank's block. The root is its own parent."""

    root: int
    parent: Array
    distance: Array  # as a float; any value where there is no parent


class Validator:
    """For the ids of `blocks`. Every method is collective."""

    def __init__(self, blocks: Blocks, tuples: Edges) -> None:
        self.blocks = blocks
        self._weights = tuples.weights
        mine = blocks.mine().astype(index_type(blocks.total))
        ids, (self._starts, self._ends, _) = numbered(blocks.total, tuples.sources, tuples.targets, mine)
        self._halo = Halo(blocks, ids)

    def validate(self, tree: Tree, *, weighted: bool) -> int:
        """Raises VerificationError, or returns the number of tuples in the tree's component."""
        team, halo = self.blocks.team, self._halo
        self._require_a_tree(tree)
        labels = np.empty(self.blocks.count, _LABEL)
        labels["distance"], labels["parent"] = tree.distance, tree.parent
        support = np.zeros(len(halo.vertex_of), np.uint8)
        weights = self._weights if weighted else None
        inside, too_long, leaving = _scan(
            self._starts, self._ends, weights, halo.vertex_of, halo.spread(labels), support
        )
        supported = np.flatnonzero(support)
        np.maximum.at(support, *halo.push(supported[outside(supported, halo.own.start, halo.own.stop)], support))

        of_children = support[halo.own][(tree.parent != NO_PARENT) & (self.blocks.mine() != tree.root)]
        require(team, of_children < _JOINED, "rule 5: no input edge joins a vertex to its parent")
        require(team, of_children < _TIGHT, "rule 2: a tree edge does not give the difference of its ends' distances")
        require(team, too_long, "rule 3: the ends of an input edge lie too far apart")
        require(team, leaving, "rule 4: the tree does not span its component")
        return team.sum(inside)

    def _require_a_tree(self, tree: Tree) -> None:
        blocks = self.blocks
        is_root = blocks.mine() == tree.root
        is_reached = tree.parent != NO_PARENT
        require(blocks.team, outside(tree.parent, NO_PARENT, blocks.total), "rule 1: a parent is no vertex")
        is_no_start = (tree.parent != tree.root) | (tree.distance != 0)
        require(blocks.team, is_root & is_no_start, "rule 1: the root is not its own parent, at distance 0")
        tops = roots_of(blocks, np.where(is_reached, tree.parent, blocks.mine()))
        require(blocks.team, is_reached & (tops != tree.root), "rule 1: the parents do not all lead to the root")


@kernel
def _scan(
    starts: Array, ends: Array, weights: Array | None, ids: Array, labels: Array, support: Array
) -> tuple[int, int, int]:
    """Counts the tuples that lie inside the tree, those of them that are shortcuts, and those that leave it."""
    inside = too_long = leaving = 0
    for place in range(len(starts)):
        prefetch(labels, ahead_in(starts, place))
        prefetch(labels, ahead_in(ends, place))
        start, end = starts[place], ends[place]
        ends_reached = (labels[start].parent != NO_PARENT) + (labels[end].parent != NO_PARENT)
        leaving += ends_reached == 1
        if ends_reached == 2:
            weight = 1.0 if weights is None else np.float64(weights[place])
            inside += 1
            too_long += _follow(start, end, weight, ids, labels, support)
            too_long += _follow(end, start, weight, ids, labels, support)
    return inside, too_long, leaving


@inline
def _follow(tail: int, head: int, weight: float, ids: Array, labels: Array, support: Array) -> bool:
    """Note what the edge does for the head's parent. True if it would shorten the head's distance."""
    offered = labels[tail].distance + weight
    if labels[head].parent == ids[tail]:
        support[head] = max(support[head], _TIGHT if offered == labels[head].distance else _JOINED)
    return offered < labels[head].distance
