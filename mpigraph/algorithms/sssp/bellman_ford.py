"""The Bellman-Ford algorithm, for negative weights."""

from typing import Any

import numpy as np

from mpigraph.algorithms.costs import Cost, Shape
from mpigraph.algorithms.pace import search_rounds
from mpigraph.algorithms.pointers import find_loop
from mpigraph.algorithms.sssp.ordering import BUSY, LOOK, new_sweep, relax_in_rounds
from mpigraph.algorithms.sssp.solve import overflow_error
from mpigraph.arrays import Array, infinity, sum_type
from mpigraph.errors import NegativeCycleError
from mpigraph.graph.graph import Graph
from mpigraph.parallel.exchange import vote_bytes
from mpigraph.report import describe_cycle


def bellman_ford(graph: Graph, sources: Array, ceiling: Any, *, parents: bool = False) -> tuple[Array, None]:
    """Relax the edges of every vertex whose distance has fallen, until none falls; in topological order, if possible.

    A negative cycle shows as a loop among the parents, which is looked for each time the work done has doubled. Work
    O((n + m)/P) on an acyclic graph, near that on most others, and O(nm) at worst; a round each time a path changes
    ranks; O(ghosts) bytes a round; memory O((n + m)/P).
    """
    team, lists = graph.team, graph.outgoing()
    sweep = new_sweep(lists, sources, ceiling, signed=graph.has_negative_weights)
    exchange = lists.halo.exchange(distance=ceiling.dtype, parent=lists.vertex_of.dtype, is_last=np.uint8)
    distance, tally = sweep.distance[lists.own], sweep.tally
    progress = team.progress("bellman-ford", None, "edges relaxed on rank 0")
    while True:
        exchange.run(relax_in_rounds, sweep, vote=[BUSY], report=lambda: progress.reach(int(tally["work"])))
        if graph.has_negative_weights:
            # The parents can form a loop only if a cycle has stood in the way.
            _refuse_cycle(graph, distance, sweep.parent[lists.own] if team.any(tally["forced"]) else None)
        if exchange.mailbox.wire.agreed[0] != LOOK:
            return distance.copy(), None
        tally["look_at"] = 2 * team.max(tally["work"])


def bellman_ford_cost(shape: Shape, ranks: int) -> Cost:
    """A directed graph is taken to be acyclic. In another, a vertex's distance is taken to fall three times."""
    falls, ghosts, own = 1 if shape.directed else 3, shape.busy_ghosts(ranks), shape.order / ranks
    rounds = 20 + search_rounds(shape, ranks, (2 if shape.directed else 5) * shape.levels)
    steps = (1 + falls) * (3 * shape.arcs / ranks + 10 * own + 10 * ghosts)
    update = 2 * shape.index_bytes + 9
    received = (falls * update + 20) * ghosts + vote_bytes(1, ranks) * rounds  # 20 to count arcs and to find parents
    return Cost(0, steps, 32 * own, rounds, received, 48 * (own + ghosts))


def potentials(graph: Graph) -> Array:
    """For this rank's vertices, heights h with w(u, v) + h(u) - h(v) >= 0 on every edge, as in Johnson's algorithm."""
    return bellman_ford(graph, graph.blocks.mine(), infinity(sum_type(graph.weight_type)))[0]


def _refuse_cycle(graph: Graph, distance: Array, parent: Array | None) -> None:
    loops, none = graph.loops, infinity(distance.dtype)
    first = graph.vertex_count
    if loops.weights is not None:
        harmful = (loops.weights < 0) & (distance[loops.sources - graph.blocks.start] != none)
        first = int(loops.sources[harmful].min(initial=first)) if harmful.any() else first
    first = graph.team.min(first)
    backwards = [first] if first < graph.vertex_count else []
    if not backwards and parent is not None:
        backwards = find_loop(graph.blocks, parent)
    if backwards:
        cycle = graph.names.spell(backwards[:1] + backwards[:0:-1])
        why = "" if graph.directed or len(cycle) == 1 else " (an undirected edge can be walked to and fro)"
        message = f"shortest paths do not exist, because of the negative cycle {describe_cycle(cycle)}{why}"
        raise NegativeCycleError(f"{message}. Mend its weights, or count edges with --unweighted", cycle)
    if graph.team.any((distance == -none).any()):
        raise overflow_error()
