"""The backend's answers where NetworkX compares sums of floats with each other, with a cutoff or with 0."""

import random

import networkx as nx
import pytest
from beside_networkx import compare, compare_answers_or_errors, compare_bits, weighted


def decimal_grid(kind):
    graph = nx.grid_2d_graph(13, 13, create_using=kind)
    draw = random.Random(1)
    return weighted(graph, {edge: draw.choice([0.1, 0.2, 0.3]) for edge in graph.edges})


@pytest.mark.parametrize("name", ["eccentricity", "diameter", "radius", "center", "periphery"])
def test_eccentricities_have_networkxs_last_bits_and_so_its_ties(name):
    for graph in (weighted(nx.cycle_graph(100), 0.1), decimal_grid(nx.Graph), decimal_grid(nx.DiGraph)):
        compare_bits(name, graph, weight="weight")


@pytest.mark.parametrize("name", ["center", "periphery"])
def test_ties_of_bounds_are_declined_only_where_sums_round(name):
    compare(name, weighted(nx.path_graph(10), 2.0), usebounds=True, weight="weight")
    with pytest.raises(NotImplementedError):
        getattr(nx, name)(weighted(nx.path_graph(10), 0.1), usebounds=True, weight="weight", backend="mpigraph")


@pytest.mark.parametrize("cutoff", [0.3, 0.6, 1.5])
def test_a_path_that_ends_on_the_cutoff_counts_only_if_it_does_in_networkx(cutoff):
    for graph in (weighted(nx.grid_2d_graph(12, 12), 0.1), decimal_grid(nx.DiGraph)):
        compare_bits("all_pairs_dijkstra_path_length", graph, cutoff)
        compare_bits("single_source_dijkstra_path_length", graph, (0, 0), cutoff)
        compare_bits("multi_source_dijkstra_path_length", graph, {(0, 0), (11, 5)}, cutoff)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_decimal_lengths_tie_only_where_they_do_in_networkx(kind):
    graph = decimal_grid(kind)
    graph.add_edges_from(((node, ("leaf", node)) for node in list(graph)[::3]), weight=0.1)
    compare("betweenness_centrality", graph, weight="weight")
    compare("edge_betweenness_centrality", graph, weight="weight")


@pytest.mark.parametrize("normalized", [True, False])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_whole_flows_are_scaled_to_networkxs_last_bit(kind, normalized):
    for samples in (None, 3, 7):
        compare_bits("betweenness_centrality", nx.path_graph(10, kind), samples, normalized, seed=1)
        compare_bits("edge_betweenness_centrality", nx.path_graph(10, kind), samples, normalized, seed=1)


def triangle(closing_weight):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([(0, 1, 0.3), (1, 2, 0.1), (2, 0, closing_weight), (2, 3, -0.7)])
    return graph


@pytest.mark.parametrize(
    ("name", "keywords"),
    [
        ("single_source_bellman_ford", {"source": 2}),
        ("shortest_path_length", {"target": 3, "method": "bellman-ford"}),
        ("johnson", {}),
        ("floyd_warshall_numpy", {}),
    ],
)
def test_a_cycle_is_declined_if_rounding_decides_its_sign(name, keywords):
    compare(name, triangle(-0.25), weight="weight", **keywords)
    with pytest.raises(NotImplementedError):
        getattr(nx, name)(triangle(-0.4), weight="weight", backend="mpigraph", **keywords)


def test_a_cycle_that_is_clearly_negative_or_out_of_reach_is_not_declined():
    compare_answers_or_errors("single_source_bellman_ford", triangle(-0.5), 0)
    compare("single_source_bellman_ford", triangle(-0.4), 3)


def test_pagerank_goes_on_at_a_change_that_equals_its_bound():
    """The first step changes the ranks by exactly 1/4."""
    compare("pagerank", nx.DiGraph([(0, 1)]), 0.5, tol=1 / 8)


def test_pagerank_is_declined_if_rounding_decides_whether_it_converges():
    with pytest.raises(NotImplementedError):
        nx.pagerank(nx.path_graph(8), tol=1e-20, max_iter=1000, backend="mpigraph")
