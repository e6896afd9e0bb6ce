"""PageRank by power iteration.

A method takes the graph and returns a `Product` (see product.py), which passes the vertices' ranks along the edges.
All methods give the same bits.
"""

import math

from mpigraph.algorithms import Methods

METHODS = Methods(__name__, {"1d": "blocks.product_1d", "2d": "grid.product_2d"})

_LEAST_RANKS_FOR_GRID = 16  # on a grid of 4 × 4, a rank exchanges values for under half of the vertices


def auto_method(order: int, ghosts: float, ranks: int) -> str:
    """The grid, where a rank's `ghosts` in 1-D blocks are more than its row and its column of the grid would hold."""
    is_grid_cheaper = ranks >= _LEAST_RANKS_FOR_GRID and ghosts > 2 * order / math.sqrt(ranks)
    return "2d" if is_grid_cheaper else "1d"
