"""Breadth-first search as a lattice-linear predicate."""

import numpy as np

from mpigraph.algorithms.bfs.parents import parents_of
from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.algorithms.llp.advance import advance, advance_cost
from mpigraph.arrays import INT64_MAX, Array
from mpigraph.graph.graph import Graph


def bfs_llp(graph: Graph, sources: Array, ceiling: int) -> tuple[Array, Array]:
    """An edge demands that its target be at most one level below its source.

    Work O((n + m)/P); a round for each level; O(ghosts) bytes; memory O((n + m)/P).
    """
    unreached = min(ceiling, graph.vertex_count)  # not the largest int64, to which the rule could not add 1
    start = np.where(np.isin(graph.blocks.mine(), sources), 0, unreached)
    level, _ = advance(graph.outgoing(), start, lambda level, _: level + 1, up=False, max_rounds=unreached)
    level[level == unreached] = INT64_MAX
    return level, parents_of(graph, sources, level, hops=True)


def bfs_llp_cost(shape: Shape, ranks: int) -> Cost:
    return advance_cost(shape, ranks, 2)  # each vertex is taken to advance twice
