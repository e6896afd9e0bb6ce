"""Each cluster must be a branch of the forest's dendrogram. That no other choice is more stable is not checked."""

import numpy as np

from mpigraph.algorithms.common.verifying import outside, require
from mpigraph.arrays import Array
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph


def verify_clusters(graph: Graph, forest: Edges, labels: Array, min_size: int, cut: float | None) -> None:
    team, blocks = graph.team, graph.blocks
    require(team, outside(labels, -1, blocks.mine() + 1), "a cluster is not named by its first vertex")
    members = labels[labels >= 0]
    sizes = blocks.sums(members, np.ones_like(members))
    is_name = sizes > 0
    require(team, is_name & (labels != blocks.mine()), "a cluster is named by a vertex outside it")
    require(team, is_name & (sizes < min_size), "a cluster is too small")

    assert forest.weights is not None
    ends = np.concatenate([blocks.fetch(labels, forest.sources), blocks.fetch(labels, forest.targets)])
    weights = np.tile(forest.weights.astype(np.float64), 2)
    is_inner = (ends >= 0) & (ends == np.roll(ends, len(forest)))
    inner_ends = blocks.sums(ends[is_inner], np.ones_like(ends[is_inner]))
    require(team, is_name & (inner_ends != 2 * (sizes - 1)), "a cluster is not connected in the forest")

    is_exit = (ends >= 0) & ~is_inner
    heaviest_inner, lightest_exit = np.zeros(blocks.count), np.full(blocks.count, np.inf)
    blocks.combine(heaviest_inner, ends[is_inner], weights[is_inner], np.maximum)
    blocks.combine(lightest_exit, ends[is_exit], weights[is_exit], np.minimum)
    height = heaviest_inner if cut is None else cut
    is_branch = (heaviest_inner <= height) & (height < lightest_exit)
    require(team, is_name & ~is_branch, "a cluster is no branch of the dendrogram, or does not end at the cut")
