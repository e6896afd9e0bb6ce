"""To and from NetworkX's graphs, which live whole on rank 0."""

from typing import Any

import numpy as np

from mpigraph.errors import InputError, optional
from mpigraph.graph.assemble import Rules, graph_from_edges
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph, loading, public
from mpigraph.interop.columns import name_column, number_names, weight_column
from mpigraph.interop.gathering import gathered_edges
from mpigraph.parallel.team import Team

_NONE = np.empty(0, np.int64)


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
    columns, weights, directed = [_NONE] * 3, None, True
    with team.together():
        if team.is_root:
            if not hasattr(graph, "is_directed"):
                raise InputError(f"from_networkx takes a NetworkX graph on rank 0, not {type(graph).__name__}")
            sources, targets, values = list(zip(*graph.edges(data=key or ""), strict=True)) or [(), (), ()]
            ends = [np.fromiter(names, object, len(names)) for names in (graph, sources, targets)]
            columns = [name_column(names, f"the nodes of {origin}") for names in ends]
            if not rules.unweighted and any(value is not None for value in values):
                weights = weight_column([1 if value is None else value for value in values], f"{key!r} of {origin}")
            elif values and key not in (None, "weight") and not rules.unweighted:
                raise InputError(f"no edge of {origin} has the attribute {key!r}. Correct it, or give weight=None")
            directed = graph.is_directed()
    directed, weighted = team.share((directed, weights is not None))
    names = number_names(team, columns)
    edges = Edges(columns[1], columns[2], _NONE if weighted and weights is None else weights)
    return graph_from_edges(names, edges, rules, directed=directed)


@public
def to_networkx(graph: Graph) -> Any:
    """A NetworkX Graph or DiGraph under the vertices' names on rank 0, and None elsewhere.

    >>> import mpigraph as mg
    >>> list(mg.to_networkx(mg.from_edges(["a"], ["b"], [7])).edges(data=True))
    [('a', 'b', {'weight': 7})]
    """
    nx, names = optional("networkx", "to_networkx"), graph.vertices.gather()
    edges = gathered_edges(graph, graph.all_edges())
    if edges is None or names is None:
        return None
    result = nx.DiGraph() if graph.directed else nx.Graph()
    result.add_nodes_from(names.tolist())
    ends = names[edges.sources].tolist(), names[edges.targets].tolist()
    if edges.weights is None:
        result.add_edges_from(zip(*ends, strict=True))
    else:
        result.add_weighted_edges_from(zip(*ends, edges.weights.tolist(), strict=True))
    return result
