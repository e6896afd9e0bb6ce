"""A tree of points is minimal if no two are nearer to each other than the heaviest edge on the path between them.

Joining the tree's edges from the lightest up, and laying each two groups end to end, puts the points in a row. The
heaviest edge between two of them is then the widest *gap* between their places. So one pass over all pairs will do:
work O(n²d/P), and memory O(nd).
"""

import math

import numpy as np

from mpigraph.algorithms.common.verifying import outside, require, require_once
from mpigraph.arrays import Array, count
from mpigraph.graph.edges import Edges
from mpigraph.graph.point_graph import PointGraph
from mpigraph.kernels.lanes import LANES
from mpigraph.kernels.metrics import measure, tiles_of


def verify_tree_of_points(graph: PointGraph, forest: Edges, min_samples: int) -> None:
    team = graph.team
    order = graph.vertex_count
    assert forest.weights is not None
    sources, targets, weights = map(team.concatenate, (forest.sources, forest.targets, forest.weights))
    strays = outside(sources, 0, order) | outside(targets, 0, order)
    require_once(team, count(strays), "an edge's end is out of place")
    require_once(team, len(sources) != max(order - 1, 0), "the edges are too few or too many for a tree")
    row, gaps = _in_a_row(order, sources.tolist(), targets.tolist(), weights)
    require_once(team, len(row) != order, "an edge closes a cycle")

    place_of = np.argsort(row)
    earlier, later = np.sort([place_of[sources], place_of[targets]], axis=0)
    edges_from = np.split(np.argsort(earlier), np.cumsum(np.bincount(earlier, minlength=order)))
    coordinates, metric = graph.points
    tiles = tiles_of(coordinates[row])
    room = np.empty((math.ceil(order / LANES), LANES))
    cores = np.zeros(order)  # by place
    if min_samples > 1:
        for place in range(team.rank, order, team.size):
            measure(metric, coordinates[row[place]], tiles, room)
            cores[place] = np.partition(room.reshape(-1)[:order], min_samples - 1)[min_samples - 1]
        cores = team.allreduce(cores, "max")
    false_edges = lighter_pairs = 0
    for place in range(team.rank, order, team.size):
        first_tile = place // LANES
        measure(metric, coordinates[row[place]], tiles[first_tile * coordinates.shape[1] :], room[first_tile:])
        distances = room.reshape(-1)  # by place
        if min_samples > 1:
            distances[place:order] = np.maximum(distances[place:order], np.maximum(cores[place:], cores[place]))
        false_edges += count(distances[later[edges_from[place]]] != weights[edges_from[place]])
        lighter_pairs += count(distances[place + 1 : order] < np.maximum.accumulate(gaps[place:]))
    require(team, false_edges, "an edge's weight is not its ends' distance")
    require(team, lighter_pairs, "a lighter edge could replace one of the forest's")


def _in_a_row(order: int, sources: list[int], targets: list[int], weights: Array) -> tuple[Array, Array]:
    """The points of the first one's group in their row, and the gap after each but the last."""
    group_of = np.arange(order)
    rows = [[point] for point in range(order)]
    gap_after = np.zeros(order)
    for edge in np.argsort(weights).tolist():
        groups = {group_of[sources[edge]], group_of[targets[edge]]}
        if len(groups) == 2:
            shorter, longer = sorted(groups, key=lambda group: (len(rows[group]), group))
            gap_after[rows[longer][-1]] = weights[edge]
            group_of[rows[shorter]] = longer
            rows[longer] += rows[shorter]
            rows[shorter] = []
    row = np.array(rows[group_of[0]] if order else [], np.int64)
    return row, gap_after[row[:-1]]
