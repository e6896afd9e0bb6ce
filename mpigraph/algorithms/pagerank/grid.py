"""PageRank's product on the 2-D grid: arc u → v lies in the grid column of u's owner and the grid row of v's."""

from mpigraph.algorithms.common.costs import EXCHANGE_STEPS, Cost, Shape
from mpigraph.algorithms.pagerank import ends_on_grid
from mpigraph.algorithms.pagerank.product import TYPICAL_STEPS, ArcBlock, Product
from mpigraph.graph.graph import Graph, layout
from mpigraph.graph.shared_lists import arcs_on_grid


@layout
def _pagerank_block(graph: Graph) -> ArcBlock:
    return ArcBlock(graph.blocks, arcs_on_grid(graph, weighted=True))


def product_2d(graph: Graph) -> Product:
    """Shares spread down the grid's columns, and the partial sums are folded along its rows to their owners.

    For each step on an r × c grid: work O(m/P + n/r + n/c); three rounds; O(n/r + n/c) bytes, from r + c partners.
    Memory O(m/P + n/r + n/c).
    """
    return _pagerank_block(graph).product


def product_2d_cost(shape: Shape, ranks: int) -> Cost:
    """The plain numbers in this formula are rules of thumb."""
    ends, foreign_ends = ends_on_grid(shape.order, shape.arcs, ranks)
    foreign_ends = min(foreign_ends, ends * shape.cut(ranks))
    steps = (0.5 * shape.arcs + 2 * shape.order) / ranks + 2 * ends + EXCHANGE_STEPS / 2
    return Cost(
        steps=TYPICAL_STEPS * steps,
        rounds=3 * TYPICAL_STEPS,
        bytes=8 * TYPICAL_STEPS * foreign_ends,
        memory=(1.5 * shape.list_bytes + 56 * shape.order) / ranks + 32 * ends,
    )
