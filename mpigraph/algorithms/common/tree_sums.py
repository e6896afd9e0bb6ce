"""Sums of the edges' columns along a tree of shortest paths."""

from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.common.along import Along
from mpigraph.algorithms.common.verifying import require
from mpigraph.arrays import Array, infinity
from mpigraph.parallel.partition import Blocks

_TOLERANCE = 1e-12  # relative to the sum of the absolute values along a path


class Tree(NamedTuple):
    blocks: Blocks
    parent: Array  # or -1
    is_reached: Array
    is_reversed: bool  # its edges lead from the children to their parents


def sums_along(tree: Tree, along: Along) -> dict[str, Array]:
    """With `infinity` for a vertex that is not reached. Collective.

    Each vertex knows the sum up to some ancestor, and doubles that stretch in each step. So floats are added in an
    order that depends on the tree alone. For depth d: work and bytes O((n/P) log d); O(log d) rounds; memory O(n/P).
    """
    sums = _of_last_edges(tree, along)
    _add_up(tree, list(sums.values()))
    return {title: np.where(tree.is_reached, column, infinity(column.dtype)) for title, column in sums.items()}


def _of_last_edges(tree: Tree, along: Along) -> dict[str, Array]:
    """Each vertex's value of the edge from its parent, or 0."""
    children = np.flatnonzero(tree.parent >= 0)
    ends = tree.parent[children], children + tree.blocks.start
    edges = along.edges.find(*(ends[::-1] if tree.is_reversed else ends))
    values = {title: np.zeros(tree.blocks.count, column.dtype) for title, column in along.columns.items()}
    for title, column in along.columns.items():
        values[title][children] = along.edges.blocks.fetch(column, edges)
    return values


def _add_up(tree: Tree, columns: list[Array]) -> None:
    blocks = tree.blocks
    ancestor = tree.parent.copy()
    going = np.flatnonzero(ancestor >= 0)
    while blocks.team.any(len(going)):
        above = ancestor[going]
        for column in columns:
            column[going] += blocks.fetch(column, above)
        ancestor[going] = further = blocks.fetch(ancestor, above)
        going = going[further >= 0]


def verify_sums_along(tree: Tree, along: Along, sums: dict[str, Array]) -> None:
    """For a verified tree: a root's sum is 0, and a child's is its parent's and that of the edge between them."""
    team, is_child = tree.blocks.team, tree.parent >= 0
    for title, values in _of_last_edges(tree, along).items():
        expected = np.where(tree.is_reached, values, infinity(values.dtype))
        expected[is_child] += tree.blocks.fetch(sums[title], tree.parent[is_child])
        is_wrong = sums[title] != expected
        if values.dtype.kind == "f":
            scale = np.abs(values)
            _add_up(tree, [scale])
            is_wrong[is_child] = ~(np.abs(sums[title][is_child] - expected[is_child]) <= _TOLERANCE * scale[is_child])
        require(team, is_wrong, f"a sum of {title} is not that of its vertex's path")
