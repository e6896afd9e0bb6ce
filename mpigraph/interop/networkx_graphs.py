"""To and from NetworkX's graphs, which live whole on rank 0."""

from typing import Any

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError, optional
from mpigraph.graph.assemble import Rules, graph_from_edges
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph, collective, loading
from mpigraph.graph.names import Column
from mpigraph.interop.columns import name_column, number_names, weight_column
from mpigraph.interop.gathering import gathered_edges
from mpigraph.parallel.team import Team

_EMPTY = np.empty(0, np.int64)


@loading
def from_networkx(graph: Any, *, weight: str | None = "weight", duplicates: str = "min", comm: Any = None) -> Graph:
    """A graph from a NetworkX graph given on rank 0, whose nodes are all integers or all text.

    If any edge has the attribute `weight`, those without it count as 1, as they do in NetworkX.

    >>> import mpigraph as mg, networkx as nx
    >>> mg.from_networkx(nx.petersen_graph())
    Graph(10 vertices, 15 edges, undirected, unweighted)
    """
    team = Team.of(comm)
    team.require_same("from_networkx", weight=weight, duplicates=duplicates)
    return graph_from_networkx(team, graph, weight, Rules(duplicates=duplicates), "the graph")


def graph_from_networkx(team: Team, graph: Any, key: str | None, rules: Rules, origin: str) -> Graph:
    """`graph` counts only on rank 0. `key` names the attribute that holds the weights. Collective."""
    columns: list[Column] = [_EMPTY, _EMPTY, _EMPTY]  # the vertices, the sources and the targets
    weights = None
    directed = True
    with team.together():
        if team.is_root:
            if not hasattr(graph, "is_directed"):
                raise InputError(f"from_networkx takes a NetworkX graph on rank 0, not {type(graph).__name__}")
            sources, targets, values = _edge_columns(graph, key)
            columns = [_node_column(nodes, origin) for nodes in (graph, sources, targets)]
            if not rules.unweighted:
                weights = _weights(values, key, origin)
            directed = graph.is_directed()
    directed, weighted = team.share((directed, weights is not None))
    if weighted and not team.is_root:
        weights = _EMPTY
    names = number_names(team, columns)
    return graph_from_edges(names, Edges(columns[1], columns[2], weights), rules, directed=directed)


def _edge_columns(graph: Any, key: str | None) -> list[tuple[Any, ...]]:
    """The edges' sources, their targets, and their values of the attribute `key`, with None where they lack it."""
    triples = graph.edges(data=key or "")  # without a key, ask for an attribute that no edge should have
    return list(zip(*triples, strict=True)) or [(), (), ()]


def _node_column(nodes: Any, origin: str) -> Column:
    # np.array would unpack nodes that are tuples.
    return name_column(np.fromiter(nodes, object, len(nodes)), f"the nodes of {origin}")


def _weights(values: tuple[Any, ...], key: str | None, origin: str) -> Array | None:
    """None if no edge has the attribute. That is an error if the caller has asked for one other than the default."""
    if any(value is not None for value in values):
        return weight_column([1 if value is None else value for value in values], f"{key!r} of {origin}")
    if values and key not in (None, "weight"):
        raise InputError(f"no edge of {origin} has the attribute {key!r}. Correct it, or give weight=None")
    return None


@collective
def to_networkx(graph: Graph) -> Any:
    """A NetworkX Graph or DiGraph under the vertices' names on rank 0, and None elsewhere.

    >>> import mpigraph as mg
    >>> list(mg.to_networkx(mg.from_edges(["a"], ["b"], [7])).edges(data=True))
    [('a', 'b', {'weight': 7})]
    """
    nx = optional("networkx", "to_networkx")
    names = graph.vertices.gather()
    edges = gathered_edges(graph, graph.all_edges())
    if edges is None or names is None:
        return None
    result = nx.DiGraph() if graph.directed else nx.Graph()
    result.add_nodes_from(names.tolist())
    sources = names[edges.sources].tolist()
    targets = names[edges.targets].tolist()
    if edges.weights is None:
        result.add_edges_from(zip(sources, targets, strict=True))
    else:
        result.add_weighted_edges_from(zip(sources, targets, edges.weights.tolist(), strict=True))
    return result
