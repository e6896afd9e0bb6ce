"""A graph that rank 0 holds whole, as Python's objects: one from NetworkX, or from a file of markup."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mpigraph.caching import cached_property
from mpigraph.graph.assemble import Rules, graph_from_edges
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import Column
from mpigraph.interop.columns import name_column, number_names, weight_column
from mpigraph.parallel.team import Team

UNSTATED = object()  # the weight of an edge that has no such attribute

_EMPTY = np.empty(0, np.int64)


@dataclass
class Listing:
    """An edge is its source, its target and its weight. That counts as 1 if UNSTATED, and None makes it no edge."""

    vertices: list[Any]
    edges: list[tuple[Any, Any, Any]]
    directed: bool

    @cached_property
    def is_weighted(self) -> bool:
        return any(weight is not UNSTATED for _, _, weight in self.edges)


def graph_from_listing(team: Team, listing: Listing | None, rules: Rules, origin: str) -> Graph:
    """Only rank 0 gives the listing. Collective."""
    columns: list[Column] = [_EMPTY, _EMPTY, _EMPTY]  # the vertices, the sources and the targets
    weights = None
    with team.together():
        if listing is not None:
            edges = [edge for edge in listing.edges if edge[2] is not None]
            sources, targets, values = list(zip(*edges, strict=True)) or [(), (), ()]
            columns = [_name_column(names, origin) for names in (listing.vertices, sources, targets)]
            if listing.is_weighted and not rules.unweighted:
                stated = [1 if value is UNSTATED else value for value in values]
                weights = weight_column(stated, f"the weights of {origin}")
    directed, weighted = team.share((listing is not None and listing.directed, weights is not None))
    if weighted and not team.is_root:
        weights = _EMPTY
    names = number_names(team, columns)
    return graph_from_edges(names, Edges(columns[1], columns[2], weights), rules, directed=directed)


def _name_column(names: Any, origin: str) -> Column:
    # np.array would unpack names that are tuples.
    return name_column(np.fromiter(names, object, len(names)), f"the nodes of {origin}")
