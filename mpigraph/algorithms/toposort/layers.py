"""Layering: a vertex is fixed once all its predecessors are, one layer above the highest of them."""

from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.common.pointers import find_loop
from mpigraph.arrays import Array, index_type
from mpigraph.engine.pushing import push_at_once
from mpigraph.errors import CycleError
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.graph import Graph
from mpigraph.kernels.jit import inline
from mpigraph.wording import describe_cycle


def by_layers(graph: Graph) -> tuple[Array, Array]:
    """Each rank fixes all that it can, and reports a ghost once, when the last of its own edges to it is done.

    Work O((n + m)/P); at most a round a layer; O(ghosts) bytes; memory O((n + m)/P).
    """
    layer = peel(graph.outgoing())
    cycle = directed_cycle(graph, layer)
    if cycle:
        raise cycle_error(graph, cycle)
    return layer, layer  # the layers are the sort keys too


def cycle_error(graph: Graph, cycle: list[int]) -> CycleError:
    names = graph.names.spell(cycle)
    remedy = "Remove one of its edges, or find all such groups with components --strong"
    return CycleError(f"there is no topological order, because of the cycle {describe_cycle(names)}. {remedy}", names)


def peel(lists: Adjacency) -> Array:
    """The longest path to each of this rank's vertices, or -1 where a cycle leads to it."""
    index = index_type(lists.blocks.total)
    state = np.zeros(lists.slots, [("waiting", index), ("layer", index)])
    state["waiting"] = lists.awaited()
    own = state[lists.own]
    push_at_once(lists, _Peeling(state), index, seeds=np.flatnonzero(own["waiting"] == 0) + lists.first)
    return np.where(own["waiting"] == 0, own["layer"].astype(np.int64), -1)


class _Peeling(NamedTuple):
    # For each slot: how many predecessors it is still `waiting` for, and the `layer` that the others demand. The two
    # lie side by side, so that an arc costs one cache miss.
    values: Array

    @inline
    def message(self, slot: int, arc: int) -> int:
        return self.values[slot].layer + 1

    @inline
    def take(self, slot: int, demand: int) -> bool:
        vertex = self.values[slot]
        vertex.layer = max(vertex.layer, demand)
        vertex.waiting -= 1
        return vertex.waiting == 0

    @inline
    def report(self, ghost: int) -> int:
        return self.values[ghost].layer


def directed_cycle(graph: Graph, layer: Array) -> list[int]:
    """A self loop, or else a cycle among the vertices without a layer; or [].

    Each of those has a predecessor without a layer, so going from predecessor to predecessor must lead to a cycle.
    """
    self_loop = graph.first_loop()
    if self_loop:
        return self_loop
    if not graph.team.any((layer < 0).any()):
        return []
    backwards = find_loop(graph.blocks, _stuck_predecessors(graph.outgoing(), layer < 0))
    return backwards[:1] + backwards[1:][::-1]  # forwards, from the same vertex


def _stuck_predecessors(lists: Adjacency, is_stuck: Array) -> Array:
    """For each own vertex that is stuck, its first predecessor that is stuck too; and -1 for the others."""
    slot_is_stuck = lists.spread(is_stuck)
    no_vertex = lists.blocks.total
    predecessor = np.full(lists.slots, no_vertex)
    for arcs in lists.batches():
        arcs = arcs.select(slot_is_stuck[arcs.sources])
        np.minimum.at(predecessor, arcs.targets, lists.vertex_of[arcs.sources].astype(np.int64))
    slots, offered = lists.push(np.flatnonzero(predecessor < no_vertex), predecessor)
    np.minimum.at(predecessor, slots, offered)
    return np.where(is_stuck, predecessor[lists.own], -1)
