"""From edges, as read, to a Graph: the rules for direction, duplicates, self loops and "no edge"."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import index_type
from mpigraph.graph.attributes import AttributeParts, Attributes
from mpigraph.graph.build import build_adjacency
from mpigraph.graph.edges import Edges, joined, weight_type
from mpigraph.graph.graph import Graph
from mpigraph.graph.hubs import stored_lists
from mpigraph.graph.links import Links, sorted_links
from mpigraph.graph.names import Names
from mpigraph.parallel.memory import require_memory
from mpigraph.parallel.team import Team

_BYTES_PER_VERTEX = 48  # for its offsets, and a result


@dataclass(frozen=True)
class Rules:
    """What becomes of the edges that are given."""

    undirected: bool = False
    unweighted: bool = False
    duplicates: str = "min"  # one of DUPLICATE_RULES
    no_edge: int | float | None = None  # a weight that stands for none


def require_vertex_memory(team: Team, order: int, origin: str) -> None:
    """Refuse a declared number of vertices that could not fit, even without edges."""
    require_memory(team, order * _BYTES_PER_VERTEX, f"{origin} declares {order:,} vertices, which", "mend the count")


class EdgeRows(NamedTuple):
    """A table of edges, as this rank has read it. With `attributes`, the edges' rows count among this rank's."""

    names: Names
    edges: Edges
    directed: bool
    attributes: AttributeParts | None

    def graph(self, rules: Rules) -> Graph:
        """Takes over the edges. Collective."""
        attributes = None
        if self.attributes is not None:
            numbers, attributes = self.attributes.finished(self.names.blocks.team)
            self.edges.rows = numbers[self.edges.rows]
        return graph_from_edges(self.names, self.edges, rules, directed=self.directed, attributes=attributes)


def with_own_rows(edges: Edges, attributes: AttributeParts | None) -> Edges:
    """For edges that are still one to each row that this rank has read."""
    if attributes is not None:
        edges.rows = np.arange(len(edges))
    return edges


def graph_from_edges(
    names: Names, edges: Edges, rules: Rules, *, directed: bool, attributes: Attributes | None = None
) -> Graph:
    """Takes over `edges`, whose weights are finite numbers of any type. With `attributes`, they need their rows."""
    team = names.blocks.team
    directed = directed and not rules.undirected
    if edges.weights is not None and rules.no_edge is not None:
        edges = edges.select(edges.weights != rules.no_edge)

    # Joining a single part converts it, and copies it only if need be.
    if edges.weights is not None and not rules.unweighted:
        edges.weights = joined([edges.weights], weight_type(team, [edges.weights]))
    else:
        edges.weights = None
    index = index_type(len(names))
    edges.sources = joined([edges.sources], index)
    edges.targets = joined([edges.targets], index)
    weighted = edges.weights is not None
    listed = team.sum(len(edges))
    links = None if attributes is None else edges.select(np.arange(len(edges)))  # a copy
    edges.rows = None
    are_counted = not weighted and rules.duplicates == "sum"
    if are_counted:
        edges.weights = np.ones(len(edges), np.int32)

    # The lists leave self loops out, so those are set aside first, and sent to their owners by themselves.
    loops = edges.select(np.flatnonzero(edges.sources == edges.targets))
    if not directed:
        edges.mirror()
    stored = stored_lists(team, len(names), edges, rules.duplicates)
    if team.any(len(loops)):
        loops = build_adjacency(stored.blocks, loops, rules.duplicates, keep_loops=True).edges()
    graph = Graph(names, stored, loops, directed=directed, weighted=weighted or are_counted)
    merged = listed - graph.edge_count - graph.loop_count
    if are_counted and merged == 0:  # all weights are 1
        loops.weights = None
        graph = Graph(names, stored.without_weights(), loops, directed=directed, weighted=False)
    graph.merged_edges = merged
    if attributes is not None and links is not None:
        graph.links = Links(
            sorted_links(graph.blocks, links, attributes, directed=directed), attributes, rules.duplicates
        )
    return graph
