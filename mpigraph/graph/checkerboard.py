"""Adjacency lists in 2-D blocks: arc u → v lies in the grid column of u's owner and the grid row of v's."""

import numpy as np

from mpigraph.arrays import Array, index_type
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.build import send_arcs, sort_arcs
from mpigraph.graph.graph import Graph, layout
from mpigraph.kernels.bits import numbered
from mpigraph.parallel.partition import Grid
from mpigraph.parallel.route import Route


class Checkerboard:
    """Slots number this rank's own vertices and the ends of its arcs, in vertex order. Every slot has a row."""

    def __init__(self, graph: Graph) -> None:
        self.blocks, self.grid = graph.blocks, Grid(graph.team)
        arcs, width = graph.outgoing().edges(), self.grid.width
        arcs.weights = None
        send_arcs(Route.to(self.grid.column, self.blocks.owners(arcs.targets) // width), arcs)
        mine = self.blocks.mine().astype(index_type(self.blocks.total))
        self.vertex_of, (arcs.sources, arcs.targets, _) = numbered(self.blocks.total, arcs.sources, arcs.targets, mine)
        offsets, neighbours, _ = sort_arcs(arcs, 0, len(self.vertex_of), len(self.vertex_of))
        self.lists = Lists(offsets, neighbours, 0)
        first = int(np.searchsorted(self.vertex_of, self.blocks.start))
        self.own = slice(first, first + self.blocks.count)

    def slots_of(self, vertices: Array) -> Array:
        return np.searchsorted(self.vertex_of, vertices.astype(self.vertex_of.dtype))

    def fold(self, slots: Array, *columns: Array) -> list[Array]:
        """Send rows along the grid row to the owners of these targets. Returns those that arrive, led by slot."""
        vertices = self.vertex_of[slots]
        route = Route.to(self.grid.row, self.blocks.owners(vertices) % self.grid.width)
        return [self.slots_of(route.send(vertices)), *map(route.send, columns)]

    def expand(self, slots: Array, values: Array) -> tuple[Array, Array]:
        """Share own vertices' values along the grid column. Returns those of other ranks' that have arcs here."""
        pairs = np.column_stack([self.vertex_of[slots].astype(values.dtype), values])
        vertices, values = self.grid.column.concatenate(pairs).T
        slots = self.slots_of(vertices)
        wanted = (slots < len(self.vertex_of)) & ~self.blocks.holds(vertices)
        wanted[wanted] = self.vertex_of[slots[wanted]] == vertices[wanted]
        return slots[wanted], values[wanted]


@layout
def checkerboard(graph: Graph) -> Checkerboard:
    return Checkerboard(graph)
