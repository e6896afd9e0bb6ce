"""NetworkX's measures that are made of distances. Each function has the arguments of its namesake there."""

from typing import Any

import networkx as nx
import numpy as np

from mpigraph.arrays import Array, distinct
from mpigraph.compat.for_networkx.converted import Converted, Jobs, Node, require_not_negative
from mpigraph.compat.for_networkx.rows import rows_from, search
from mpigraph.compat.for_networkx.structure import is_connected, is_strongly_connected


def _centralities(G: Converted, weight: Any, *, incoming: bool) -> dict[str, Array]:
    jobs = Jobs(require_not_negative(G.weighted(weight)), directed=G.directed, times=len(G))
    return jobs.run("jobs.centralities", incoming=incoming)


def _require_connected(G: Converted, preamble: str) -> None:
    if G.directed and not is_strongly_connected(G):
        raise nx.NetworkXError(f"{preamble} not strongly connected")
    if not G.directed and not is_connected(G):
        raise nx.NetworkXError(f"{preamble} not connected")


def eccentricity(G: Converted, v: Any = None, sp: Any = None, weight: Any = None) -> Any:
    infinite = f"Found infinite path length because the {'digraph' if G.directed else 'graph'} is"
    if v is None and len(G):
        _require_connected(G, infinite)
        return G.by_node(_centralities(G, weight, incoming=False)["eccentricity"])
    matrix = require_not_negative(G.weighted(weight))  # first, as declining must leave the caller's iterator unread
    nodes = list(G.graph.nbunch_iter(v))
    sources = distinct(G.numbers(nodes))
    farthest = {}
    for node, row in zip(G.named(sources), rows_from(G, matrix, sources), strict=True):
        if not row.is_reached().all():
            _require_connected(G, infinite)  # which raises
        farthest[node] = row.distance.max().item()
    return farthest[v] if v in G.graph else {node: farthest[node] for node in nodes}


def diameter(G: Converted, e: Any = None, usebounds: bool = False, weight: Any = None) -> Any:
    return max(eccentricity(G, weight=weight).values())


def radius(G: Converted, e: Any = None, usebounds: bool = False, weight: Any = None) -> Any:
    return min(eccentricity(G, weight=weight).values())


def periphery(G: Converted, e: Any = None, usebounds: bool = False, weight: Any = None) -> list[Node]:
    eccentricities = eccentricity(G, weight=weight)
    greatest = max(eccentricities.values())
    return [node for node, value in eccentricities.items() if value == greatest]


def center(G: Converted, e: Any = None, usebounds: bool = False, weight: Any = None) -> list[Node]:
    if len(G) == 0 and weight is None and not G.directed:
        raise nx.NetworkXPointlessConcept("G has no nodes.")
    eccentricities = eccentricity(G, weight=weight)
    least = min(eccentricities.values())
    return [node for node, value in eccentricities.items() if value == least]


def average_shortest_path_length(G: Converted, weight: Any = None, method: str | None = None) -> float:
    """Every `method` but "unweighted" has the same answer, so the quickest of ours is taken."""
    if method not in (None, "unweighted", "dijkstra", "bellman-ford", "floyd-warshall", "floyd-warshall-numpy"):
        raise ValueError(f"method not supported: {method}")
    if len(G) == 0:
        raise nx.NetworkXPointlessConcept("the null graph has no paths, thus there is no average shortest path length")
    if len(G) == 1:
        return 0
    _require_connected(G, "Graph is")
    matrix = require_not_negative(G.weighted(None if method == "unweighted" else weight))
    summary = Jobs(matrix, directed=G.directed, times=len(G)).run("jobs.distance_summary")
    return summary["sum_distance"] / (len(G) * (len(G) - 1))


def closeness_centrality(G: Converted, u: Any = None, distance: Any = None, wf_improved: bool = True) -> Any:
    if u is not None:
        return _closeness_of(G, u, distance, wf_improved)
    if len(G) == 0:
        return {}
    measures = _centralities(G, distance, incoming=True)
    if wf_improved:
        return G.by_node(measures["closeness"])
    return G.by_node(measures["closeness"] * (len(G) - 1) / np.maximum(measures["reached"] - 1, 1))


def _closeness_of(G: Converted, node: Node, weight: Any, is_scaled: bool) -> float:
    if node not in G.graph:
        raise nx.NodeNotFound(f"Node {node} not found in graph")
    row = search(G, require_not_negative(G.weighted(weight)), G.numbers([node]), incoming=True, parents=False)
    distances = row.distance[row.is_reached()]
    total = float(distances.sum(dtype=np.float64))
    if total <= 0:
        return 0.0
    others = len(distances) - 1
    return others / total * (others / (len(G) - 1) if is_scaled else 1)


def harmonic_centrality(G: Converted, nbunch: Any = None, distance: Any = None, sources: Any = None) -> Any:
    matrix = require_not_negative(G.weighted(distance))  # first, as declining must leave the caller's iterators unread
    nodes = list(G.graph.nbunch_iter(nbunch))
    if not nodes:
        return {}
    if sources is None:
        sums = _centralities(G, distance, incoming=True)["harmonic"]
    else:
        sums = np.zeros(len(G))
        numbers = distinct(G.numbers(G.graph.nbunch_iter(sources)))
        for row in rows_from(G, matrix, numbers):
            counts = row.is_reached() & (row.distance != 0)
            sums[counts] += 1 / row.distance[counts]
    return dict(zip(nodes, sums[G.numbers(nodes)].tolist(), strict=True))
