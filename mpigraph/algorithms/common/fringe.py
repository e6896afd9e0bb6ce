"""What Prim's and Dijkstra's algorithms share: the vertices not yet in the tree, each with its best way in.

Each rank looks after its own block of vertices, and holds the edges that lead into them. A vertex's key is the weight
of an edge from the tree (Prim) or the length of a path through it (Dijkstra). In each round a rank votes for its
closest vertex, and the least vote wins.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.common.costs import Cost, Shape, log2
from mpigraph.arrays import Array, i64, infinity, u64
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.graph import Graph
from mpigraph.graph.point_graph import PointGraph
from mpigraph.kernels import lanes
from mpigraph.kernels.bits import add_bit, bitmap
from mpigraph.kernels.distances import as_word, extend, from_word
from mpigraph.kernels.grouping import bisect
from mpigraph.kernels.heap import Heap, empty_heap, promote, remove_first
from mpigraph.kernels.jit import by_class, inline, kernel, record
from mpigraph.kernels.lanes import LANES
from mpigraph.kernels.machine import like, lowest_one, prefetch
from mpigraph.kernels.metrics import Metric, measure, tiles_of
from mpigraph.parallel.exchange import Exchange, Mailbox, count_scanned, vote_bytes
from mpigraph.parallel.rounds import IDLE

# A vote is (key, tie, vertex), compared in that order. For Prim the tie is the edge's first end, which puts all edges
# in one order: by weight, first end and second end.
_KEY, _TIE, _VERTEX = range(3)
_VOTE_WORDS = 3

_RUN = 64  # consecutive vertices, which share one word of a bitmap
_CACHE_LINE_BYTES = 64
_BYTES_AHEAD = 4096  # of a row, that are on their way from memory. The CPU's own prefetching stops at each page.


class State(NamedTuple):
    """The best way in for each of this rank's vertices. They are numbered from 0, as *rows*."""

    keys: Array
    ties: Array  # what decides between equal keys
    parent: Array  # the tree vertex that gives each its key; of equals, the first
    tally: Any  # how many are `left` here, and how many have `joined` the tree on all ranks
    vertices: Array  # that of each row
    start: int  # the vertex of row 0, where the rows are a block
    sums_weights: bool  # a key is Dijkstra's sum of a distance and a weight, not Prim's weight alone


class MatrixFringe(NamedTuple):
    """Scans a row of this rank's columns for each vertex admitted: O(n/P). Few keys change in one scan, so vector
    instructions compare a *run* of 64 at a time, and each run remembers its closest vertex.
    """

    state: State
    columns: Array  # columns[u] has the weights of the edges from u to this rank's vertices
    no_edge: Any  # the weight that stands for none
    waiting: Array  # a bitmap of the rows that are left, and so a word for each run
    closest: Array  # for each run, the closest row that is left, or -1


class ListFringe(NamedTuple):
    """Keeps a heap, and touches only the admitted vertex's edges: O(log n) for each."""

    state: State
    vertex_of: Array
    lists: Lists  # for each slot, the rows that it has an edge to
    weights: Array
    heap: Heap


class PointFringe(NamedTuple):
    """For Prim alone. Measures the admitted point's distance to each that is left here: O(nd/P).

    Those come first among the rows, as an admitted row changes places with the last of them. The points are dealt out
    in turn, not in blocks, or a rank whose block is one cluster would soon have none left.
    """

    state: State
    coordinates: Array  # of all points
    metric: Metric
    tiles: Array  # of the rows' points
    distances: Array  # room for them, in lanes
    keys_in_lanes: Array  # the state's keys, and padding
    cursor: Any  # the row that this rank has voted for, as `closest`


Fringe = MatrixFringe | ListFringe | PointFringe


def new_fringe(graph: Graph, keys: Array, *, sums_weights: bool) -> Fringe:
    """All of this rank's vertices, with these keys: Dijkstra's if it `sums_weights`, or else Prim's."""
    blocks = graph.blocks
    state = State(
        keys=keys,
        ties=np.zeros(blocks.count, np.int64) if sums_weights else blocks.mine(),
        parent=np.full(blocks.count, -1),
        tally=record(left=blocks.count, joined=0),
        vertices=blocks.mine(),
        start=blocks.start,
        sums_weights=sums_weights,
    )
    if graph.matrix is not None:
        return _matrix_fringe(state, graph.columns() if sums_weights else graph.columns_either_way())
    return _list_fringe(state, graph.incoming() if sums_weights else graph.either_way())


def point_fringe(graph: PointGraph) -> PointFringe:
    """Prim's, with all keys out of reach."""
    vertices = np.arange(graph.team.rank, graph.vertex_count, graph.team.size)
    coordinates, metric = graph.points
    keys_in_lanes = np.full((math.ceil(len(vertices) / LANES), LANES), np.inf)
    state = State(
        keys=keys_in_lanes.reshape(-1)[: len(vertices)],
        ties=vertices.copy(),
        parent=np.full(len(vertices), -1),
        tally=record(left=len(vertices), joined=0),
        vertices=vertices,
        start=0,
        sums_weights=False,
    )
    tiles = tiles_of(coordinates[vertices])
    return PointFringe(
        state, coordinates, metric, tiles, np.empty_like(keys_in_lanes), keys_in_lanes, record(closest=0)
    )


def _matrix_fringe(state: State, columns: Array) -> MatrixFringe:
    waiting = bitmap(len(state.keys))
    fringe = MatrixFringe(state, columns, infinity(columns.dtype), waiting, np.empty(len(waiting), np.int64))
    _fill_runs(fringe)
    return fringe


def _list_fringe(state: State, incoming: Adjacency) -> ListFringe:
    heap = empty_heap(state.keys, state.ties)
    heap.items[:] = np.argsort(state.keys, kind="stable")  # a sorted array is a heap
    heap.place[heap.items] = np.arange(len(state.keys))
    lists, weights = incoming.by_slot
    return ListFringe(state, incoming.vertex_of, lists, weights, heap)


def run_fringe(graph: Graph, name: str, method: Callable[..., None], fringe: Fringe, *more: Any) -> None:
    """Run a kernel's rounds, beginning with each rank's vote for the first of its least keys."""
    team = graph.team
    state = fringe.state
    vote = np.full(_VOTE_WORDS, IDLE)
    if len(state.keys):
        _first_vote(state, int(np.argmin(state.keys)), vote)
    progress = team.progress(name, graph.vertex_count, "vertices")
    no_updates = np.zeros(team.size, np.int64)  # the rounds carry only votes
    exchange = Exchange(team, np.dtype(np.int64), sending=no_updates, receiving=0, vote_words=_VOTE_WORDS)
    exchange.run(method, fringe, *more, vote=vote.tolist(), report=lambda: progress.reach(int(state.tally["joined"])))


def fringe_cost(shape: Shape, ranks: int) -> Cost:
    """The cost of admitting every vertex, one in each round. The factors are rules of thumb."""
    order = shape.order
    if shape.dimensions:
        steps = (0.04 * shape.dimensions + 0.2) * order**2 / ranks
        layout_bytes = 8 * shape.dimensions * order / ranks
    elif shape.matrix:
        steps = 0.8 * order**2 / ranks
        layout_bytes = order**2 / ranks * shape.weight_bytes if ranks > 1 else 0  # a lone rank has all columns already
    else:
        heap_steps = 6 * order * log2(order)
        steps = (shape.arcs + heap_steps) / ranks
        layout_bytes = 2 * shape.list_bytes / ranks
    return Cost(
        steps=steps,
        rounds=order,
        bytes=vote_bytes(_VOTE_WORDS, ranks) * order,
        memory=layout_bytes + 48 * order / ranks,
    )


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
    vote[_VERTEX] = state.vertices[row]


@kernel
def _first_vote(state: State, row: int, vote: Array) -> None:
    """`_vote_for`, for Python to call."""
    _vote_for(state, row, vote)


@inline
def _improve(state: State, row: int, key: float, joined: int) -> bool:
    """Give a row this key, through the vertex that has just `joined`, if that is a better way in. True if it is."""
    if key < state.keys[row] or (key == state.keys[row] and joined < state.parent[row]):
        state.keys[row] = key
        state.parent[row] = joined
        state.ties[row] = 0 if state.sums_weights else min(joined, state.vertices[row])
        return True
    return False


@inline
def _closer(state: State, row: int, rival: int) -> int:
    """The one that comes first by key, tie and vertex. Either may be -1, for none."""
    if row < 0 or rival < 0:
        return max(row, rival)
    key, rival_key = state.keys[u64(row)], state.keys[u64(rival)]
    if key != rival_key:
        return row if key < rival_key else rival
    return row if (state.ties[row], state.vertices[row]) < (state.ties[rival], state.vertices[rival]) else rival


@inline
def _find_closest(fringe: MatrixFringe, run: int) -> None:
    """Set a run's closest row anew, from all that are left in it."""
    closest = -1
    waiting = fringe.waiting[run]
    while waiting:
        closest = _closer(fringe.state, _RUN * run + lowest_one(waiting), closest)
        waiting &= waiting - u64(1)  # clears the lowest set bit
    fringe.closest[run] = closest


@kernel
def _fill_runs(fringe: MatrixFringe) -> None:
    for row in range(len(fringe.state.keys)):
        add_bit(fringe.waiting, row)
    for run in range(len(fringe.waiting)):
        _find_closest(fringe, run)


@inline
def _key_by(state: State, distance: float, weight: float) -> float:
    """The key that an edge of this weight offers, from a tree vertex at this distance."""
    return extend(distance, weight) if state.sums_weights else like(state.keys, weight)


@inline
def _rivals(fringe: MatrixFringe, distance: float, weights: Array, keys: Array) -> int:
    """A word that marks the edges of one run that are at least as good as its keys. With no branch, it vectorises."""
    marks = u64(0)
    for i in range(len(weights)):
        is_rival = (_key_by(fringe.state, distance, weights[i]) <= keys[i]) & (weights[i] != fringe.no_edge)
        marks |= u64(is_rival) << u64(i)
    return marks


@inline
def _improve_run(fringe: MatrixFringe, run: int, rivals: int, distance: float, joined: int) -> None:
    """Offer their keys to the rows that `rivals` marks, and keep the run's closest row up to date."""
    state = fringe.state
    weights = fringe.columns[joined]
    closest = fringe.closest[run]
    lowest = state.keys[closest]
    while rivals:
        row = u64(_RUN * run + lowest_one(rivals))
        key = _key_by(state, distance, weights[row])
        if _improve(state, row, key, joined) and key <= lowest:
            closest = _closer(state, i64(row), closest)
            lowest = key
        rivals &= rivals - u64(1)
    fringe.closest[run] = closest


@inline
def _is_own(state: State, vertex: int) -> bool:
    return state.start <= vertex < state.start + len(state.keys)


def _update_by_row(fringe: MatrixFringe, distance: float, joined: int) -> tuple[int, int]:
    """`_update_keys` on a matrix."""
    state = fringe.state
    weights = fringe.columns[joined]
    line = _CACHE_LINE_BYTES // weights.itemsize
    ahead = _BYTES_AHEAD // weights.itemsize
    for column in range(0, ahead, line):
        prefetch(weights, column)
    if _is_own(state, joined):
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
    """`_update_keys` on lists."""
    state, vertex_of, lists, weights, heap = fringe
    if _is_own(state, joined):  # then this rank has voted for it, as the top of its heap
        state.tally.left = remove_first(heap, state.tally.left)
    scanned = 0
    slot = bisect(vertex_of, joined)
    if slot < len(vertex_of) and vertex_of[slot] == joined:  # without a slot it has no edge to this rank
        for arc in range(lists.offsets[slot], lists.offsets[slot + 1]):
            row = i64(lists.neighbours[arc])
            is_left = heap.place[row] >= 0
            if is_left and _improve(state, row, _key_by(state, distance, weights[arc]), joined):
                promote(heap, state.tally.left, row)
            scanned += 1
    closest = heap.items[0] if state.tally.left else -1
    return closest, scanned


def _update_by_points(fringe: PointFringe, distance: float, joined: int) -> tuple[int, int]:
    """`_update_keys` on points."""
    state = fringe.state
    if state.tally.left and state.vertices[fringe.cursor.closest] == joined:
        state.tally.left -= 1
        _swap_rows(fringe, fringe.cursor.closest, state.tally.left)
    left = state.tally.left
    tile_count = (left + LANES - 1) // LANES
    measure(fringe.metric, fringe.coordinates[joined], fringe.tiles, fringe.distances[:tile_count])
    closest = -1
    lowest = np.inf
    for tile in range(tile_count):
        is_left = (u64(1) << u64(min(left - LANES * tile, LANES))) - u64(1)
        rivals = is_left & lanes.at_most(lanes.load(fringe.distances, tile), lanes.load(fringe.keys_in_lanes, tile))
        while rivals:
            lane = lowest_one(rivals)
            _improve(state, LANES * tile + lane, fringe.distances[tile, lane], joined)
            rivals &= rivals - u64(1)
        close = is_left & lanes.at_most(lanes.load(fringe.keys_in_lanes, tile), lowest)
        while close:
            closest = _closer(state, LANES * tile + lowest_one(close), closest)
            lowest = state.keys[closest]
            close &= close - u64(1)
    fringe.cursor.closest = closest
    return closest, left


@inline
def _swap_rows(fringe: PointFringe, admitted: int, last: int) -> None:
    """The admitted row's coordinates are not needed again."""
    keys, ties, parent, _, vertices, _, _ = fringe.state
    keys[admitted], keys[last] = keys[last], keys[admitted]
    for column in (ties, parent, vertices):
        column[admitted], column[last] = column[last], column[admitted]
    dimensions = fringe.coordinates.shape[1]
    for k in range(dimensions):
        moved = fringe.tiles[last // LANES * dimensions + k, last % LANES]
        fringe.tiles[admitted // LANES * dimensions + k, admitted % LANES] = moved


# _update_keys(fringe, distance, joined) takes the vertex that has `joined` off the fringe, and offers its edges to the
# rest. It returns the row of the closest vertex that is left, or -1, and the number of edges scanned.
_UPDATES: dict[type, Any] = {MatrixFringe: _update_by_row, ListFringe: _update_by_list, PointFringe: _update_by_points}
_update_keys = by_class(_UPDATES)
