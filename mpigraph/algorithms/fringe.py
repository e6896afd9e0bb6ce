"""What Prim's and Dijkstra's algorithms share: the vertices not yet in the tree, each with its best way in.

Each rank looks after its own block of vertices, and holds the edges that lead into them. A vertex's key is the weight
of an edge from the tree (Prim) or the length of a path through it (Dijkstra). In each round a rank votes for its
closest vertex, and the least vote wins.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.costs import Cost, Shape, log2
from mpigraph.arrays import Array, i64, infinity, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.graph import Graph
from mpigraph.kernels.distances import as_word, extend, from_word
from mpigraph.kernels.grouping import bisect
from mpigraph.kernels.heap import Heap, empty_heap, promote, remove_first
from mpigraph.kernels.jit import by_class, inline, kernel, record
from mpigraph.kernels.machine import like, prefetch
from mpigraph.parallel.exchange import Exchange, Mailbox, count_scanned, vote_bytes
from mpigraph.parallel.rounds import IDLE

# A vote is (key, tie, vertex), compared in that order. For Prim the tie is the edge's first end, which puts all edges
# in one order: by weight, first end and second end.
_KEY, _TIE, _VERTEX = range(3)


class State(NamedTuple):
    """Of this rank's vertices."""

    keys: Array
    ties: Array
    via: Array  # the tree vertex that gives each its key; of equals, the first
    tally: Any  # how many are `left` here, and how many have `joined` the tree on all ranks
    start: int  # the first of them
    adds: bool  # the keys are Dijkstra's


class MatrixFringe(NamedTuple):
    """Scans a row of this rank's columns for each vertex admitted: O(n/P)."""

    state: State
    columns: Array
    no_edge: Any
    waiting: Array  # the rows that are left, in order


class ListFringe(NamedTuple):
    """Keeps a heap, and touches only the admitted vertex's edges: O(log n) for each."""

    state: State
    vertex_of: Array
    lists: Lists  # for each slot, the rows that it has an edge to
    weights: Array
    heap: Heap


Fringe = MatrixFringe | ListFringe


def new_fringe(graph: Graph, keys: Array, *, adds: bool) -> Fringe:
    """`adds` chooses Dijkstra's keys, along the edges' direction, over Prim's."""
    blocks = graph.blocks
    ties = np.zeros(blocks.count, np.int64) if adds else blocks.mine()
    state = State(keys, ties, np.full(blocks.count, -1), record(left=blocks.count, joined=0), blocks.start, adds)
    if graph.matrix is not None:
        columns = graph.columns() if adds else graph.columns_either_way()
        return MatrixFringe(state, columns, infinity(columns.dtype), np.arange(blocks.count, dtype=np.uint32))
    incoming = graph.incoming() if adds else graph.either_way()
    heap = empty_heap(keys, ties)
    heap.items[:] = np.argsort(keys, kind="stable")  # a sorted array is a heap
    heap.place[heap.items] = np.arange(len(keys))
    return ListFringe(state, incoming.vertex_of, *incoming.by_slot, heap)


def run_fringe(graph: Graph, name: str, method: Callable[..., None], fringe: Fringe, *more: Any) -> None:
    """Run a kernel's rounds, beginning with each rank's vote for the first of its least keys."""
    team, state = graph.team, fringe.state
    vote = np.full(3, IDLE)
    if len(state.keys):
        _first_vote(state, int(np.argmin(state.keys)), vote)
    progress = team.progress(name, graph.vertex_count, "vertices")
    exchange = Exchange(team, np.dtype(np.int64), np.zeros(team.size, np.int64), 0, len(vote))
    exchange.run(method, fringe, *more, vote=vote.tolist(), report=lambda: progress.reach(int(state.tally["joined"])))


def fringe_cost(shape: Shape, ranks: int) -> Cost:
    """Of admitting every vertex."""
    order = shape.order
    if shape.matrix:
        steps, memory = 0.8 * order**2 / ranks, order**2 / ranks * shape.weight_bytes * (ranks > 1)
    else:
        steps, memory = (shape.arcs + 6 * order * log2(order)) / ranks, 2 * shape.list_bytes / ranks
    return Cost(steps=steps, rounds=order, bytes=vote_bytes(3, ranks) * order, memory=memory + 48 * order / ranks)


@inline
def closest_of_all(fringe: Fringe, mailbox: Mailbox) -> tuple[float, int]:
    """The key and the vertex that have won the last round."""
    agreed = mailbox.wire.agreed
    return from_word(fringe.state.keys, agreed[_KEY]), agreed[_VERTEX]


@inline
def admit(fringe: Fringe, key: float, vertex: int, mailbox: Mailbox) -> None:
    """Move a vertex into the tree, update the keys here, and vote for the closest that is left."""
    closest, scanned = _update_keys(fringe, key, vertex)
    fringe.state.tally.joined += 1
    count_scanned(mailbox, scanned)
    if closest >= 0:
        _vote_for(fringe.state, closest, mailbox.wire.vote)


@inline
def _vote_for(state: State, row: int, vote: Array) -> None:
    vote[_KEY] = as_word(state.keys[row])
    vote[_TIE] = state.ties[row]
    vote[_VERTEX] = state.start + row


@kernel
def _first_vote(state: State, row: int, vote: Array) -> None:
    _vote_for(state, row, vote)


@inline
def _improve(state: State, row: int, key: float, joined: int) -> bool:
    if key < state.keys[row] or (key == state.keys[row] and joined < state.via[row]):
        state.keys[row] = key
        state.via[row] = joined
        state.ties[row] = 0 if state.adds else min(joined, state.start + row)
        return True
    return False


def _update_by_row(fringe: MatrixFringe, distance: float, joined: int) -> tuple[int, int]:
    state, weights, waiting = fringe.state, fringe.columns[joined], fringe.waiting
    keys, ties = state.keys, state.ties
    for column in range(0, len(weights), 64 // weights.itemsize):
        prefetch(weights, column)
    lowest, closest, kept = like(keys, 0), -1, 0
    for row in waiting[: state.tally.left]:
        if row == joined - state.start:
            continue
        waiting[u64(kept)] = row
        kept += 1
        key = extend(distance, weights[row]) if state.adds else like(keys, weights[row])
        if key <= keys[row] and weights[row] != fringe.no_edge:
            _improve(state, i64(row), key, joined)
        if closest < 0 or (keys[row] <= lowest and (keys[row] < lowest or ties[row] < ties[closest])):
            lowest, closest = keys[row], i64(row)
    state.tally.left = kept
    return closest, kept


def _update_by_list(fringe: ListFringe, distance: float, joined: int) -> tuple[int, int]:
    state, vertex_of, lists, weights, heap = fringe
    if state.start <= joined < state.start + len(state.keys):
        state.tally.left = remove_first(heap, state.tally.left)
    slot, scanned = bisect(vertex_of, joined), 0
    if slot < len(vertex_of) and vertex_of[slot] == joined:
        for arc in range(lists.offsets[slot], lists.offsets[slot + 1]):
            row = i64(lists.neighbours[arc])
            key = extend(distance, weights[arc]) if state.adds else like(heap.keys, weights[arc])
            if heap.place[row] >= 0 and _improve(state, row, key, joined):
                promote(heap, state.tally.left, row)
            scanned += 1
    return heap.items[0] if state.tally.left else -1, scanned


# Returns the row of the closest vertex that is left, or -1, and the number of edges scanned.
_update_keys = by_class({MatrixFringe: _update_by_row, ListFringe: _update_by_list})
