"""What Prim's and Dijkstra's algorithms share: the vertices not yet in the tree, each with its best way in.

Each rank looks after its own block of vertices, and holds the edges that lead into them. A vertex's key is the weight
of an edge from the tree (Prim) or the length of a path through it (Dijkstra). In each round a rank votes for its
closest vertex, and the least vote wins.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.common.costs import Cost, Shape, log2
from mpigraph.arrays import Array, i64, infinity, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.graph import Graph
from mpigraph.kernels.bits import add_bit, bitmap
from mpigraph.kernels.distances import as_word, extend, from_word
from mpigraph.kernels.grouping import bisect
from mpigraph.kernels.heap import Heap, empty_heap, promote, remove_first
from mpigraph.kernels.jit import by_class, inline, kernel, record
from mpigraph.kernels.machine import like, lowest_one, prefetch
from mpigraph.parallel.exchange import Exchange, Mailbox, count_scanned, vote_bytes
from mpigraph.parallel.rounds import IDLE

# A vote is (key, tie, vertex), compared in that order. For Prim the tie is the edge's first end, which puts all edges
# in one order: by weight, first end and second end.
_KEY, _TIE, _VERTEX = range(3)

_RUN = 64
_BYTES_AHEAD = 4096  # of a row, that are on their way from memory. The CPU's own prefetching stops at each page.


class State(NamedTuple):
    """Of this rank's vertices."""

    keys: Array
    ties: Array
    via: Array  # the tree vertex that gives each its key; of equals, the first
    tally: Any  # how many are `left` here, and how many have `joined` the tree on all ranks
    start: int  # the first of them
    adds: bool  # the keys are Dijkstra's


class MatrixFringe(NamedTuple):
    """Scans a row of this rank's columns for each vertex admitted: O(n/P). Few keys change in one scan, so vector
    instructions compare a *run* of 64 at a time, and each run remembers its closest vertex.
    """

    state: State
    columns: Array
    no_edge: Any
    waiting: Array  # a bitmap of the rows that are left, and so a word for each run
    closest: Array  # for each run, the closest row that is left, or -1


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
        waiting = bitmap(blocks.count)
        fringe = MatrixFringe(state, columns, infinity(columns.dtype), waiting, np.empty(len(waiting), np.int64))
        _fill_runs(fringe)
        return fringe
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
        state.ties[row] = 0 if state.adds else min(joined, state.start + i64(row))
        return True
    return False


@inline
def _closer(state: State, row: int, rival: int) -> int:
    """The one that comes first by key, tie and row. Either may be -1, for none."""
    if row < 0 or rival < 0:
        return max(row, rival)
    key, rival_key = state.keys[u64(row)], state.keys[u64(rival)]
    if key != rival_key:
        return row if key < rival_key else rival
    return row if (state.ties[row], row) < (state.ties[rival], rival) else rival


@inline
def _find_closest(fringe: MatrixFringe, run: int) -> None:
    closest, waiting = -1, fringe.waiting[run]
    while waiting:
        closest = _closer(fringe.state, _RUN * run + lowest_one(waiting), closest)
        waiting &= waiting - u64(1)
    fringe.closest[run] = closest


@kernel
def _fill_runs(fringe: MatrixFringe) -> None:
    for row in range(len(fringe.state.keys)):
        add_bit(fringe.waiting, row)
    for run in range(len(fringe.waiting)):
        _find_closest(fringe, run)


@inline
def _key_by(state: State, distance: float, weight: float) -> float:
    return extend(distance, weight) if state.adds else like(state.keys, weight)


@inline
def _rivals(fringe: MatrixFringe, distance: float, weights: Array, keys: Array) -> int:
    """A word that marks the edges of one run that are at least as good as its keys."""
    marks = u64(0)
    for i in range(len(weights)):
        is_rival = (_key_by(fringe.state, distance, weights[i]) <= keys[i]) & (weights[i] != fringe.no_edge)
        marks |= u64(is_rival) << u64(i)
    return marks


@inline
def _improve_run(fringe: MatrixFringe, run: int, rivals: int, distance: float, joined: int) -> None:
    state, weights, closest = fringe.state, fringe.columns[joined], fringe.closest[run]
    lowest = state.keys[closest]
    while rivals:
        row = u64(_RUN * run + lowest_one(rivals))
        key = _key_by(state, distance, weights[row])
        if _improve(state, row, key, joined) and key <= lowest:
            closest, lowest = _closer(state, i64(row), closest), key
        rivals &= rivals - u64(1)
    fringe.closest[run] = closest


def _update_by_row(fringe: MatrixFringe, distance: float, joined: int) -> tuple[int, int]:
    state, weights = fringe.state, fringe.columns[joined]
    line, ahead = 64 // weights.itemsize, _BYTES_AHEAD // weights.itemsize
    for column in range(0, ahead, line):
        prefetch(weights, column)
    if state.start <= joined < state.start + len(state.keys):
        run, place = divmod(joined - state.start, _RUN)
        fringe.waiting[run] ^= u64(1) << u64(place)
        _find_closest(fringe, run)
        state.tally.left -= 1
    closest = -1
    for run in range(len(fringe.waiting)):
        start, stop = _RUN * run, _RUN * (run + 1)
        for column in range(start + ahead, stop + ahead, line):
            prefetch(weights, column)
        rivals = fringe.waiting[run] & _rivals(fringe, distance, weights[start:stop], state.keys[start:stop])
        if rivals:
            _improve_run(fringe, run, rivals, distance, joined)
        closest = _closer(state, fringe.closest[run], closest)
    return closest, state.tally.left


def _update_by_list(fringe: ListFringe, distance: float, joined: int) -> tuple[int, int]:
    state, vertex_of, lists, weights, heap = fringe
    if state.start <= joined < state.start + len(state.keys):
        state.tally.left = remove_first(heap, state.tally.left)
    slot, scanned = bisect(vertex_of, joined), 0
    if slot < len(vertex_of) and vertex_of[slot] == joined:
        for arc in range(lists.offsets[slot], lists.offsets[slot + 1]):
            row = i64(lists.neighbours[arc])
            if heap.place[row] >= 0 and _improve(state, row, _key_by(state, distance, weights[arc]), joined):
                promote(heap, state.tally.left, row)
            scanned += 1
    return heap.items[0] if state.tally.left else -1, scanned


# Returns the row of the closest vertex that is left, or -1, and the number of edges scanned.
_UPDATES: dict[type, Any] = {MatrixFringe: _update_by_row, ListFringe: _update_by_list}
_update_keys = by_class(_UPDATES)
