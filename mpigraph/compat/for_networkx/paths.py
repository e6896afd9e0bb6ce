"""NetworkX's searches from one source or several."""

from collections.abc import Collection
from typing import Any

import networkx as nx

from mpigraph.compat.for_networkx import all_pairs
from mpigraph.compat.for_networkx.converted import Converted, Node, require_not_negative
from mpigraph.compat.for_networkx.rows import Row, hop_limit, search
from mpigraph.compat.matrices import Sparse


def _search(G: Converted, matrix: Sparse, sources: Collection[Node], **options: Any) -> Row:
    if not sources:
        raise ValueError("sources must not be empty")
    for source in sources:
        if source not in G.graph:
            raise nx.NodeNotFound(f"Node {source} not found in graph")
    return search(G, matrix, G.numbers(sources), **options)


def _require_target(G: Converted, target: Node) -> None:
    if target not in G.graph:
        raise nx.NodeNotFound(f"Target {target} is not in G")


def _reached(row: Row, target: Node) -> int:
    """The target's number."""
    if target not in row.graph.graph or not row.is_reached(row.graph.number_of[target]):
        raise nx.NetworkXNoPath(f"No path to {target}.")
    return row.graph.number_of[target]


def _lengths_and_paths(row: Row, target: Node | None) -> tuple[Any, Any]:
    if target is None:
        return row.lengths(), row.paths()
    end = _reached(row, target)
    return row.distance[end].item(), row.path(end)


def _turned(paths: dict[Node, list[Node]]) -> dict[Node, list[Node]]:
    return {node: path[::-1] for node, path in paths.items()}


def _weights_for(G: Converted, weight: Any, method: str) -> Sparse:
    if method not in ("dijkstra", "bellman-ford"):
        raise ValueError(f"method not supported: {method}")
    return require_not_negative(G.weighted(weight)) if method == "dijkstra" else G.weighted(weight)


def _between(G: Converted, source: Node, target: Node, weight: Any) -> tuple[Any, list[Node]]:
    if weight is None:
        _require_target(G, target)
    return single_source_bellman_ford(G, source, target, weight)


def shortest_path(
    G: Converted, source: Any = None, target: Any = None, weight: Any = None, method: str = "dijkstra"
) -> Any:
    matrix = _weights_for(G, weight, method)
    if source is None and target is None:
        return all_pairs.all_pairs_bellman_ford_path(G, weight)
    if source is None:
        return _turned(_search(G, matrix, [target], incoming=True).paths())
    if target is None:
        return _search(G, matrix, [source]).paths()
    if method == "dijkstra":
        _require_target(G, target)
    return _between(G, source, target, weight)[1]


def shortest_path_length(
    G: Converted, source: Any = None, target: Any = None, weight: Any = None, method: str = "dijkstra"
) -> Any:
    matrix = _weights_for(G, weight, method)
    if source is None and target is None:
        return all_pairs.all_pairs_bellman_ford_path_length(G, weight)
    if source is None:
        return _search(G, matrix, [target], incoming=True, parents=False).lengths()
    if target is None:
        return _search(G, matrix, [source], parents=False).lengths()
    return _between(G, source, target, weight)[0]


def single_source_shortest_path(G: Converted, source: Node, cutoff: Any = None) -> Any:
    return _search(G, G.lists(), [source], limit=hop_limit(cutoff)).paths()


def single_source_shortest_path_length(G: Converted, source: Node, cutoff: Any = None) -> Any:
    return _search(G, G.lists(), [source], limit=hop_limit(cutoff), parents=False).lengths()


def single_target_shortest_path(G: Converted, target: Node, cutoff: Any = None) -> Any:
    if target not in G.graph:
        raise nx.NodeNotFound(f"Target {target} not in G")
    return _turned(_search(G, G.lists(), [target], limit=hop_limit(cutoff), incoming=True).paths())


def single_target_shortest_path_length(G: Converted, target: Node, cutoff: Any = None) -> Any:
    _require_target(G, target)
    return _search(G, G.lists(), [target], limit=hop_limit(cutoff), incoming=True, parents=False).lengths()


def multi_source_dijkstra(
    G: Converted, sources: Any, target: Any = None, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return _lengths_and_paths(_search(G, _weights_for(G, weight, "dijkstra"), sources, limit=cutoff), target)


def multi_source_dijkstra_path(G: Converted, sources: Any, cutoff: Any = None, weight: Any = "weight") -> Any:
    return _search(G, _weights_for(G, weight, "dijkstra"), sources, limit=cutoff).paths()


def multi_source_dijkstra_path_length(G: Converted, sources: Any, cutoff: Any = None, weight: Any = "weight") -> Any:
    return _search(G, _weights_for(G, weight, "dijkstra"), sources, limit=cutoff, parents=False).lengths()


def single_source_dijkstra(
    G: Converted, source: Node, target: Any = None, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return multi_source_dijkstra(G, [source], target, cutoff, weight)


def single_source_dijkstra_path(G: Converted, source: Node, cutoff: Any = None, weight: Any = "weight") -> Any:
    return multi_source_dijkstra_path(G, [source], cutoff, weight)


def single_source_dijkstra_path_length(G: Converted, source: Node, cutoff: Any = None, weight: Any = "weight") -> Any:
    return multi_source_dijkstra_path_length(G, [source], cutoff, weight)


def dijkstra_path(G: Converted, source: Node, target: Node, weight: Any = "weight") -> Any:
    return single_source_dijkstra(G, source, target, weight=weight)[1]


def dijkstra_path_length(G: Converted, source: Node, target: Node, weight: Any = "weight") -> Any:
    return single_source_dijkstra(G, source, target, weight=weight)[0]


def single_source_bellman_ford(G: Converted, source: Node, target: Any = None, weight: Any = "weight") -> Any:
    if source == target and source in G.graph:  # NetworkX then looks for no negative cycle
        return 0, [source]
    return _lengths_and_paths(_search(G, G.weighted(weight), [source]), target)


def single_source_bellman_ford_path(G: Converted, source: Node, weight: Any = "weight") -> Any:
    return _search(G, G.weighted(weight), [source]).paths()


def single_source_bellman_ford_path_length(G: Converted, source: Node, weight: Any = "weight") -> Any:
    return _search(G, G.weighted(weight), [source], parents=False).lengths()


def bellman_ford_path(G: Converted, source: Node, target: Node, weight: Any = "weight") -> Any:
    return single_source_bellman_ford(G, source, target, weight)[1]


def bellman_ford_path_length(G: Converted, source: Node, target: Node, weight: Any = "weight") -> Any:
    return single_source_bellman_ford(G, source, target, weight)[0]
