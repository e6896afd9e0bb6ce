"""PageRank's product on 1-D blocks."""

from mpigraph.algorithms.common.costs import EXCHANGE_STEPS, Cost, Shape
from mpigraph.algorithms.pagerank.product import TYPICAL_STEPS, ArcBlock, Owners, Product, pushed
from mpigraph.arrays import Array
from mpigraph.graph.bands import Bands, in_bands
from mpigraph.graph.graph import Graph, layout


@layout
def _own_bands(graph: Graph) -> tuple[Bands, Array | None, Owners]:
    """This rank's outgoing arcs, whose heads are slots; their weights; and the owners of its ghosts."""
    outgoing = graph.outgoing()
    bands, weights = in_bands(outgoing.lists, outgoing.stored_weights, outgoing.slots)
    return bands, weights, Owners(graph.blocks, outgoing.halo.ghost_values(outgoing.vertex_of))


@layout
def _with_parts_of_hubs(graph: Graph) -> ArcBlock:
    assert graph.hubs is not None
    return ArcBlock(graph.blocks, graph.hubs.all_arcs())


def product_1d(graph: Graph) -> Product:
    """Each rank pushes its own vertices' shares along their edges, and sends each ghost's sum to its owner.

    For each step: work O((n + m)/P); two rounds; O(ghosts) bytes. Memory O((n + m)/P).
    """
    if graph.hubs is not None:
        return _with_parts_of_hubs(graph).product
    halo = graph.outgoing().halo
    bands, weights, owners_of_ghosts = _own_bands(graph)

    def product(shares: Array) -> Array:
        by_slot = pushed(bands, weights, shares)
        own_sums = by_slot[halo.own]
        owners_of_ghosts.add_to(own_sums, halo.ghost_values(by_slot))
        return own_sums

    return product


def product_1d_cost(shape: Shape, ranks: int) -> Cost:
    """The plain numbers in this formula are rules of thumb."""
    steps = (0.5 * shape.arcs + 4 * shape.order) / ranks + 0.5 * shape.ghosts(ranks) + EXCHANGE_STEPS / 4
    return Cost(
        steps=TYPICAL_STEPS * steps,
        rounds=2 * TYPICAL_STEPS,
        bytes=8 * TYPICAL_STEPS * shape.ghosts(ranks),
        memory=(1.5 * shape.list_bytes + 56 * shape.order) / ranks + 24 * shape.ghosts(ranks),
    )
