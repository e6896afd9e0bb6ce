"""Layering: a vertex is fixed once all its predecessors are, one layer above the highest of them."""

import numpy as np

from mpigraph.algorithms.pointers import find_loop
from mpigraph.arrays import Array, index_type, u64
from mpigraph.errors import CycleError
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.graph import Graph
from mpigraph.kernels.grouping import group_sizes
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.machine import prefetch
from mpigraph.report import describe_cycle

_STRIDE = 1 << 18  # arcs between exchanges
_WAITING, _LAYER = range(2)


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
    state[:, _WAITING] = group_sizes(lists.neighbours, lists.slots)
    ghosts = np.flatnonzero(state[:, _WAITING])
    (reporting,) = lists.push(ghosts[(ghosts < lists.own.start) | (ghosts >= lists.own.stop)])
    state[:, _WAITING] += group_sizes(reporting, lists.slots).astype(state.dtype)
    queue, news = np.empty((2, lists.slots), state.dtype)
    ready = np.flatnonzero(state[lists.own, _WAITING] == 0)
    head, tail, slots, layers = 0, len(ready), reporting[:0], state[:0, _LAYER].copy()
    queue[:tail] = ready + lists.first
    while lists.team.any(head < tail or len(slots)):
        head, tail, told = _fix(lists.lists, state, queue, head, tail, slots, layers, news)
        slots, layers = lists.push(news[:told], state[:, _LAYER])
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
def _fix(
    lists: Lists, state: Array, queue: Array, head: int, tail: int, slots: Array, layers: Array, news: Array
) -> tuple[int, int, int]:
    offsets, neighbours, first = lists
    for i, slot in enumerate(slots):
        state[slot, _LAYER] = max(state[slot, _LAYER], layers[i])
        state[slot, _WAITING] -= 1
        if state[slot, _WAITING] == 0:
            queue[tail], tail = slot, tail + 1
    told = work = 0
    while head < tail and work < _STRIDE:
        prefetch(neighbours, offsets[queue[min(head + 4, tail - 1)] - first])
        row, above, head = queue[head] - first, state[queue[head], _LAYER] + 1, head + 1
        work += 1 + offsets[row + 1] - offsets[row]
        for arc in range(u64(offsets[row]), u64(offsets[row + 1])):
            other = neighbours[arc]
            state[other, _LAYER] = max(state[other, _LAYER], above)
            state[other, _WAITING] -= 1
            if state[other, _WAITING] == 0:
                if u64(other - first) < u64(len(offsets) - 1):
                    queue[tail], tail = other, tail + 1
                else:
                    news[told], told = other, told + 1
    return head, tail, told
