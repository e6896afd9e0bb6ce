"""The fringe of adjacency lists."""

from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.common.fringe.state import State, improve, is_own, key_by
from mpigraph.arrays import Array, i64
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.kernels.grouping import bisect
from mpigraph.kernels.heap import Heap, empty_heap, promote, remove_first


class ListFringe(NamedTuple):
    """Keeps a heap, and touches only the admitted vertex's edges: O(log n) for each."""

    state: State
    vertex_of: Array
    lists: Lists  # for each slot, the rows that it has an edge to
    weights: Array
    heap: Heap


def list_fringe(state: State, incoming: Adjacency) -> ListFringe:
    heap = empty_heap(state.keys, state.ties)
    heap.items[:] = np.argsort(state.keys, kind="stable")  # a sorted array is a heap
    heap.place[heap.items] = np.arange(len(state.keys))
    lists, weights = incoming.by_slot
    return ListFringe(state, incoming.vertex_of, lists, weights, heap)


def update_by_list(fringe: ListFringe, distance: float, joined: int) -> tuple[int, int]:
    """`_update_keys` of rounds.py, on lists."""
    state, vertex_of, lists, weights, heap = fringe
    if is_own(state, joined):  # then this rank has voted for it, as the top of its heap
        state.tally.left = remove_first(heap, state.tally.left)
    scanned = 0
    slot = bisect(vertex_of, joined)
    if slot < len(vertex_of) and vertex_of[slot] == joined:  # without a slot it has no edge to this rank
        for arc in range(lists.offsets[slot], lists.offsets[slot + 1]):
            row = i64(lists.neighbours[arc])
            is_left = heap.place[row] >= 0
            if is_left and improve(state, row, key_by(state, distance, weights[arc]), joined):
                promote(heap, state.tally.left, row)
            scanned += 1
    closest = heap.items[0] if state.tally.left else -1
    return closest, scanned
