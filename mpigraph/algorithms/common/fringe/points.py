"""The fringe of points, whose edges are measured as they are needed."""

import math
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.common.fringe.state import State, closer, improve
from mpigraph.arrays import Array, i64, u64
from mpigraph.graph.point_graph import PointGraph
from mpigraph.kernels import lanes
from mpigraph.kernels.jit import inline, record
from mpigraph.kernels.lanes import LANES
from mpigraph.kernels.machine import lowest_one
from mpigraph.kernels.metrics import Metric, measure, tiles_of


class PointFringe(NamedTuple):
    """For Prim alone. Measures the admitted point's distance to each that is left here: O(nd/P).

    Those come first among the rows, as an admitted row changes places with the last of them. The points are dealt out
    in turn, not in blocks, or a rank whose block is one cluster would soon have none left.
    """

    state: State
    coordinates: Array  # of all points
    cores: Array  # of all points: no edge of one is lighter
    metric: Metric
    tiles: Array  # of the rows' points
    distances: Array  # room for them, in lanes
    keys_in_lanes: Array  # the state's keys, and padding
    cursor: Any  # the row that this rank has voted for, as `closest`


def point_fringe(graph: PointGraph, cores: Array) -> PointFringe:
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
        state, coordinates, cores, metric, tiles, np.empty_like(keys_in_lanes), keys_in_lanes, record(closest=0)
    )


def update_by_points(fringe: PointFringe, distance: float, joined: int) -> tuple[int, int]:
    """`_update_keys` of rounds.py, on points."""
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
            row = LANES * tile + i64(lane)
            core = max(fringe.cores[joined], fringe.cores[state.vertices[row]])
            improve(state, row, max(fringe.distances[tile, lane], core), joined)
            rivals &= rivals - u64(1)
        close = is_left & lanes.at_most(lanes.load(fringe.keys_in_lanes, tile), lowest)
        while close:
            closest = closer(state, LANES * tile + lowest_one(close), closest)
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
