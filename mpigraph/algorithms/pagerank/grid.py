"""PageRank's product on the 2-D grid: arc u → v lies in the grid column of u's owner and the grid row of v's."""

import numpy as np

from mpigraph.algorithms.common.costs import EXCHANGE_STEPS, Cost, Shape, share_hit
from mpigraph.algorithms.pagerank.product import TYPICAL_STEPS, Owners, Product, pushed
from mpigraph.arrays import Array
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.bands import in_bands
from mpigraph.graph.build import send_arcs, sort_arcs
from mpigraph.graph.graph import Graph, layout
from mpigraph.kernels.bits import numbered
from mpigraph.parallel.partition import Grid, grid_shape
from mpigraph.parallel.route import Route


class _GridBlock:
    """This rank's arcs, whose tails and heads are numbered apart, and the owners of both."""

    def __init__(self, graph: Graph) -> None:
        blocks = graph.blocks
        grid = Grid(graph.team)
        arcs = graph.outgoing().edges()
        send_arcs(Route.to(grid.column, blocks.owners(arcs.targets) // grid.width), arcs)
        tails, (arcs.sources,) = numbered(blocks.total, arcs.sources)
        heads, (arcs.targets,) = numbered(blocks.total, arcs.targets)
        offsets, neighbours, weights = sort_arcs(arcs, base=0, rows=len(tails), columns=len(heads))
        self.bands, self.weights = in_bands(Lists(offsets, neighbours, first=0), weights, len(heads))
        self.owners_of_tails = Owners(blocks, tails)
        self.owners_of_heads = Owners(blocks, heads)


@layout
def _pagerank_block(graph: Graph) -> _GridBlock:
    return _GridBlock(graph)


def product_2d(graph: Graph) -> Product:
    """Shares spread down the grid's columns, and the partial sums are folded along its rows to their owners.

    For each step on an r × c grid: work O(m/P + n/r + n/c); three rounds; O(n/r + n/c) bytes, from r + c partners.
    Memory O(m/P + n/r + n/c).
    """
    block = _pagerank_block(graph)

    def product(shares: Array) -> Array:
        partial_sums = pushed(block.bands, block.weights, block.owners_of_tails.fetch(shares))
        sums = np.zeros(len(shares), np.int64)
        block.owners_of_heads.add_to(sums, partial_sums)
        return sums

    return product


def product_2d_cost(shape: Shape, ranks: int) -> Cost:
    """The plain numbers in this formula are rules of thumb."""
    ends = foreign_ends = 0.0
    for side in grid_shape(ranks):
        vertices = max(shape.order * side / ranks, 1)  # that the ranks of one column, or one row, own
        with_arcs = vertices * share_hit(shape.arcs / ranks / vertices)
        ends += with_arcs
        foreign_ends += with_arcs * min(1 - 1 / side, shape.cut(ranks))
    steps = (0.5 * shape.arcs + 2 * shape.order) / ranks + 2 * ends + EXCHANGE_STEPS / 2
    return Cost(
        steps=TYPICAL_STEPS * steps,
        rounds=3 * TYPICAL_STEPS,
        bytes=8 * TYPICAL_STEPS * foreign_ends,
        memory=(1.5 * shape.list_bytes + 56 * shape.order) / ranks + 32 * ends,
    )
