"""The Bellman-Ford algorithm, for negative weights."""

from typing import Any

from mpigraph.algorithms.bfs.parents import parents_of
from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.algorithms.common.pace import search_rounds
from mpigraph.algorithms.sssp.negative_cycles import hidden_cycle, refuse_cycle, with_raised_fractions
from mpigraph.algorithms.sssp.ordering import relax_edges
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
    if parents and searched is not graph:  # the distances hold for raised weights, which the caller does not have
        return distance, parents_of(searched, sources, distance)
    return distance, None


def bellman_ford_cost(shape: Shape, ranks: int) -> Cost:
    """A directed graph is taken to be acyclic. In another, a vertex's distance is taken to fall three times.

    The other factors are fitted, or are rules of thumb.
    """
    own = shape.order / ranks
    ghosts = shape.busy_ghosts(ranks)
    falls = 1 if shape.directed else 3
    rounds_a_level = 2 if shape.directed else 5
    rounds = 20 + search_rounds(shape, ranks, rounds_a_level * shape.levels)
    steps_a_pass = 3 * shape.arcs / ranks + 10 * own + 10 * ghosts
    update_bytes = 2 * shape.index_bytes + 9  # a slot and a parent, a distance and a flag
    bytes_a_ghost = falls * update_bytes + 20  # 20 to count arcs and to find parents
    return Cost(
        steps=(1 + falls) * steps_a_pass,
        filled=32 * own,
        rounds=rounds,
        bytes=bytes_a_ghost * ghosts + vote_bytes(1, ranks) * rounds,
        memory=48 * (own + ghosts),
    )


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
    cycle = found.cycle
    if graph.has_signed_floats and found.has_met_cycles:  # then only the raised weights decide; see negative_cycles.py
        raised = with_raised_fractions(graph)
        if found.cycle:
            searched = raised
            found = relax_edges(raised.outgoing(), sources, ceiling)
        cycle = found.cycle or hidden_cycle(raised.outgoing(), found.distance)
    refuse_cycle(graph, found.distance, cycle)
    has_overflowed = (found.distance == -infinity(found.distance.dtype)).any()
    if graph.team.any(has_overflowed):
        raise overflow_error()
    return searched, found.distance
