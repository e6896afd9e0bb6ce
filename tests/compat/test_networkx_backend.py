"""The backend beside NetworkX's own code. NetworkX's own tests are run by jobs/test_suites_of_other_libraries.py."""

import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from beside_networkx import compare, compare_answers_or_errors, compare_bits, weighted

KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
NODES = [(1, 2), "a", 7, frozenset([3]), 2.5, "", *range(100, 124)]


def random_graph(kind, *, is_connected=True):
    """No two paths are equally long, and the nodes cannot be sorted."""
    draw = random.Random(4)
    graph = kind(name="random")
    graph.add_nodes_from(NODES, colour="red")
    pairs = [draw.choices(NODES, k=2) for _ in range(60 if is_connected else 25)]
    if is_connected:
        pairs += nx.utils.pairwise(NODES, cyclic=True)
    graph.add_edges_from((*pair, {"weight": draw.uniform(1, 9), "toll": draw.randint(1, 3)}) for pair in pairs)
    return graph


@pytest.mark.parametrize("is_connected", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_paths_and_rankings(kind, is_connected):
    graph = random_graph(kind, is_connected=is_connected)
    compare("single_source_dijkstra", graph, "a", cutoff=12)
    compare("multi_source_dijkstra", graph, {"a", 7})
    compare("single_source_bellman_ford", graph, (1, 2))
    compare("single_source_shortest_path_length", graph, "", 1.5)
    compare("single_target_shortest_path_length", graph, 7)
    compare("shortest_path", graph, target=7, weight="weight")
    compare("shortest_path_length", graph, weight="toll")
    compare("all_pairs_dijkstra", graph, 15)
    compare("johnson", graph)
    compare("floyd_warshall_numpy", graph, NODES[::-1])
    for weight in (None, "weight", "toll"):
        compare("closeness_centrality", graph, distance=weight, wf_improved=weight is None)
        compare("closeness_centrality", graph, "a", weight)
        compare("harmonic_centrality", graph, distance=weight)
        compare("harmonic_centrality", graph, NODES[:4], weight, NODES[2:9])
        compare("harmonic_centrality", graph, NODES[2:9], weight, NODES[:4])
        compare("pagerank", graph, weight=weight)
        compare("pagerank", graph, 0.6, {"a": 2, 7: 1, "absent": 5}, weight=weight)
        for samples in (None, 1, 9):
            compare("betweenness_centrality", graph, samples, is_connected, weight, seed=5)
            if not graph.is_multigraph():
                compare("edge_betweenness_centrality", graph, samples, is_connected, weight, seed=5)


@pytest.mark.parametrize("kind", KINDS)
def test_measures_of_a_connected_graph(kind):
    graph = random_graph(kind)
    for name in ("eccentricity", "diameter", "radius", "center", "periphery", "average_shortest_path_length"):
        compare(name, graph)
        compare(name, graph, weight="toll")
    compare("eccentricity", graph, [7, "a"], weight="weight")


@pytest.mark.parametrize("kind", KINDS)
def test_components_and_trees_come_in_networkxs_order(kind):
    graph = random_graph(kind, is_connected=False)
    compare("is_bipartite", graph)
    compare("is_directed_acyclic_graph", graph)
    if graph.is_directed():
        compare("weakly_connected_components", graph)
        compare("strongly_connected_components", graph)
        return
    compare("connected_components", graph)
    for end in ("minimum", "maximum"):
        compare(f"{end}_spanning_tree", random_graph(kind), "toll")
        compare(f"{end}_spanning_edges", random_graph(kind), weight="toll", keys=False)


def test_paths_across_edges_of_weight_zero():
    graph = nx.DiGraph()
    graph.add_nodes_from(range(5))
    nx.add_path(graph, [4, 3, 2, 1, 0], weight=0)
    compare("single_source_dijkstra", graph, 4)


@pytest.mark.parametrize("weight", [None, "3", Fraction(1, 3), float("nan"), float("inf"), 2**60, -1, np.float32(0.1)])
def test_weights_that_would_not_be_exact_are_declined(weight):
    graph = nx.Graph([(0, 1, {"weight": weight})])
    with pytest.raises(NotImplementedError):
        nx.all_pairs_dijkstra_path_length(graph, backend="mpigraph")


@pytest.mark.parametrize("alpha", [1, 1 - 1e-9])
def test_pagerank_gives_up_after_max_iter(alpha):
    with pytest.raises(nx.PowerIterationFailedConvergence):
        nx.pagerank(nx.DiGraph([(0, 1), (1, 0), (2, 0)]), alpha, backend="mpigraph")


def test_what_networkx_does_in_a_way_of_its_own_is_declined():
    two_ways = nx.DiGraph([(0, 1, {"weight": 1}), (1, 0, {"weight": 5})])
    with pytest.raises(NotImplementedError):
        nx.diameter(two_ways.to_undirected(as_view=True), weight="weight", backend="mpigraph")
    with pytest.raises(NotImplementedError):
        nx.minimum_spanning_edges(random_graph(nx.Graph), "prim", backend="mpigraph")


def test_the_path_from_a_node_to_itself_needs_no_search():
    compare("shortest_path", nx.Graph([(0, 1, {"weight": -1})]), 0, 0, "weight", "bellman-ford")


@pytest.mark.parametrize("kind", KINDS)
def test_floyd_treats_a_negative_self_loop_as_the_installed_version_does(kind):
    graph = nx.path_graph(3, kind)
    graph.add_edge(1, 1, weight=-1)
    compare_answers_or_errors("floyd_warshall_numpy", graph)


def test_floyd_reports_a_negative_cycle_if_networkx_does_and_otherwise_declines():
    graph = weighted(nx.cycle_graph(3, nx.DiGraph), -1)
    try:
        nx.floyd_warshall_numpy(graph)
        error = NotImplementedError
    except nx.NetworkXUnbounded:
        error = nx.NetworkXUnbounded
    with pytest.raises(error):
        nx.floyd_warshall_numpy(graph, backend="mpigraph")


@pytest.mark.parametrize("order", [0, 1, 2])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_the_smallest_graphs_get_the_installed_versions_answers_and_errors(kind, order):
    graph = nx.empty_graph(order, kind)
    for name in ("diameter", "radius", "center", "periphery"):
        compare_answers_or_errors(name, graph)
        compare_answers_or_errors(name, graph, usebounds=True)
        compare_answers_or_errors(name, graph, weight="weight")
    for name in ("eccentricity", "closeness_centrality", "harmonic_centrality", "average_shortest_path_length"):
        compare_answers_or_errors(name, graph)
    compare_answers_or_errors("harmonic_centrality", graph, [], sources=5)


def test_the_heaviest_of_parallel_edges_may_be_unsigned():
    graph = nx.MultiGraph([(0, 1, {"weight": np.uint8(weight)}) for weight in (1, 2, 2)])
    compare("maximum_spanning_edges", graph)


def test_cores_and_triangles_are_exactly_networkxs():
    graph = random_graph(nx.Graph)
    graph.add_edges_from([("a", "a"), ("alone", "alone")])
    for nodes in (None, "a", (1, 2), [7, "absent", ""]):
        compare_bits("triangles", graph, nodes)
        compare_bits("clustering", graph, nodes)
    compare_bits("average_clustering", graph, count_zeros=False)
    compare_bits("transitivity", graph)
    compare_answers_or_errors("core_number", graph)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    compare_bits("core_number", graph)


def test_leiden_communities():
    graph = nx.relabel_nodes(nx.MultiGraph(nx.cycle_graph(4)), dict(enumerate("abcd")))
    graph.add_edges_from(5 * [("b", "c"), ("d", "a")])
    assert nx.community.leiden_communities(graph, seed=1, backend="mpigraph") == [{"a", "d"}, {"b", "c"}]
    assert nx.community.leiden_communities(graph, resolution=0, backend="mpigraph") == [set("abcd")]
    with pytest.raises(NotImplementedError):
        nx.community.leiden_communities(graph, max_level=1, backend="mpigraph")


@pytest.mark.parametrize("name", ["core_number", "clustering", "average_clustering", "transitivity"])
def test_networkxs_definitions_for_directed_graphs_are_left_to_it(name):
    with pytest.raises(NotImplementedError):
        getattr(nx, name)(random_graph(nx.DiGraph), backend="mpigraph")
