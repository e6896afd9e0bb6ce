"""Breadth-first search on a 2-D grid of ranks, after Yoo et al."""

import math

from mpigraph.algorithms.bfs.top_down import Limits, TopDown, top_down_cost
from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.arrays import Array
from mpigraph.graph.checkerboard import checkerboard
from mpigraph.graph.graph import Graph
from mpigraph.parallel.partition import grid_shape


def bfs_2d(graph: Graph, sources: Array, ceiling: int) -> tuple[Array, Array]:
    """Expand the frontier along the grid's columns, follow the arcs at hand, and fold the finds along its rows.

    A rank talks to r + c - 2 others, not P - 1, and may run ahead as in `1d`. Work
    O(m/P + n/c); at most two rounds a level; O(n/r + n/c) bytes in all; memory O((n + m)/P).
    """
    top_down = TopDown(checkerboard(graph), Limits(ceiling))
    top_down.start(sources)
    top_down.expand_while_narrow()
    return top_down.outcome()


def bfs_2d_cost(shape: Shape, ranks: int) -> Cost:
    """A rank hears of the vertices in its grid column that have arcs here, and finds some of those in its grid row."""
    (height, width), own = grid_shape(ranks), shape.order / ranks
    heard = own * (height - 1) * -math.expm1(-shape.degree / height)
    found = own * (width - 1) * -math.expm1(-shape.degree / width)
    search = top_down_cost(shape, ranks, (heard + found) * shape.cut(ranks) / max(1 - 1 / ranks, 0.5))
    return search + Cost(rounds=search.rounds, memory=2.5 * shape.list_bytes / ranks)
