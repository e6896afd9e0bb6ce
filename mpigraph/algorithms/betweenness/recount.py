"""Brandes's algorithm as the textbook has it, for the verifier. It shares no code with the methods.

Paths are counted by their logarithms, which cannot overflow.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64
from mpigraph.graph.graph import Replica
from mpigraph.kernels.heap import Heap, empty_heap, promote, remove_first
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import like


class _Recount(NamedTuple):
    graph: Replica
    farthest: Any
    tie: float
    heap: Heap  # whose keys are the distances, with -1 for unreached
    settled: Array  # the vertices by distance
    log_paths: Array
    dependency: Array


class Recounter:
    """One rank's recount. `flows` has a sum for each vertex, or for each arc."""

    def __init__(self, graph: Replica, farthest: Any, tie: float, *, of_edges: bool) -> None:
        order = len(graph.lists.offsets) - 1
        heap = empty_heap(np.full(order, -1, farthest.dtype), np.zeros(order, np.uint8))
        self._recount = _Recount(graph, farthest, tie, heap, np.empty(order, np.int64), *np.empty((2, order)))
        self._of_edges = of_edges
        self.flows = np.zeros(len(graph.weights) if of_edges else order)

    def add(self, source: int) -> None:
        _add_source(self._recount, source, self._of_edges, self.flows)


@kernel
def _add_source(recount: _Recount, source: int, of_edges: bool, flows: Array) -> None:
    offsets, heads, _ = recount.graph.lists
    log_paths, dependency = recount.log_paths, recount.dependency
    settled = recount.settled[: _settle(recount, source)]
    for vertex in settled:
        log_paths[vertex] = 0 if vertex == source else -math.inf
        dependency[vertex] = 0
    for tail in settled:
        for arc in range(offsets[tail], offsets[tail + 1]):
            if _is_on_a_shortest_path(recount, tail, arc):
                log_paths[heads[arc]] = np.logaddexp(log_paths[heads[arc]], log_paths[tail])
    for tail in settled[::-1]:
        for arc in range(offsets[tail], offsets[tail + 1]):
            if _is_on_a_shortest_path(recount, tail, arc):
                flow = math.exp(log_paths[tail] - log_paths[heads[arc]]) * (1 + dependency[heads[arc]])
                dependency[tail] += flow
                if of_edges or tail != source:
                    flows[arc if of_edges else tail] += flow
    for vertex in settled:
        recount.heap.keys[vertex] = -1


@inline
def _settle(recount: _Recount, source: int) -> int:
    """Dijkstra's algorithm. Returns how many vertices lie within the limit."""
    offsets, heads, _ = recount.graph.lists
    heap = recount.heap
    distance = heap.keys
    distance[source] = 0
    size = promote(heap, 0, source)
    count = 0
    while size:
        tail = heap.items[0]
        size = remove_first(heap, size)
        recount.settled[count] = tail
        count += 1
        for arc in range(offsets[tail], offsets[tail + 1]):
            head = i64(heads[arc])
            offered = distance[tail] + like(distance, recount.graph.weights[arc])
            if offered <= recount.farthest and (distance[head] < 0 or offered < distance[head]):
                distance[head] = offered
                size = promote(heap, size, head)
    return count


@inline
def _is_on_a_shortest_path(recount: _Recount, tail: int, arc: int) -> bool:
    distance = recount.heap.keys
    there = distance[recount.graph.lists.neighbours[arc]]
    excess = distance[tail] + like(distance, recount.graph.weights[arc]) - there
    return distance[tail] < there and excess <= recount.tie * there
