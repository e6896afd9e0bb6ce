"""Breadth-first search on a 2-D grid of ranks, after Yoo et al."""

from mpigraph.algorithms.bfs.blocks import search_lists
from mpigraph.algorithms.bfs.top_down import top_down_cost
from mpigraph.algorithms.common.costs import Cost, Shape, share_hit
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph
from mpigraph.graph.shared_lists import checkerboard
from mpigraph.parallel.grid_shapes import grid_shape


def bfs_2d(graph: Graph, sources: Array, ceiling: int) -> tuple[Array, Array]:
    """Expand the frontier along the grid's columns, follow the arcs at hand, and fold the finds along its rows.

    While the frontier is wide, each rank looks for parents among its own arcs instead, and folds those. A rank talks to
    r + c - 2 others, not P - 1, and may run ahead as in `1d`. Work O(m/P + n/c); at most two rounds a level;
    O(n/r + n/c) bytes in all; memory O((n + m)/P).
    """
    return search_lists(checkerboard(graph), sources, ceiling, graph)


def bfs_2d_cost(shape: Shape, ranks: int) -> Cost:
    """A rank hears of the vertices in its grid column that have arcs here, and finds some of those in its grid row."""
    height, width = grid_shape(ranks)
    own = shape.order / ranks
    heard = own * (height - 1) * share_hit(shape.degree / height)
    found = own * (width - 1) * share_hit(shape.degree / width)
    if not shape.is_deep:  # most levels go bottom-up; the factors are fitted to counts
        heard, found = 0.15 * heard, 0.6 * found
    # Those counts are for arcs at random, so they are scaled by how many fewer leave their rank in this graph.
    random_cut = max(1 - 1 / ranks, 0.5)  # the floor keeps one rank from dividing by zero
    offers = (heard + found) * shape.cut(ranks) / random_cut
    search = top_down_cost(shape, ranks, offers)
    checkerboard_bytes = 2.5 * shape.list_bytes / ranks  # a rule of thumb
    more_rounds = search.rounds if shape.is_deep else 3 * shape.levels  # a level takes two, or four bottom-up
    return search + Cost(rounds=more_rounds, memory=checkerboard_bytes)
