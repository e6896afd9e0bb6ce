"""Layouts in which a vertex's list may lie in parts on several ranks: in 2-D blocks, or with hubs shared out."""

import numpy as np

from mpigraph.arrays import Array, index_type
from mpigraph.caching import cached_property
from mpigraph.graph.adjacency import Adjacency, Lists, compacted
from mpigraph.graph.build import send_arcs, sort_arcs
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph, layout
from mpigraph.graph.halo import Halo
from mpigraph.kernels.bits import numbered
from mpigraph.parallel.partition import Blocks, Grid
from mpigraph.parallel.route import Route


class SharedLists:
    """Slots number this rank's own vertices and the ends of its arcs, in vertex order. Every slot has a row.

    A search that scans an own vertex tells its *readers*: the ranks that hold other parts of its list.
    """

    def __init__(self, blocks: Blocks, arcs: Edges) -> None:
        """Takes over the arcs, which stay on this rank."""
        self.blocks = blocks
        mine = blocks.mine().astype(index_type(blocks.total))
        self.vertex_of, (arcs.sources, arcs.targets, _) = numbered(blocks.total, arcs.sources, arcs.targets, mine)
        self.slots = len(self.vertex_of)
        offsets, neighbours, weights = sort_arcs(arcs, base=0, rows=self.slots, columns=self.slots)
        self.compact_lists = compacted(Lists(offsets, neighbours, first=0))
        self._stored_weights = weights

        degrees = np.diff(offsets)
        self.max_degree = int(degrees.max(initial=0))
        self.halo = Halo(blocks, self.vertex_of, is_read=degrees > 0)

    @cached_property
    def weights(self) -> Array:
        if self._stored_weights is None:
            return np.ones(len(self.compact_lists.neighbours), np.int32)
        return self._stored_weights

    @cached_property
    def listers(self) -> Lists:
        """For each slot, the slots that list it here."""
        with self.blocks.team.meter.phase("load"):
            offsets, heads, _ = self.compact_lists
            tails = np.repeat(np.arange(self.slots, dtype=heads.dtype), np.diff(offsets))
            offsets, tails, _ = sort_arcs(Edges(heads, tails), base=0, rows=self.slots, columns=self.slots)
        return Lists(offsets, tails, first=0)


def arcs_on_grid(graph: Graph, *, weighted: bool) -> Edges:
    """Arc u → v lies in the grid column of u's owner, and in the grid row of v's. Collective."""
    grid = Grid(graph.team)
    arcs = graph.outgoing().edges()
    if not weighted:
        arcs.weights = None
    # An arc starts with its source's owner, so it is in the right column already.
    send_arcs(Route.to(grid.column, graph.blocks.owners(arcs.targets) // grid.width), arcs)
    return arcs


@layout
def checkerboard(graph: Graph) -> SharedLists:
    return SharedLists(graph.blocks, arcs_on_grid(graph, weighted=False))


@layout
def searched_lists(graph: Graph) -> Adjacency | SharedLists:
    """The outgoing lists as they are stored: whole, but for those of any hubs."""
    return graph.outgoing() if graph.hubs is None else SharedLists(graph.blocks, graph.hubs.all_arcs())
