"""The complete graph of some points, whose edges are not stored unless a method asks for them."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from mpigraph.arrays import FLOAT_TIE, Array, index_type, infinity
from mpigraph.caching import cached_property
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.assemble import Rules, graph_from_edges
from mpigraph.graph.assemble_matrix import graph_from_rows
from mpigraph.graph.edges import Edges, WeightRange
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import adjacency_of
from mpigraph.graph.names import Names
from mpigraph.graph.points import Nearness, Points
from mpigraph.kernels.lanes import LANES
from mpigraph.kernels.metrics import measure, tiles_of
from mpigraph.parallel.copies import concatenate_on_nodes, require_copy_memory
from mpigraph.parallel.memory import require_memory
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team

if TYPE_CHECKING:
    from mpigraph.graph.spatial.tree import Tree


class PointGraph(Graph):
    """Every node holds all the points. Using `matrix`, `weight_range` or any layout builds the matrix of distances."""

    def __init__(self, names: Names, points: Points) -> None:
        self.points = points
        no_vertices = np.empty(0, index_type(len(names)))
        self.weight_type = _weight_type(points)
        loops = Edges(no_vertices, no_vertices, np.empty(0, self.weight_type))
        self._describe(names, loops, directed=False, weighted=True)
        self.blocks = Blocks.even(self.team, len(names))
        self.arc_count = len(names) * (len(names) - 1)
        self.edge_count = self.arc_count // 2
        self.loop_count = 0
        self.has_negative_weights = False

    @property
    def is_dense_matrix(self) -> bool:
        return True

    @cached_property
    def matrix(self) -> Array:
        self._require_room(self.weight_type.itemsize)
        coordinates, metric = self.points
        with self.team.meter.phase("load"):
            rows = np.empty((self.blocks.count, self.vertex_count), self.weight_type)
            tiles = tiles_of(coordinates)
            distances = np.empty((math.ceil(self.vertex_count / LANES), LANES))
            for row, vertex in zip(rows, self.blocks.mine(), strict=True):
                measure(metric, coordinates[vertex], tiles, distances)
                row[:] = distances.reshape(-1)[: self.vertex_count]
                row[vertex] = infinity(self.weight_type)
        return rows

    @cached_property
    def index(self) -> "Tree":
        from mpigraph.graph.spatial.tree import build_tree

        return build_tree(self.team, self.points)

    @cached_property
    def weight_range(self) -> WeightRange:
        return WeightRange.of(self.team, self.matrix)

    def among(self, names: Names, kept: Array) -> "PointGraph":
        """Only the points at all ranks' positions, under these names. Collective."""
        coordinates, metric = self.points
        flat = concatenate_on_nodes(self.team, coordinates[kept].reshape(-1))
        return PointGraph(names, Points(flat.reshape(len(names), coordinates.shape[1]), metric))

    def outgoing(self) -> Adjacency:
        return self._lists

    @cached_property
    def _lists(self) -> Adjacency:
        self._require_room(2 * self.weight_type.itemsize + 4)  # the matrix, and a weight and a neighbour in the lists
        with self.team.meter.phase("load"):
            return adjacency_of(self.blocks, self.matrix, weighted=True)

    def _require_room(self, bytes_a_pair: int) -> None:
        order = self.vertex_count
        what = f"the {order:,} × {order:,} matrix of these points' distances"
        require_memory(self.team, order**2 * bytes_a_pair, what, "join only near points, by --neighbours or --radius")


def graph_from_points(team: Team, points: Points | None, names: Names, rules: Rules, nearness: Nearness) -> Graph:
    """Only rank 0 gives the points. Collective."""
    description: Any = None if points is None else (points.coordinates.shape, points.metric)
    shape, metric = team.share(description)
    require_copy_memory(team, 8 * math.prod(shape), "a copy of the points", "use fewer")
    flat = concatenate_on_nodes(team, np.empty(0) if points is None else points.coordinates.reshape(-1))
    graph = PointGraph(names, Points(flat.reshape(shape), metric))
    if nearness != Nearness():
        return graph_from_edges(names, _near_edges(graph, nearness), rules, directed=False)
    if not rules.unweighted and rules.no_edge is None:
        return graph
    rows = graph.matrix
    rows[np.arange(len(rows)), graph.blocks.mine()] = 0  # no self loops
    return graph_from_rows(names, rows, replace(rules, undirected=True, duplicates="min"))


def _near_edges(graph: PointGraph, nearness: Nearness) -> Edges:
    from mpigraph.graph.spatial.graphs import to_nearest, within_radius

    if nearness.radius is None:
        edges = to_nearest(graph.team, graph.index, nearness.neighbours or 0)
    else:
        edges = within_radius(graph.team, graph.index, nearness.radius * (1 + FLOAT_TIE))
    assert edges.weights is not None
    return replace(edges, weights=edges.weights.astype(graph.weight_type, copy=False))


def _weight_type(points: Points) -> np.dtype[Any]:
    if not points.metric.is_whole:
        return np.dtype(np.float64)
    # No prepared coordinate is beyond ±1, which bounds a distance in space and on the sphere alike.
    farthest = 2 * points.coordinates.shape[1] * points.metric.scale + 1
    return np.dtype(np.int32 if farthest < infinity(np.int32) else np.int64)
