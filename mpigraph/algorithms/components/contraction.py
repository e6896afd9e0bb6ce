"""Components by contracting stars into super-vertices."""

import numpy as np

from mpigraph.algorithms.common.costs import EXCHANGE_STEPS, Cost, Shape, log2
from mpigraph.algorithms.common.pointers import shortcut
from mpigraph.arrays import Array, distinct
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.build import build_adjacency
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph


def contraction(graph: Graph) -> Array:
    """Hook every vertex to a neighbour, jump pointers to stars, rename the edges, and drop the redundant ones.

    Every star has two vertices or more, so there are O(log n) iterations. Work O((n + m)/P · log n); O(log² n)
    rounds; O(m/P) bytes an iteration; memory O((n + m)/P) and n bits.
    """
    blocks = graph.blocks
    lists = graph.either_way()
    parent = lists.vertex_of[lists.own].copy()
    while graph.team.any(len(lists.neighbours)):
        shortcut(blocks, parent, _hook(lists, parent))
        star_of = lists.spread(parent)
        arcs = Edges(np.repeat(parent, lists.degrees()), star_of[lists.neighbours])
        lists = build_adjacency(blocks, arcs.select(arcs.sources != arcs.targets))
    # A vertex still points at the root of its first star, which may have joined others since.
    shortcut(blocks, parent)
    return parent.astype(np.int64)


def contraction_cost(shape: Shape, ranks: int) -> Cost:
    """On a mesh the edges halve each time; otherwise most survive two iterations, and then few.

    The factors are rough estimates.
    """
    own = shape.order / ranks
    arcs = shape.arcs / ranks
    if shape.mesh:
        iterations = log2(shape.order) / 2
        moved_arcs = 0.5 * arcs
    else:
        iterations = log2(shape.order) / 5
        moved_arcs = 1.5 * arcs
    steps_an_iteration = 4 * own + 10 * EXCHANGE_STEPS
    return Cost(
        steps=2 * arcs + 3 * moved_arcs + iterations * steps_an_iteration,
        filled=17 * arcs,
        rounds=25 * iterations,
        bytes=8 * shape.ghosts(ranks) + 8 * moved_arcs * shape.cut(ranks),
        memory=25 * arcs + 32 * own,
    )


def _hook(lists: Adjacency, parent: Array) -> Array:
    """A vertex takes its first neighbour as parent if that is lower, or else if no vertex has taken it.

    So each star's root is its first vertex. Returns the rows that have neighbours.
    """
    rows = np.flatnonzero(lists.degrees()).astype(parent.dtype)
    first_neighbour = lists.vertex_of[lists.neighbours[lists.offsets[rows]]]
    is_lower = first_neighbour < parent[rows]  # a vertex with edges left is a root, and so its own parent
    (taken,) = lists.blocks.deliver(distinct(first_neighbour[is_lower]))
    has_child = np.zeros(len(parent), bool)
    has_child[taken] = True
    hooks = is_lower | ~has_child[rows]
    parent[rows[hooks]] = first_neighbour[hooks]
    return rows
