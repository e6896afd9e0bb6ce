"""NetworkX's shortest paths between all pairs.

They convert the weights before they return an iterator, since it is too late to decline a call after that.
"""

from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np

from mpigraph.arrays import Array
from mpigraph.compat import path_jobs
from mpigraph.compat.for_networkx import installed
from mpigraph.compat.for_networkx.converted import Converted, Jobs, Node, require_not_negative
from mpigraph.compat.for_networkx.rounding import require_clear_cycles
from mpigraph.compat.for_networkx.rows import Row, hop_limit, rows_from
from mpigraph.compat.matrices import Sparse
from mpigraph.errors import NegativeCycleError


def _all_rows(G: Converted, matrix: Sparse, **options: Any) -> Iterator[tuple[Node, Row]]:
    return zip(G.nodes, rows_from(G, matrix, np.arange(len(G)), **options), strict=True)


def _all_lengths(G: Converted, matrix: Sparse, limit: float | None = None) -> Iterator[Any]:
    return ((node, row.lengths()) for node, row in _all_rows(G, matrix, limit=limit))


def _all_paths(G: Converted, matrix: Sparse, limit: float | None = None) -> Iterator[Any]:
    return ((node, row.paths()) for node, row in _all_rows(G, matrix, limit=limit, parents=True))


def all_pairs_shortest_path(G: Converted, cutoff: Any = None) -> Iterator[Any]:
    return _all_paths(G, G.lists(), hop_limit(cutoff))


def all_pairs_shortest_path_length(G: Converted, cutoff: Any = None) -> Iterator[Any]:
    return _all_lengths(G, G.lists(), hop_limit(cutoff))


def all_pairs_dijkstra(G: Converted, cutoff: Any = None, weight: Any = "weight") -> Iterator[Any]:
    rows = _all_rows(G, require_not_negative(G.weighted(weight)), limit=cutoff, parents=True)
    return ((node, (row.lengths(), row.paths())) for node, row in rows)


def all_pairs_dijkstra_path(G: Converted, cutoff: Any = None, weight: Any = "weight") -> Iterator[Any]:
    return _all_paths(G, require_not_negative(G.weighted(weight)), cutoff)


def all_pairs_dijkstra_path_length(G: Converted, cutoff: Any = None, weight: Any = "weight") -> Iterator[Any]:
    return _all_lengths(G, require_not_negative(G.weighted(weight)), cutoff)


def all_pairs_bellman_ford_path(G: Converted, weight: Any = "weight") -> Iterator[Any]:
    return _all_paths(G, require_clear_cycles(G.weighted(weight)))


def all_pairs_bellman_ford_path_length(G: Converted, weight: Any = "weight") -> Iterator[Any]:
    return _all_lengths(G, require_clear_cycles(G.weighted(weight)))


def johnson(G: Converted, weight: Any = "weight") -> dict[Node, Any]:
    return dict(all_pairs_bellman_ford_path(G, weight))


def floyd_warshall_numpy(G: Converted, nodelist: Any = None, weight: Any = "weight") -> Array:
    if nodelist is not None and not (len(nodelist) == len(G) and set(nodelist) == set(G.nodes)):
        raise nx.NetworkXError("nodelist must contain every node in G with no repeats.")
    if len(G) == 0:
        return np.empty((0, 0))
    reports_cycles = installed.is_at_least(3, 7)  # before that, NetworkX ignores self loops, and checks nothing
    matrix = G.weighted(weight) if reports_cycles else G.weighted(weight).without_loops()
    runner = Jobs(require_clear_cycles(matrix), directed=G.directed, times=len(G))
    room = runner.room((len(G), len(G)), np.float64)
    try:
        runner.run(path_jobs.fill_table, None, room, None, method="floyd-pipelined")
    except NegativeCycleError:
        if reports_cycles:
            raise nx.NetworkXUnbounded("Negative cycle detected.") from None
        raise NotImplementedError("the graph has a negative cycle, for which NetworkX has its own output") from None
    distance = runner.filled(room)
    if nodelist is None:
        return distance
    order = G.numbers(nodelist)
    return distance[np.ix_(order, order)]
