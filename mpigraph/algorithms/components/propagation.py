"""Components as a lattice-linear predicate."""

from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.algorithms.llp.advance import advance, advance_cost
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph


def label_propagation(graph: Graph) -> Array:
    """An edge demands that its target's label be no higher than its source's.

    For diameter d: d rounds; work O(d m/P) and O(d · ghosts) bytes at worst; memory O((n + m)/P).
    """
    names, limit = graph.blocks.mine(), graph.vertex_count
    return advance(graph.either_way(), names, lambda label, _: label, up=False, max_rounds=limit)[0]


def label_propagation_cost(shape: Shape, ranks: int) -> Cost:
    return advance_cost(shape, ranks, shape.levels / 2)
