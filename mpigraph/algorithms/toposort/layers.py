"""Layering: a vertex is fixed once all its predecessors are, one layer above the highest of them."""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.common.pace import degree, look_ahead, stride
from mpigraph.algorithms.common.pointers import find_loop
from mpigraph.arrays import Array, index_type, u64
from mpigraph.errors import CycleError
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.graph import Graph
from mpigraph.graph.halo import Border, is_own, update_for_owner
from mpigraph.kernels.jit import inline, kernel, record
from mpigraph.parallel.exchange import Mailbox, arrivals, count_scanned, next_round, stay_busy
from mpigraph.wording import describe_cycle

# The columns of `Peeling.state`, which lie side by side so that an arc costs one cache miss.
_WAITING = 0  # how many predecessors the slot still waits for
_LAYER = 1  # the layer that its fixed predecessors demand


class Peeling(NamedTuple):
    """One rank's part of a layering."""

    lists: Lists
    border: Border
    state: Array  # a row for each slot
    queue: Array  # the own slots that are fixed, in the order of their fixing
    tally: Any  # the queue from `head` up to `tail` has yet to be scanned, `stride` arcs in a round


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
    state = np.zeros((lists.slots, 2), index_type(lists.blocks.total))
    state[:, _WAITING] = lists.awaited()
    ready = np.flatnonzero(state[lists.own, _WAITING] == 0)
    queue = np.empty(lists.blocks.count, state.dtype)
    queue[: len(ready)] = ready + lists.first
    tally = record(head=0, tail=len(ready), stride=stride())
    peeling = Peeling(lists.lists, lists.halo.new_border(), state, queue, tally)
    lists.halo.exchange(layer=state.dtype).run(_fix_layers, peeling)
    waiting, layer = state[lists.own].T
    return np.where(waiting == 0, layer.astype(np.int64), -1)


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


@kernel
def _fix_layers(peeling: Peeling, mailbox: Mailbox) -> None:
    lists, border, state, queue, tally = peeling
    while next_round(mailbox):
        for report in arrivals(mailbox):
            if _take_demand(state, report.slot, report.layer):
                queue[tally.tail] = report.slot
                tally.tail += 1
        head, tail = tally.head, tally.tail
        scanned = 0
        while head < tail and scanned < tally.stride:
            look_ahead(lists, queue[:tail], head, None)
            slot = queue[head]
            head += 1
            scanned += 1 + degree(lists, slot)
            next_layer = state[slot, _LAYER] + 1
            row = slot - lists.first
            for arc in range(u64(lists.offsets[row]), u64(lists.offsets[row + 1])):
                other = lists.neighbours[arc]
                if not _take_demand(state, other, next_layer):
                    continue
                if is_own(border, other):
                    queue[tail] = other
                    tail += 1
                else:
                    update_for_owner(border, mailbox, other).layer = state[other, _LAYER]
        tally.head, tally.tail = head, tail
        count_scanned(mailbox, scanned)
        if head < tail:
            stay_busy(mailbox)


@inline
def _take_demand(state: Array, slot: int, layer: int) -> bool:
    """Take in one predecessor's demand. True if it was the last that the slot waited for."""
    state[slot, _LAYER] = max(state[slot, _LAYER], layer)
    state[slot, _WAITING] -= 1
    return state[slot, _WAITING] == 0
