"""The one rule for a negative cycle, whatever the source and the command.

Integers add exactly. But a float such as 0.3 is only the nearest to what its user wrote, and 0.3 + 0.1 - 0.4 is a
little below zero. So a cycle of floats is negative if its exact sum is, even with each fraction *raised* to the next
float above. Bellman-Ford can miss such a cycle, where it is small beside the distances that lead to it, so a search in
integers follows.
"""

import math

import numpy as np

from mpigraph.algorithms.sssp.ordering import relax_edges
from mpigraph.arrays import Array, infinity
from mpigraph.errors import NegativeCycleError
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.graph import Graph
from mpigraph.wording import describe_cycle

_SUM_BITS = 58  # that a sum of n weights may take in one pass, which leaves a margin below 64
_ROUNDING_ERROR = 2.0**-50  # a generous bound on what one edge can gain by rounding, as a share of the largest distance


def with_raised_fractions(graph: Graph) -> Graph:
    """The graph with each weight that is not a whole number replaced by the next float above."""
    weights = graph.outgoing().weights
    raised = np.where(weights == np.floor(weights), weights, np.nextafter(weights, np.inf))
    return graph.with_weights(raised + 0.0)  # adding zero turns -0.0 into 0.0


def hidden_cycle(lists: Adjacency, distance: Array) -> list[int]:
    """A reached cycle whose exact sum is negative, though no rounded sum can lower a distance; or [].

    This is Goldberg's scaling. Each pass takes the weights' next few dozen bits, as integers rounded up, so a negative
    cycle that it finds is real. If it finds none, its distances show most edges to lie on none, and these are dropped.
    """
    team = lists.team
    order = lists.blocks.total
    is_suspect = _nearly_tight(lists, distance)
    remainder = lists.weights[is_suspect]  # of each weight, the bits that no pass has taken yet
    lists = lists.subset(is_suspect)
    # The bits that have been taken, plus the tail's distance and minus the head's. That changes no cycle's sum, and
    # keeps the numbers small.
    reduced = np.zeros(len(remainder), np.int64)
    bits_a_pass = _SUM_BITS - order.bit_length()
    _, exponent = math.frexp(team.max(np.abs(remainder).max(initial=0.0)))
    while True:
        exponent -= bits_a_pass  # this pass counts in units of 2 ** exponent
        digits = np.trunc(np.ldexp(remainder, -exponent))
        remainder = remainder - np.ldexp(digits, exponent)
        reduced = (reduced << bits_a_pass) + digits.astype(np.int64)
        # Adding the mask rounds up: a weight with a positive remainder counts one unit more.
        found = relax_edges(lists.with_weights(reduced + (remainder > 0)), lists.blocks.mine(), infinity(np.int64))
        if found.cycle:
            return found.cycle
        if not found.has_met_cycles or not team.any(remainder.any()):
            return []  # no cycle is left, or else this pass was exact
        tails, heads = _at_ends(lists, found.distance)
        reduced += tails - heads
        is_suspect = reduced <= order  # the other edges of a cycle can each take away less than 1
        lists = lists.subset(is_suspect)
        remainder = remainder[is_suspect]
        reduced = reduced[is_suspect]


def refuse_cycle(graph: Graph, distance: Array, cycle: list[int]) -> None:
    """Raise NegativeCycleError for the first negative self loop that is reached, or else for any `cycle`."""
    cycle = _negative_self_loop(graph, distance) or cycle
    if not cycle:
        return
    if graph.is_reversed:
        cycle = cycle[:1] + cycle[:0:-1]
    names = graph.names.spell(cycle)
    why = "" if graph.directed or len(names) == 1 else " (an undirected edge can be walked to and fro)"
    message = f"shortest paths do not exist, because of the negative cycle {describe_cycle(names)}{why}"
    raise NegativeCycleError(f"{message}. Mend its weights, or count edges with --unweighted", names)


def _negative_self_loop(graph: Graph, distance: Array) -> list[int]:
    """The first reached vertex that has one, as a cycle; or []. Self loops are not in the lists that were searched."""
    loops = graph.loops
    first = graph.vertex_count
    if loops.weights is not None:
        is_reached = distance[loops.sources - graph.blocks.start] != infinity(distance.dtype)
        harmful = loops.sources[(loops.weights < 0) & is_reached]
        if len(harmful):
            first = int(harmful.min())
    first = graph.team.min(first)
    return [first] if first < graph.vertex_count else []


def _nearly_tight(lists: Adjacency, distance: Array) -> Array:
    """Marks the edges that may lie on a hidden cycle. Each of its edges can undercut a distance by one rounding."""
    largest = lists.team.max(np.abs(distance).max(where=np.isfinite(distance), initial=0.0))
    tails, heads = _at_ends(lists, distance)
    with np.errstate(over="ignore", invalid="ignore"):
        tolerance = largest * _ROUNDING_ERROR * (lists.blocks.total + 4)  # for the longest cycle, and a margin
        slack = tails + lists.weights - heads
        return slack <= tolerance


def _at_ends(lists: Adjacency, values: Array) -> tuple[Array, Array]:
    """From a value for each own vertex, those at each edge's tail and at its head."""
    return np.repeat(values, lists.degrees()), lists.spread(values)[lists.neighbours]
