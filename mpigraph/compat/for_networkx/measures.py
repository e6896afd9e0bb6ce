"""NetworkX's measures that are made of distances."""

from collections.abc import Callable, Iterable
from typing import Any

import networkx as nx
import numpy as np

from mpigraph.arrays import Array, distinct
from mpigraph.compat import jobs
from mpigraph.compat.for_networkx import installed
from mpigraph.compat.for_networkx.converted import Converted, Jobs, Node, require_not_negative, turned
from mpigraph.compat.for_networkx.rounding import sums_round
from mpigraph.compat.for_networkx.rows import Row, rows_from, search
from mpigraph.compat.for_networkx.structure import is_connected, is_strongly_connected

_USUAL_SEARCHES = 30  # for a diameter


def _centralities(G: Converted, weight: Any, *, incoming: bool) -> dict[str, Array]:
    runner = Jobs(require_not_negative(G.weighted(weight)), directed=G.directed, times=len(G))
    return runner.run(jobs.centralities, incoming=incoming)


def _require_connected(G: Converted, preamble: str) -> None:
    if G.directed and not is_strongly_connected(G):
        raise nx.NetworkXError(f"{preamble} not strongly connected")
    if not G.directed and not is_connected(G):
        raise nx.NetworkXError(f"{preamble} not connected")


def _require_finite_distances(G: Converted) -> None:
    _require_connected(G, f"Found infinite path length because the {'digraph' if G.directed else 'graph'} is")


def eccentricity(G: Converted, v: Any = None, weight: Any = None) -> Any:
    if len(G) == 0 and installed.is_at_least(3, 7):
        raise nx.NetworkXPointlessConcept("Cannot compute eccentricity of a null graph.")
    matrix = require_not_negative(G.weighted(weight))  # first, as declining must leave the caller's iterator unread
    if v is None and len(G):
        _require_finite_distances(G)
        if not sums_round(matrix):  # or else only the rows below have NetworkX's last bits, and with them its ties
            return G.by_node(_centralities(G, weight, incoming=False)["eccentricity"])
    nodes = list(G.graph.nbunch_iter(v))
    sources = distinct(G.numbers(nodes))
    farthest = {}
    for node, row in zip(G.named(sources), rows_from(G, matrix, sources), strict=True):
        if not row.is_reached().all():
            _require_finite_distances(G)  # which raises
        farthest[node] = row.distance.max().item()
    return farthest[v] if v in G.graph else {node: farthest[node] for node in nodes}


def diameter(G: Converted, usebounds: bool = False, weight: Any = None) -> Any:
    return max(_extremes(G, usebounds, weight))


def radius(G: Converted, usebounds: bool = False, weight: Any = None) -> Any:
    return min(_extremes(G, usebounds, weight))


def periphery(G: Converted, usebounds: bool = False, weight: Any = None) -> list[Node]:
    return _extreme_nodes(G, usebounds, weight, max)


def center(G: Converted, usebounds: bool = False, weight: Any = None) -> list[Node]:
    if len(G) == 0 and weight is None and not G.directed and not _uses_bounds(G, usebounds):
        raise nx.NetworkXPointlessConcept("G has no nodes.")
    return _extreme_nodes(G, usebounds, weight, min)


def _uses_bounds(G: Converted, usebounds: bool) -> bool:
    """Whether NetworkX would."""
    return usebounds is True and not G.directed


def _eccentricities(G: Converted, usebounds: bool, weight: Any) -> dict[Node, Any]:
    if len(G) == 0 and _uses_bounds(G, usebounds):
        raise ValueError("the null graph has no eccentricities to bound")
    return eccentricity(G, weight=weight)


def _extremes(G: Converted, usebounds: bool, weight: Any) -> Iterable[Any]:
    """Eccentricities that include the greatest and the least. Where sums round, only all rows give NetworkX's bits."""
    matrix = require_not_negative(G.weighted(weight))
    if len(G) == 0 or sums_round(matrix):
        return _eccentricities(G, usebounds, weight).values()
    _require_finite_distances(G)
    return Jobs(matrix, directed=G.directed, times=_USUAL_SEARCHES).run(jobs.diameter_and_radius)


def _extreme_nodes(G: Converted, usebounds: bool, weight: Any, extreme: Callable[..., Any]) -> list[Node]:
    if _uses_bounds(G, usebounds) and sums_round(G.weighted(weight)):
        raise NotImplementedError("which nodes tie depends on how NetworkX's bounds round")
    eccentricities = _eccentricities(G, usebounds, weight)
    wanted = extreme(eccentricities.values())
    return [node for node, value in eccentricities.items() if value == wanted]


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
    summary = Jobs(matrix, directed=G.directed, times=len(G)).run(jobs.distance_summary)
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
    """As NetworkX does, it searches from the sources, or else back from the nodes if they are fewer."""
    matrix = require_not_negative(G.weighted(distance))  # first, as declining must leave the caller's iterators unread
    ends = distinct(G.numbers(G.graph.nbunch_iter(nbunch)))
    starts = distinct(G.numbers(G.graph.nbunch_iter(sources)))
    if len(ends) < len(starts):
        sums = np.array([_reciprocals(row, starts).sum() for row in rows_from(G, turned(matrix), ends)])
    elif 0 < len(starts) == len(G):
        sums = _centralities(G, distance, incoming=True)["harmonic"]
    else:
        sums = sum((_reciprocals(row, ends) for row in rows_from(G, matrix, starts)), np.zeros(len(ends)))
    return dict(zip(G.named(ends), sums.tolist(), strict=True))


def _reciprocals(row: Row, places: Array) -> Array:
    """Of the distances to those vertices, with 0 for one that is infinite or 0."""
    distances = row.distance[places]
    counts = row.is_reached(places) & (distances != 0)
    return np.divide(1, distances, out=np.zeros(len(places)), where=counts)
