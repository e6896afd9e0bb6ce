"""The Bellman-Ford algorithm, for negative weights."""

from typing import Any

from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.algorithms.common.pace import search_rounds
from mpigraph.algorithms.sssp.negative_cycles import hidden_cycle, refuse_cycle, with_raised_fractions
from mpigraph.algorithms.sssp.ordering import relax_edges
from mpigraph.algorithms.sssp.parents import parents_of
from mpigraph.arrays import Array, infinity, sum_type
from mpigraph.errors import overflow_error
from mpigraph.graph.graph import Graph
from mpigraph.parallel.exchange import vote_bytes


def bellman_ford(graph: Graph, sources: Array, ceiling: Any, *, parents: bool = False) -> tuple[Array, Array | None]:
    """Relax the edges of every vertex whose distance has fallen, until none falls; in topological order, if possible.

    Work O((n + m)/P) on an acyclic graph, near that on most others, and O(nm) at worst; a round each time a path
    changes ranks; O(ghosts) bytes a round; memory O((n + m)/P).
    """
    searched, distance = _settle(graph, sources, ceiling)
    return distance, parents_of(searched, sources, distance) if parents and searched is not graph else None


def bellman_ford_cost(shape: Shape, ranks: int) -> Cost:
    """A directed graph is taken to be acyclic. In another, a vertex's distance is taken to fall three times."""
    falls, ghosts, own = 1 if shape.directed else 3, shape.busy_ghosts(ranks), shape.order / ranks
    rounds = 20 + search_rounds(shape, ranks, (2 if shape.directed else 5) * shape.levels)
    steps = (1 + falls) * (3 * shape.arcs / ranks + 10 * own + 10 * ghosts)
    update = 2 * shape.index_bytes + 9
    received = (falls * update + 20) * ghosts + vote_bytes(1, ranks) * rounds  # 20 to count arcs and to find parents
    return Cost(0, steps, 32 * own, rounds, received, 48 * (own + ghosts))


def potentials(graph: Graph) -> tuple[Graph, Array]:
    """For this rank's vertices, heights h with w(u, v) + h(u) - h(v) >= 0 on every edge, as in Johnson's algorithm.

    They come with the graph, whose fractions are raised if that is needed for no cycle's exact sum to be negative.
    """
    unreached = infinity(sum_type(graph.weight_type))
    searched, heights = _settle(graph, graph.blocks.mine(), unreached)
    if graph.has_signed_floats and searched is graph and hidden_cycle(graph.outgoing(), heights):
        searched = with_raised_fractions(graph)
    return searched, heights


def _settle(graph: Graph, sources: Array, ceiling: Any) -> tuple[Graph, Array]:
    """The distances, and the graph that they hold for. Its fractions are raised if a cycle kept lowering them."""
    searched = graph
    found = relax_edges(graph.outgoing(), sources, ceiling, signed=graph.has_negative_weights)
    if not graph.has_negative_weights:
        return graph, found.distance
    if graph.has_signed_floats and found.has_met_cycles:
        raised = with_raised_fractions(graph)
        if found.cycle:
            searched, found = raised, relax_edges(raised.outgoing(), sources, ceiling)
        found = found._replace(cycle=found.cycle or hidden_cycle(raised.outgoing(), found.distance))
    refuse_cycle(graph, found.distance, found.cycle)
    if graph.team.any((found.distance == -infinity(found.distance.dtype)).any()):
        raise overflow_error()
    return searched, found.distance
