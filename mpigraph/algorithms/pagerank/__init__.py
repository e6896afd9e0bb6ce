"""PageRank by power iteration.

A method takes the graph and returns a `Product` (see product.py), which passes the vertices' ranks along the edges.
All methods give the same bits.
"""

from mpigraph.algorithms import Methods
from mpigraph.algorithms.common.costs import share_hit
from mpigraph.parallel.grid_shapes import grid_shape

METHODS = Methods(__name__, {"1d": "blocks.product_1d", "2d": "grid.product_2d"})

_LEAST_RANKS_FOR_GRID = 16  # on fewer, it saves too little to repay moving the arcs
_SAVING_FOR_GRID = 1.1  # the same for the bytes of its 50 steps or so


def auto_method(order: float, arcs: int, ghosts: float, ranks: int) -> str:
    """The grid, where a rank's `ghosts` in 1-D blocks are more than the foreign ends of its arcs there would be."""
    is_grid_cheaper = ranks >= _LEAST_RANKS_FOR_GRID and ghosts > _SAVING_FOR_GRID * ends_on_grid(order, arcs, ranks)[1]
    return "2d" if is_grid_cheaper else "1d"


def ends_on_grid(order: float, arcs: float, ranks: int) -> tuple[float, float]:
    """The distinct tails and heads of a rank's arcs, if those lie at random; and how many of them are foreign."""
    ends = foreign_ends = 0.0
    for side in grid_shape(ranks):
        vertices = max(order * side / ranks, 1)  # that the ranks of one column, or one row, own
        with_arcs = vertices * share_hit(arcs / ranks / vertices)
        ends += with_arcs
        foreign_ends += with_arcs * (1 - 1 / side)
    return ends, foreign_ends
