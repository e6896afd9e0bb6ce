"""Graphs in which the usual methods keep out of *zones*: vertices where a path may start or end, but not pass through.

One search needs only some edges taken away. Searches from many sources share one graph, in which each zone is split.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mpigraph.arrays import Array, distinct, index_type
from mpigraph.graph.build import build_adjacency
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph, layout
from mpigraph.graph.names import Column, Names
from mpigraph.parallel.partition import Blocks


def open_to(graph: Graph, sources: Array) -> Graph:
    """The edges that a search from these sources may take: out of a zone if it is a source, and into it if not.

    Collective. Work and memory O((n + m)/P), and none without zones.
    """
    if len(graph.zones) == 0:
        return graph
    is_source = np.isin(graph.zones, sources)
    lists = graph.outgoing()
    is_exit = ~np.isin(lists.vertex_of[lists.own], graph.zones[~is_source])
    is_entry = ~np.isin(lists.vertex_of, graph.zones[is_source])
    kept = np.repeat(is_exit, lists.degrees()) & is_entry[lists.neighbours]
    open_lists = lists.subset(kept, weighted=True)
    opened = Graph(graph.names, open_lists, _loops_outside_zones(graph), directed=True, weighted=graph.weighted)
    opened.is_reversed = graph.is_reversed
    return opened


def _loops_outside_zones(graph: Graph) -> Edges:
    return graph.loops.select(~np.isin(graph.loops.sources, graph.zones))


class Split:
    """Each zone as two vertices: its *arrival* has the edges that come in, and its *departure* those that leave.

    A departure stands right behind its arrival, so vertex order, and with it every tie rule, is as before. Any other
    vertex is its own arrival and departure. Without zones nothing changes, and nothing is copied.
    """

    def __init__(self, graph: Graph) -> None:
        self.zones = graph.zones
        self.order = graph.vertex_count  # before the split

    def __bool__(self) -> bool:
        return len(self.zones) > 0

    def arrivals(self, vertices: Array) -> Array:
        return vertices + np.searchsorted(self.zones, vertices, "left") if self else vertices

    def departures(self, vertices: Array) -> Array:
        return vertices + np.searchsorted(self.zones, vertices, "right") if self else vertices

    def vertices(self, positions: Array) -> Array:
        """What these positions of the split graph stand for. A -1 stays."""
        return positions - np.searchsorted(self.departures(self.zones), positions, "right") if self else positions

    def blocks(self, blocks: Blocks) -> Blocks:
        """Both halves of a zone stay with its owner."""
        return Blocks(blocks.team, self.arrivals(blocks.bounds))


def split_graph(graph: Graph) -> Graph:
    """The graph with its zones as `Split` has them. Collective."""
    return _with_zones_split(graph) if len(graph.zones) else graph


@layout
def _with_zones_split(graph: Graph) -> Graph:
    """A *link* leads from each departure to its arrival, and is as light as any edge.

    It is shorter than every round trip, which takes two edges, so no round trip counts as a shortest path.
    """
    split = Split(graph)
    index = index_type(split.order + len(split.zones))

    def moved(edges: Edges) -> Edges:
        tails = split.departures(edges.sources).astype(index)
        return Edges(tails, split.arrivals(edges.targets).astype(index), edges.weights)

    own_zones = graph.zones[graph.blocks.holds(graph.zones)]
    links = Edges(own_zones, own_zones)
    arcs = graph.outgoing().edges()
    if arcs.weights is not None:
        links.weights = np.full(len(links), graph.weight_range.lightest or 1, arcs.weights.dtype)
    lists = build_adjacency(split.blocks(graph.blocks), moved(Edges.concatenated([arcs, links])))
    loops = moved(_loops_outside_zones(graph))
    twin = Graph(_SplitNames(graph.names, split), lists, loops, directed=True, weighted=graph.weighted)
    twin.is_reversed = graph.is_reversed
    return twin


class _SplitNames(Names):
    """Both halves of a zone bear its name, which finds the arrival."""

    def __init__(self, names: Names, split: Split) -> None:
        super().__init__(split.blocks(names.blocks))
        self._names = names
        self._split = split

    def take(self, positions: Array) -> Column:
        return self._names.take(self._split.vertices(positions))

    def subset(self, positions: Array, *, rising: bool = True) -> Names:
        return self._names.subset(self._split.vertices(positions), rising=rising)

    def _search(self, names: Sequence[Any]) -> Array:
        indices = self._names._search(names)
        arrivals = self._split.arrivals(indices + self._names.blocks.start)
        return np.where(indices < 0, -1, arrivals - self.blocks.start)


def with_no_through(graph: Graph, names: Any) -> Graph:
    """Give a new graph these zones, in place of any that it has. None leaves them. Collective."""
    graph.team.require_same("a graph's zones", no_through=names)
    if names is not None:
        graph.zones = distinct(graph.names.chosen(names, "zone").astype(np.int64))
    return graph
