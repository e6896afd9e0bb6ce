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

_WAITING, _LAYER = range(2)


class Peeling(NamedTuple):
    lists: Lists
    border: Border
    state: Array  # for each slot, how many predecessors it waits for, and the layer that the others have demanded
    queue: Array  # the fixed slots
    tally: Any  # those from `head` up to `tail` have yet to be scanned, `stride` arcs in a round


def by_layers(graph: Graph) -> tuple[Array, Array]:
    """Each rank fixes all that it can, and reports a ghost once, when the last of its own edges to it is done.

    Work O((n + m)/P); at most a round a layer; O(ghosts) bytes; memory O((n + m)/P).
    """
    layer = peel(graph.outgoing())
    if cycle := directed_cycle(graph, layer):
        raise cycle_error(graph, cycle)
    return layer, layer


def cycle_error(graph: Graph, cycle: list[int]) -> CycleError:
    names = graph.names.spell(cycle)
    remedy = "Remove one of its edges, or find all such groups with components --strong"
    return CycleError(f"there is no topological order, because of the cycle {describe_cycle(names)}. {remedy}", names)


def peel(lists: Adjacency) -> Array:
    """The longest path to each of this rank's vertices, or -1 where a cycle leads to it."""
    state = np.zeros((lists.slots, 2), index_type(lists.blocks.total))  # side by side, for one cache miss
    state[:, _WAITING] = lists.awaited()
    ready = np.flatnonzero(state[lists.own, _WAITING] == 0)
    queue = np.empty(lists.blocks.count, state.dtype)
    queue[: len(ready)] = ready + lists.first
    peeling = Peeling(
        lists.lists, lists.halo.new_border(), state, queue, record(head=0, tail=len(ready), stride=stride())
    )
    lists.halo.exchange(layer=state.dtype).run(_fix_layers, peeling)
    waiting, layer = state[lists.own].T
    return np.where(waiting == 0, layer.astype(np.int64), -1)


def directed_cycle(graph: Graph, layer: Array) -> list[int]:
    """A self loop, or else a cycle among the vertices without a layer, each of which has such a predecessor."""
    if loop := graph.first_loop():
        return loop
    if not graph.team.any((layer < 0).any()):
        return []
    lists = graph.outgoing()
    stuck, before = lists.spread(layer < 0), np.full(lists.slots, graph.vertex_count)
    for arcs in lists.batches():
        arcs = arcs.select(stuck[arcs.sources])
        np.minimum.at(before, arcs.targets, lists.vertex_of[arcs.sources].astype(np.int64))
    np.minimum.at(before, *lists.push(np.flatnonzero(before < graph.vertex_count), before))
    backwards = find_loop(graph.blocks, np.where(layer < 0, before[lists.own], -1))
    return backwards[:1] + backwards[:0:-1]


@kernel
def _fix_layers(peeling: Peeling, mailbox: Mailbox) -> None:
    lists, border, state, queue, tally = peeling
    while next_round(mailbox):
        for report in arrivals(mailbox):
            if _raise(state, report.slot, report.layer):
                queue[tally.tail] = report.slot
                tally.tail += 1
        head, tail, scanned = tally.head, tally.tail, 0
        while head < tail and scanned < tally.stride:
            look_ahead(lists, queue[:tail], head, None)
            slot = queue[head]
            head += 1
            scanned += 1 + degree(lists, slot)
            above, row = state[slot, _LAYER] + 1, slot - lists.first
            for arc in range(u64(lists.offsets[row]), u64(lists.offsets[row + 1])):
                other = lists.neighbours[arc]
                if not _raise(state, other, above):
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
def _raise(state: Array, slot: int, layer: int) -> bool:
    """Take in one predecessor's demand. True if it was the last that the slot waited for."""
    state[slot, _LAYER] = max(state[slot, _LAYER], layer)
    state[slot, _WAITING] -= 1
    return state[slot, _WAITING] == 0
