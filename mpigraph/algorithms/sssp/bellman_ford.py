"""The Bellman-Ford algorithm, for negative weights."""

from typing import Any

import numpy as np

from mpigraph.algorithms.costs import EXCHANGE_STEPS, Cost, Shape
from mpigraph.algorithms.pointers import find_loop
from mpigraph.algorithms.sssp.solve import overflow_error
from mpigraph.arrays import Array, infinity, sum_type
from mpigraph.errors import NegativeCycleError
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.graph import Graph
from mpigraph.kernels.distances import extend, extend_signed
from mpigraph.kernels.jit import kernel
from mpigraph.report import describe_cycle

_STRIDE = 1 << 16  # arcs between exchanges
_ROUND_COST = 1 << 12  # in arcs


def bellman_ford(graph: Graph, sources: Array, ceiling: Any) -> tuple[Array, None]:
    """Relax the edges of every vertex whose distance has fallen, until none falls.

    Each rank works through its own queue between exchanges. A negative cycle shows as a loop among the parents, which
    is looked for each time the work done has doubled. Work O(nm/P) and O(n) rounds at worst, but near O(m/P) on most
    graphs; O(ghosts) bytes a round; memory O((n + m)/P).
    """
    team, lists = graph.team, graph.outgoing()
    distance, parent = np.full(lists.slots, ceiling), np.full(lists.slots, -1)
    queued, queue, news = np.zeros(lists.slots, bool), *np.empty((2, lists.slots + 1), np.int64)
    starts = lists.own_slots(sources).astype(lists.vertex_of.dtype)
    arrivals = [starts, np.zeros(len(starts), distance.dtype), np.full(len(starts), -1)]
    head = tail = done = 0
    next_look = graph.vertex_count + graph.arc_count
    progress = team.progress("bellman-ford", None, "edges relaxed")
    while True:
        state = lists.lists, lists.weights, lists.vertex_of, distance, parent, queued, queue, news
        head, tail, told, work = _relax(*state, *arrivals, head, tail, graph.has_negative_weights)
        arrivals = lists.push(news[:told], distance, parent)
        busy, work = team.sums(head != tail or len(arrivals[0]) > 0, work)
        done += work + _ROUND_COST
        progress.reach(done)
        if done > next_look or not busy:
            next_look = 2 * done
            _refuse_cycle(graph, distance[lists.own], parent[lists.own])
        if not busy:
            return distance[lists.own].copy(), None


def bellman_ford_cost(shape: Shape, ranks: int) -> Cost:
    """A vertex's distance is taken to fall about once for every twenty levels, and at least thrice."""
    falls, ghosts, own = 3 + shape.levels / 20, shape.ghosts(ranks), shape.order / ranks
    exchanges = falls * shape.arcs / ranks / _STRIDE + ranks
    steps = falls * (2 * shape.arcs / ranks + 10 * own + 10 * ghosts) + EXCHANGE_STEPS * exchanges
    return Cost(0, steps, 32 * own, 3 * exchanges, 20 * falls * ghosts + 8 * ranks * exchanges, 48 * (own + ghosts))


def potentials(graph: Graph) -> Array:
    """For this rank's vertices, heights h with w(u, v) + h(u) - h(v) >= 0 on every edge, as in Johnson's algorithm."""
    return bellman_ford(graph, graph.blocks.mine(), infinity(sum_type(graph.weight_type)))[0]


def _refuse_cycle(graph: Graph, distance: Array, parent: Array) -> None:
    loops, none = graph.loops, infinity(distance.dtype)
    first = graph.vertex_count
    if loops.weights is not None:
        harmful = (loops.weights < 0) & (distance[loops.sources - graph.blocks.start] != none)
        first = int(loops.sources[harmful].min(initial=first)) if harmful.any() else first
    first = graph.team.min(first)
    backwards = [first] if first < graph.vertex_count else find_loop(graph.blocks, parent)
    if backwards:
        cycle = graph.names.spell(backwards[:1] + backwards[:0:-1])
        why = "" if graph.directed or len(cycle) == 1 else " (an undirected edge can be walked to and fro)"
        message = f"shortest paths do not exist, because of the negative cycle {describe_cycle(cycle)}{why}"
        raise NegativeCycleError(f"{message}. Mend its weights, or count edges with --unweighted", cycle)
    if graph.team.any((distance == -none).any()):
        raise overflow_error()


@kernel
def _relax(
    lists: Lists,
    weights: Array,
    vertex_of: Array,
    distance: Array,
    parent: Array,
    queued: Array,
    ring: Array,
    news: Array,
    slots: Array,
    distances: Array,
    parents: Array,
    head: int,
    tail: int,
    signed: bool,
) -> tuple[int, int, int, int]:
    """Take in the offers that have arrived, then work through the queue. Ghosts that fall are listed in `news`."""
    offsets, neighbours, first = lists
    for i in range(len(slots)):
        slot = slots[i]
        if distances[i] < distance[slot]:
            distance[slot], parent[slot] = distances[i], parents[i]
            if not queued[slot]:
                queued[slot], ring[tail], tail = True, slot, (tail + 1) % len(ring)
    told = work = 0
    while head != tail and work < _STRIDE:
        slot, head = ring[head], (head + 1) % len(ring)
        queued[slot] = False
        work += 1 + offsets[slot - first + 1] - offsets[slot - first]
        for arc in range(offsets[slot - first], offsets[slot - first + 1]):
            other, here = neighbours[arc], distance[slot]
            offered = extend_signed(here, weights[arc]) if signed else extend(here, weights[arc])
            if offered < distance[other]:
                distance[other], parent[other] = offered, vertex_of[slot]
                if queued[other]:
                    continue
                queued[other] = True
                if first <= other < first + len(offsets) - 1:
                    ring[tail], tail = other, (tail + 1) % len(ring)
                else:
                    news[told] = other
                    told += 1
    for ghost in news[:told]:
        queued[ghost] = False
    return head, tail, told, work
