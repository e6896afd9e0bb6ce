"""Components as a lattice-linear predicate."""

from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.algorithms.llp.advance import advance, advance_cost
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph


def label_propagation(graph: Graph) -> Array:
    """An edge demands that its target's label be no higher than its source's.

    For diameter d: d rounds; work O(d m/P) and O(d · ghosts) bytes at worst; memory O((n + m)/P).
    """
    initial = graph.blocks.mine()
    labels, _ = advance(graph.either_way(), initial, lambda label, _: label, up=False, max_rounds=graph.vertex_count)
    return labels


def label_propagation_cost(shape: Shape, ranks: int) -> Cost:
    """As a rule of thumb, a label falls in half of the rounds."""
    return advance_cost(shape, ranks, advances=shape.levels / 2)
