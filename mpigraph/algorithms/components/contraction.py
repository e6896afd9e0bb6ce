"""Components by contracting stars into super-vertices."""

import numpy as np

from mpigraph.algorithms.common.costs import EXCHANGE_STEPS, Cost, Shape, log2
from mpigraph.algorithms.common.pointers import shortcut
from mpigraph.arrays import Array
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.build import build_adjacency
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph


def contraction(graph: Graph) -> Array:
    """Hook every vertex to a neighbour, jump pointers to stars, rename the edges, and drop the redundant ones.

    Every star has two vertices or more, so there are O(log n) iterations. Work O((n + m)/P · log n); O(log² n)
    rounds; O(m/P) bytes an iteration; memory O((n + m)/P) and n bits.
    """
    lists, blocks = graph.either_way(), graph.blocks
    parent = lists.vertex_of[lists.own].copy()
    while graph.team.any(len(lists.neighbours)):
        shortcut(blocks, parent, _hook(lists, parent))
        star = lists.spread(parent)
        arcs = Edges(np.repeat(parent, lists.degrees()), star[lists.neighbours])
        lists = build_adjacency(blocks, arcs.select(arcs.sources != arcs.targets))
    shortcut(blocks, parent)
    return parent.astype(np.int64)


def contraction_cost(shape: Shape, ranks: int) -> Cost:
    """On a mesh the edges halve each time; otherwise most survive two iterations, and then few."""
    arcs, own, iterations = shape.arcs / ranks, shape.order / ranks, log2(shape.order) / (2 if shape.mesh else 5)
    moved = arcs * (0.5 if shape.mesh else 1.5)
    sent = 8 * shape.ghosts(ranks) + 8 * moved * shape.cut(ranks)
    steps = 2 * arcs + 3 * moved + iterations * (4 * own + 10 * EXCHANGE_STEPS)
    return Cost(0, steps, 17 * arcs, 25 * iterations, sent, 25 * arcs + 32 * own)


def _hook(lists: Adjacency, parent: Array) -> Array:
    """A vertex takes its first neighbour as parent if that is lower, or else if no vertex has taken it.

    So each star's root is its first vertex. Returns the rows that have neighbours.
    """
    rows = np.flatnonzero(lists.degrees()).astype(parent.dtype)
    first = lists.vertex_of[lists.neighbours[lists.offsets[rows]]]
    lower = first < parent[rows]
    has_child = np.zeros(len(parent), bool)
    has_child[lists.blocks.deliver(first[lower])[0]] = True
    hooks = lower | ~has_child[rows]
    parent[rows[hooks]] = first[hooks]
    return rows
