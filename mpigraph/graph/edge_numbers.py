"""Numbers for a graph's edges, self loops included, in the order of its table of edges."""

import numpy as np

from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph, structural
from mpigraph.parallel.partition import Blocks


class EdgeNumbers:
    """An undirected edge has one number, which the owner of its first end holds."""

    def __init__(self, graph: Graph) -> None:
        edges = graph.all_edges()
        self.blocks = Blocks.of_counts(graph.team, len(edges))
        self.is_loop = edges.sources == edges.targets
        self._vertices = graph.blocks
        self._directed = graph.directed
        self._keys = self._keys_of(edges.sources, edges.targets)

    def _keys_of(self, own_sources: Array, targets: Array) -> Array:
        return (own_sources.astype(np.int64) - self._vertices.start) * self._vertices.total + targets

    def find(self, tails: Array, heads: Array) -> Array:
        """The numbers of the edges between any positions, with -1 where there is none. Collective."""
        if not self._directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        route = self._vertices.route(tails)
        wanted = self._keys_of(route.send(tails), route.send(heads))
        places = np.searchsorted(self._keys, wanted)
        is_found = np.append(self._keys, -1)[places] == wanted
        return route.reply(np.where(is_found, places + self.blocks.start, -1))


@structural
def edge_numbers(graph: Graph) -> EdgeNumbers:
    return EdgeNumbers(graph)


def on_arcs(graph: Graph, of_edges: Array) -> Array:
    """From a value for each of this rank's edges, one for each arc of its outgoing lists. Collective."""
    numbers = edge_numbers(graph)
    return of_edges[~numbers.is_loop] if graph.directed else numbers.blocks.fetch(of_edges, _edges_of_arcs(graph))


@structural
def _edges_of_arcs(graph: Graph) -> Array:
    arcs = graph.outgoing().edges()
    return edge_numbers(graph).find(arcs.sources, arcs.targets)
