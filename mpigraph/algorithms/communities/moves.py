"""Moving vertices between communities: Leiden's local moves, and its refinement.

A *sweep* deals the vertices into batches by a hash. Those of a batch choose at once, from what they saw before it, so
nothing depends on who owns a vertex. On a level that one rank has by itself, they can choose in turn.
"""

from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.communities.levels import Level
from mpigraph.algorithms.communities.partitions import Partition, View, apply_move, partition_of, room_for_moves
from mpigraph.arrays import Array, i64, starts_of, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.kernels.grouping import group_sizes, grouped
from mpigraph.kernels.hashing import SEEDS, mix
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import prefetch

BATCHES = 8  # so one in 8 of a vertex's neighbours chooses at the same time. More gain under 1% of modularity.
_MOST_SWEEPS = 20
_SETTLED_SHARE = 0.02  # of the vertices; once no more move in a sweep, the next level gains more
_AHEAD = 4  # rows that cover the time of a cache miss
_FIRST_ARCS = 8  # of a list are prefetched; in a longer one the CPU overlaps the misses by itself


class _Scene(NamedTuple):
    """What stays the same throughout a level's sweeps."""

    lists: Lists
    weights: Array
    strengths: Array
    penalty: float
    start: int  # the first own vertex
    bounds: Array  # in refining, each slot's community, which no move may leave; or else empty
    in_turn: bool
    touched: Array  # room for the communities around one vertex
    unsettled: Array  # for each slot, the number from 1 of the last batch in which a neighbour has moved away
    moves: Array  # room for those of a batch


def _scene(level: Level, bounds: Array, *, in_turn: bool) -> _Scene:
    lists = level.lists
    return _Scene(
        lists=lists.lists,
        weights=lists.weights,
        strengths=level.strengths,
        penalty=level.penalty,
        start=level.blocks.start,
        bounds=bounds,
        in_turn=in_turn,
        touched=np.empty(lists.max_degree + 1, lists.vertex_of.dtype),
        unsettled=np.zeros(lists.slots, np.uint8),
        moves=room_for_moves(level),
    )


def moved_locally(level: Level, labels: Array, draws: np.random.PCG64, *, in_turn: bool) -> Array:
    """Move vertices to the neighbouring community that raises the modularity most, until few move. Collective."""
    partition = partition_of(level, labels)
    scene = _scene(level, level.lists.vertex_of[:0], in_turn=in_turn)
    rows = np.flatnonzero(level.lists.degrees())
    movable = level.lists.team.sum(len(rows))
    for _ in range(_MOST_SWEEPS):
        batches, moved = _sweep(scene, partition, rows, draws)
        moved = level.lists.team.sum(moved)
        if moved <= (0 if in_turn else _SETTLED_SHARE * movable):
            break
        unsettled = partition.greatest(scene.unsettled)
        unsettled[rows[unsettled[rows] <= batches]] = 0  # these have chosen since
        rows = np.flatnonzero(unsettled)
        scene.unsettled[:] = 0
    return partition.own_labels


def refined(level: Level, communities: Array, draws: np.random.PCG64, *, in_turn: bool) -> Array:
    """Connected groups within the communities, each labelled by one of its members. Collective.

    Each vertex starts alone. If it is still so at its turn, it joins the best group beside it in its community.
    """
    partition = partition_of(level, level.blocks.mine())
    bounds = level.lists.spread(communities.astype(level.lists.vertex_of.dtype))
    _sweep(_scene(level, bounds, in_turn=in_turn), partition, np.flatnonzero(level.lists.degrees()), draws)
    return partition.own_labels


def _sweep(scene: _Scene, partition: Partition, rows: Array, draws: np.random.PCG64) -> tuple[Array, int]:
    """Returns each row's batch, and the number of this rank's moves."""
    seed = int(draws.random_raw()) % SEEDS
    batches = np.empty(len(rows), np.uint8)
    _deal(rows, scene.start, seed, batches)
    starts = starts_of(group_sizes(batches, BATCHES))
    in_order = grouped(rows, batches, starts)
    if scene.in_turn:
        return np.zeros_like(batches), _choose(scene, partition.view_around(rows), in_order, seed, 0)
    moved = 0
    for batch, members in enumerate(np.split(in_order, starts[1:-1])):
        moves = scene.moves[: _choose(scene, partition.view_around(members), members, seed, batch)]
        partition.apply(moves)
        moved += len(moves)
    return batches, moved


@inline
def _batch_of(vertex: int, seed: int) -> int:
    return i64(mix(u64(seed) ^ u64(vertex)) % u64(BATCHES))


@kernel
def _deal(rows: Array, start: int, seed: int, batches: Array) -> None:
    for place in range(len(rows)):
        batches[place] = _batch_of(start + rows[place], seed)


@kernel
def _choose(scene: _Scene, view: View, rows: Array, seed: int, batch: int) -> int:
    """List the moves of these rows, and count them."""
    is_refining = len(scene.bounds) > 0
    size = 0
    for place in range(len(rows)):
        _look_ahead(scene, view, rows, place)
        row = u64(rows[place])
        old = view.numbers[row + u64(scene.lists.first)]
        if is_refining and view.communities[old].volume != scene.strengths[row]:
            continue  # another has joined it, and may be connected to the rest only by way of it
        new = _best(scene, view, row, _weigh_around(scene, view, row))
        if new == old:
            continue
        if is_refining and not scene.in_turn and _batch_of(view.labels[new], seed) == batch:
            continue  # that group may be one vertex, which is leaving at this moment
        if not is_refining:
            _unsettle_neighbours(scene, view, row, new, batch)
        move = scene.moves[u64(size)]
        move.vertex = scene.start + i64(row)
        move.new = view.labels[new]
        if scene.in_turn:
            apply_move(view, move.vertex, new, scene.strengths[row])
        size += 1
    return size


@inline
def _look_ahead(scene: _Scene, view: View, rows: Array, place: int) -> None:
    """Start loading what later rows need. Each step depends on the one before, and so is taken for a nearer row."""
    offsets, heads, first = scene.lists
    last = len(rows) - 1
    prefetch(offsets, rows[u64(min(place + 4 * _AHEAD, last))])
    row = u64(rows[u64(min(place + 3 * _AHEAD, last))])
    prefetch(scene.strengths, row)
    prefetch(view.numbers, row + u64(first))
    for arc in (offsets[row], offsets[row + u64(1)] - 1):
        prefetch(heads, arc)
        prefetch(scene.weights, arc)
    row = u64(rows[u64(min(place + 2 * _AHEAD, last))])
    last_arc = u64(offsets[row + u64(1)] - 1)
    for step in range(_FIRST_ARCS):
        prefetch(view.numbers, heads[min(u64(offsets[row] + step), last_arc)])
    row = u64(rows[u64(min(place + _AHEAD, last))])
    last_arc = u64(offsets[row + u64(1)] - 1)
    prefetch(view.communities, view.numbers[row + u64(first)])
    for step in range(_FIRST_ARCS):
        head = heads[min(u64(offsets[row] + step), last_arc)]
        prefetch(view.communities, view.numbers[head])
        if len(scene.bounds):
            prefetch(scene.bounds, head)


@inline
def _weigh_around(scene: _Scene, view: View, row: np.uint64) -> int:
    """Add a row's arcs to the weights of their communities. Lists those in `touched`, and counts them."""
    offsets, heads, first = scene.lists
    size = 0
    for arc in range(u64(offsets[row]), u64(offsets[row + u64(1)])):
        head = heads[arc]
        weight = scene.weights[arc]
        if len(scene.bounds):
            weight *= scene.bounds[head] == scene.bounds[row + u64(first)]
        community = view.communities[view.numbers[head]]
        scene.touched[u64(size)] = view.numbers[head]
        size += (community.weight == 0) & (weight != 0)
        community.weight += weight
    return size


@inline
def _best(scene: _Scene, view: View, row: np.uint64, touched: int) -> int:
    """A community's gain is the weight towards it, less what chance would give. Of equal ones the first wins."""
    old = best = view.numbers[row + u64(scene.lists.first)]
    price = scene.penalty * scene.strengths[row]
    home = view.communities[old]
    gain_of_staying = home.weight - price * (home.volume - scene.strengths[row])
    best_gain = -np.inf
    for number in scene.touched[:touched]:
        community = view.communities[number]
        gain = community.weight - price * community.volume
        is_better = (gain > best_gain) | ((gain == best_gain) & (number < best))
        best = number if is_better else best
        best_gain = max(gain, best_gain)
        community.weight = 0
    return best if best_gain > gain_of_staying else old


@inline
def _unsettle_neighbours(scene: _Scene, view: View, row: np.uint64, new: int, batch: int) -> None:
    offsets, heads, _ = scene.lists
    for arc in range(u64(offsets[row]), u64(offsets[row + u64(1)])):
        head = heads[arc]
        scene.unsettled[head] = max(scene.unsettled[head], (batch + 1) * (view.numbers[head] != new))
