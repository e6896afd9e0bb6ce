"""A graph that rank 0 holds whole, as Python's objects: one from NetworkX, or from a file of markup."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mpigraph.arrays import Array
from mpigraph.caching import cached_property
from mpigraph.errors import InputError
from mpigraph.graph.assemble import EdgeRows
from mpigraph.graph.attributes import AttributeParts
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import Column
from mpigraph.interop.columns import name_column, number_names, weight_column
from mpigraph.parallel.team import Team
from mpigraph.readings.options import ReadOptions

UNSTATED = object()  # the weight of an edge that has no such attribute

_EMPTY = np.empty(0, np.int64)


@dataclass
class Listing:
    """An edge is its source, its target and its weight. That counts as 1 if UNSTATED, and None makes it no edge."""

    vertices: list[Any]
    edges: list[tuple[Any, Any, Any]]
    directed: bool
    data: list[Mapping[Any, Any]] = field(default_factory=list)  # the attributes of each row, if any are to be kept
    rows: list[int] | None = None  # that the edges come from, unless each is one

    @cached_property
    def is_weighted(self) -> bool:
        return any(weight is not UNSTATED for _, _, weight in self.edges)


def graph_from_listing(team: Team, listing: Listing | None, options: ReadOptions, origin: str) -> Graph:
    """Only rank 0 gives the listing. Collective."""
    columns: list[Column] = [_EMPTY, _EMPTY, _EMPTY]  # the vertices, the sources and the targets
    weights = None
    rows = _EMPTY
    attributes = None if options.attributes is None else AttributeParts(options.attributes)
    with team.together():
        if listing is not None:
            edges = [edge for edge in listing.edges if edge[2] is not None]
            sources, targets, values = list(zip(*edges, strict=True)) or [(), (), ()]
            columns = [_name_column(names, origin) for names in (listing.vertices, sources, targets)]
            if listing.is_weighted and not options.unweighted:
                stated = [1 if value is UNSTATED else value for value in values]
                weights = weight_column(stated, f"the weights of {origin}")
            if attributes is not None:
                exists = np.array([edge[2] is not None for edge in listing.edges], bool)
                rows = np.array(listing.rows or range(len(exists)), np.int64)[exists]
                attributes.add((), len(listing.data), [_values(listing, title, origin) for title in options.attributes])
    directed, weighted = team.share((listing is not None and listing.directed, weights is not None))
    if weighted and not team.is_root:
        weights = _EMPTY
    names = number_names(team, columns)
    return EdgeRows(names, Edges(columns[1], columns[2], weights, rows), directed, attributes).graph(options.rules)


def _values(listing: Listing, title: str, origin: str) -> Array:
    values = [data.get(title) for data in listing.data]
    for (source, target, _), value in zip(listing.edges, values, strict=False):
        if value is None:
            fault = f"in {origin}, the edge from {source!r} to {target!r} has no {title!r}"
            raise InputError(f"{fault}. Give every edge one, or correct the title")
    return weight_column(values, f"the {title!r} of {origin}")


def _name_column(names: Any, origin: str) -> Column:
    # np.array would unpack names that are tuples.
    return name_column(np.fromiter(names, object, len(names)), f"the nodes of {origin}")
