"""The NetworkX backend. NetworkX imports this file whenever it is imported itself, so it must stay light."""

from typing import Any

# The functions, by the file that has them. Each has those parameters of its namesake in NetworkX that it supports.
FUNCTIONS = {
    "paths": (
        "shortest_path",
        "shortest_path_length",
        "single_source_shortest_path",
        "single_source_shortest_path_length",
        "single_target_shortest_path",
        "single_target_shortest_path_length",
        "dijkstra_path",
        "dijkstra_path_length",
        "single_source_dijkstra",
        "single_source_dijkstra_path",
        "single_source_dijkstra_path_length",
        "multi_source_dijkstra",
        "multi_source_dijkstra_path",
        "multi_source_dijkstra_path_length",
        "bellman_ford_path",
        "bellman_ford_path_length",
        "single_source_bellman_ford",
        "single_source_bellman_ford_path",
        "single_source_bellman_ford_path_length",
    ),
    "all_pairs": (
        "all_pairs_shortest_path",
        "all_pairs_shortest_path_length",
        "all_pairs_dijkstra",
        "all_pairs_dijkstra_path",
        "all_pairs_dijkstra_path_length",
        "all_pairs_bellman_ford_path",
        "all_pairs_bellman_ford_path_length",
        "johnson",
        "floyd_warshall_numpy",
    ),
    "measures": (
        "eccentricity",
        "diameter",
        "radius",
        "center",
        "periphery",
        "average_shortest_path_length",
        "closeness_centrality",
        "harmonic_centrality",
    ),
    "ranking": ("betweenness_centrality", "edge_betweenness_centrality", "pagerank"),
    "structure": (
        "connected_components",
        "number_connected_components",
        "is_connected",
        "weakly_connected_components",
        "number_weakly_connected_components",
        "is_weakly_connected",
        "strongly_connected_components",
        "number_strongly_connected_components",
        "is_strongly_connected",
        "topological_generations",
        "is_directed_acyclic_graph",
        "is_bipartite",
    ),
    "cohesion": ("core_number", "triangles", "clustering", "average_clustering", "transitivity", "leiden_communities"),
    "trees": ("minimum_spanning_tree", "minimum_spanning_edges", "maximum_spanning_tree", "maximum_spanning_edges"),
}
FILE_OF = {name: file for file, names in FUNCTIONS.items() for name in names}


def backend_info() -> dict[str, Any]:
    return {
        "backend_name": "mpigraph",
        "project": "mpigraph",
        "package": "mpigraph",
        "short_summary": "Compiled graph algorithms, on as many cores as nx.config.backends.mpigraph.workers says.",
        "default_config": {"workers": 1},
        "functions": {name: {} for name in FILE_OF},
    }
