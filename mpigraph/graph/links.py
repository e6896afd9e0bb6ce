"""The *links* behind a graph's edges: its input's rows before parallel ones were merged.

A graph that was asked for attributes remembers them. So when the weights change, another of several parallel links can
become the edge.
"""

from dataclasses import replace

import numpy as np

from mpigraph.arrays import Array, first_of_runs
from mpigraph.graph.attributes import Attributes
from mpigraph.graph.edges import Edges
from mpigraph.parallel.partition import Blocks


class Links:
    """A rank has those of its own edges, in the order of `Graph.all_edges`. `kept` has the link that each edge is."""

    def __init__(self, links: Edges, attributes: Attributes, duplicates: str) -> None:
        """`links` are sorted by their ends, and parallel ones by which is to be kept if their weights are equal."""
        assert links.rows is not None
        self.all = links
        self.rows = links.rows
        self.attributes = attributes
        self.duplicates = duplicates
        is_first = first_of_runs(links.sources) | first_of_runs(links.targets)
        self.edge_of = np.cumsum(is_first) - 1  # among this rank's edges
        self.kept = np.flatnonzero(is_first)
        if links.weights is not None and len(self.kept) < len(links):
            best = (np.minimum if duplicates == "min" else np.maximum).reduceat(links.weights, self.kept)
            candidates = np.flatnonzero(links.weights == best[self.edge_of])
            self.kept = candidates[first_of_runs(self.edge_of[candidates])]

    def of_edges(self, by_row: Array) -> Array:
        """From this rank's block of an array by row, the values of its edges. Collective."""
        return self.attributes.blocks.fetch(by_row, self.rows[self.kept])

    def of_links(self, by_row: Array) -> Array:
        return self.attributes.blocks.fetch(by_row, self.rows)

    def by_row(self, of_edges: Array) -> Array:
        """The reverse of `of_edges`: a row gets the sum over the one or two edges that it is, or else 0."""
        return self.attributes.blocks.sums(self.rows[self.kept], of_edges)

    def columns(self) -> dict[str, Array]:
        """The attributes of this rank's edges. Collective."""
        return {title: self.of_edges(column) for title, column in self.attributes.columns.items()}

    def with_links(self, links: Edges) -> "Links":
        return Links(links, self.attributes, self.duplicates)

    def with_weights(self, weights: Array) -> "Links":
        return self.with_links(replace(self.all, weights=weights))


def sorted_links(blocks: Blocks, links: Edges, attributes: Attributes, *, directed: bool) -> Edges:
    """As `Links` takes them, on the owners of their sources. Collective.

    Parallel links go by their attributes before their rows, so that the order of a file's lines decides nothing.
    """
    assert links.rows is not None
    sources, targets = links.sources, links.targets
    if not directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    route = blocks.route(sources)
    weights = None if links.weights is None else route.send(links.weights)
    rows = route.send(links.rows)
    own = Edges(route.send(sources), route.send(targets), weights, rows)
    ends = (own.sources.astype(np.int64) - blocks.start) * blocks.total + own.targets
    order = np.argsort(ends)

    is_first = first_of_runs(ends[order])
    places = np.flatnonzero(~(is_first & np.roll(is_first, -1)))  # of the links that have a parallel one
    parallel = order[places]
    values = [attributes.blocks.fetch(column, rows[parallel]) for column in attributes.columns.values()]
    order[places] = parallel[np.lexsort([rows[parallel], *reversed(values), ends[parallel]])]
    return own.select(order)
