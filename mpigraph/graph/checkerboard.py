"""Adjacency lists in 2-D blocks: arc u → v lies in the grid column of u's owner and the grid row of v's."""

import numpy as np

from mpigraph.arrays import index_type
from mpigraph.graph.adjacency import Lists, compacted
from mpigraph.graph.build import send_arcs, sort_arcs
from mpigraph.graph.graph import Graph, layout
from mpigraph.graph.halo import Halo
from mpigraph.kernels.bits import numbered
from mpigraph.parallel.partition import Grid
from mpigraph.parallel.route import Route


class Checkerboard:
    """Slots number this rank's own vertices and the ends of its arcs, in vertex order. Every slot has a row.

    So a ghost is either a target, whose owner is in this grid row, or a source, whose owner is in this grid column.
    """

    def __init__(self, graph: Graph) -> None:
        self.blocks, self.grid = graph.blocks, Grid(graph.team)
        arcs, width = graph.outgoing().edges(), self.grid.width
        arcs.weights = None
        send_arcs(Route.to(self.grid.column, self.blocks.owners(arcs.targets) // width), arcs)
        mine = self.blocks.mine().astype(index_type(self.blocks.total))
        self.vertex_of, (arcs.sources, arcs.targets, _) = numbered(self.blocks.total, arcs.sources, arcs.targets, mine)
        offsets, neighbours, _ = sort_arcs(arcs, 0, len(self.vertex_of), len(self.vertex_of))
        self.compact_lists = compacted(Lists(offsets, neighbours, 0))
        self.max_degree = int(np.diff(offsets).max(initial=0))
        self.halo = Halo(self.blocks, self.vertex_of, is_read=np.diff(offsets) > 0)


@layout
def checkerboard(graph: Graph) -> Checkerboard:
    return Checkerboard(graph)
