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
        self.blocks = graph.blocks
        self.grid = Grid(graph.team)
        order = self.blocks.total
        arcs = graph.outgoing().edges()
        arcs.weights = None
        # An arc starts with its source's owner, so it is in the right column already, and moves to its target's row.
        send_arcs(Route.to(self.grid.column, self.blocks.owners(arcs.targets) // self.grid.width), arcs)

        mine = self.blocks.mine().astype(index_type(order))
        self.vertex_of, (arcs.sources, arcs.targets, _) = numbered(order, arcs.sources, arcs.targets, mine)
        slots = len(self.vertex_of)
        offsets, neighbours, _ = sort_arcs(arcs, base=0, rows=slots, columns=slots)
        self.compact_lists = compacted(Lists(offsets, neighbours, first=0))

        degrees = np.diff(offsets)
        self.max_degree = int(degrees.max(initial=0))
        self.halo = Halo(self.blocks, self.vertex_of, is_read=degrees > 0)


@layout
def checkerboard(graph: Graph) -> Checkerboard:
    return Checkerboard(graph)
