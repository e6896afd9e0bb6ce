"""The backend beside NetworkX's own code. NetworkX's own tests are run by jobs/test_suites_of_other_libraries.py."""

import inspect
import pickle
import random
from collections.abc import Iterator
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from mpigraph.compat.for_networkx import backend, backend_info

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")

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


def assert_same(found, expected):
    if isinstance(expected, Iterator):
        assert isinstance(found, Iterator)
        found, expected = list(found), list(expected)
    if isinstance(expected, nx.Graph):
        assert type(found) is type(expected)
        assert nx.utils.graphs_equal(found, expected)
    elif isinstance(expected, dict):
        assert found.keys() == expected.keys()
        for key in expected:
            assert_same(found[key], expected[key])
    elif isinstance(expected, list | tuple):
        for pair in zip(found, expected, strict=True):
            assert_same(*pair)
    elif isinstance(expected, float | np.ndarray):
        np.testing.assert_allclose(found, expected, rtol=1e-11, atol=1e-17)
    else:
        assert found == expected


def compare(name, graph, *arguments, **keywords):
    function = getattr(nx, name)
    assert_same(function(graph, *arguments, backend="mpigraph", **keywords), function(graph, *arguments, **keywords))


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


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_decimal_lengths_tie_only_where_they_do_in_networkx(kind):
    graph = nx.grid_2d_graph(13, 13, create_using=kind)
    graph.add_edges_from((node, ("leaf", node)) for node in list(graph)[::3])
    draw = random.Random(1)
    nx.set_edge_attributes(graph, {edge: draw.choice([0.1, 0.2, 0.3]) for edge in graph.edges}, "weight")
    compare("betweenness_centrality", graph, weight="weight")
    compare("edge_betweenness_centrality", graph, weight="weight")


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


def test_can_run_gives_its_reasons():
    graph = nx.path_graph(3)
    assert backend.can_run("pagerank", (graph,), {}) is True
    assert "callable" in backend.can_run("single_source_dijkstra", (graph, 0, None, None, max), {})
    assert "endpoints" in backend.can_run("betweenness_centrality", (graph,), {"endpoints": True})
    assert "nstart" in backend.can_run("pagerank", (), {"G": graph, "nstart": {}})


def test_should_run_declines_what_would_not_gain():
    small, large = nx.path_graph(20), nx.path_graph(9000)
    assert "too small" in backend.should_run("betweenness_centrality", (small,), {})
    assert backend.should_run("betweenness_centrality", (nx.path_graph(200),), {}) is True
    assert backend.should_run("single_source_dijkstra", (large, 0), {}) is True
    assert "target" in backend.should_run("dijkstra_path", (large, 0, 1), {})
    assert "converting" in backend.should_run("is_connected", (large,), {})
    nx.is_connected(large, backend="mpigraph")
    assert backend.should_run("is_connected", (large,), {}) is True


def test_a_declined_call_falls_back_to_networkx_where_the_backend_has_only_priority():
    graph = nx.path_graph(200)
    nx.set_edge_attributes(graph, Fraction(1, 3), "weight")
    with nx.config(backend_priority=["mpigraph"]):
        assert nx.diameter(graph, weight="weight") == Fraction(199, 3)


def test_a_changed_graph_is_converted_again_also_behind_a_view():
    graph = nx.path_graph(4, nx.DiGraph)
    view = graph.reverse(copy=False)
    for _ in range(2):
        compare("shortest_path_length", graph, 0)
        compare("shortest_path_length", view, 3)
        graph.add_edge(0, 3)
    compare("shortest_path_length", pickle.loads(pickle.dumps(graph)), 0)


def test_each_listed_function_has_networkxs_arguments():
    for name in backend_info()["functions"]:
        theirs = nx.utils.backends._registered_algorithms[name].orig_func
        assert parameters(getattr(backend, name)) == parameters(theirs), name


def parameters(function):
    return [(parameter.name, parameter.default) for parameter in inspect.signature(function).parameters.values()]


@pytest.mark.parametrize("alpha", [1, 1 - 1e-9])
def test_pagerank_gives_up_after_max_iter(alpha):
    with pytest.raises(nx.PowerIterationFailedConvergence):
        nx.pagerank(nx.DiGraph([(0, 1), (1, 0), (2, 0)]), alpha, backend="mpigraph")


def test_a_declined_call_leaves_iterators_for_networkx_and_is_declined_at_once():
    graph = nx.path_graph(1100)
    nx.set_edge_attributes(graph, np.float32(1), "narrow")
    nx.set_edge_attributes(graph, 2**53 - 1, "huge")
    with nx.config(backend_priority=["mpigraph"]):
        assert nx.harmonic_centrality(graph, iter([1, 2]), "narrow").keys() == {1, 2}
        assert nx.eccentricity(graph, iter([0]), weight="narrow") == {0: 1099}
        assert next(nx.all_pairs_dijkstra_path_length(graph, weight="huge"))[1][1099] == 1099 * (2**53 - 1)


def test_what_networkx_does_in_a_way_of_its_own_is_declined():
    two_ways = nx.DiGraph([(0, 1, {"weight": 1}), (1, 0, {"weight": 5})])
    with pytest.raises(NotImplementedError):
        nx.diameter(two_ways.to_undirected(as_view=True), weight="weight", backend="mpigraph")
    with pytest.raises(NotImplementedError):
        nx.minimum_spanning_edges(random_graph(nx.Graph), "prim", backend="mpigraph")


def test_the_path_from_a_node_to_itself_needs_no_search():
    compare("shortest_path", nx.Graph([(0, 1, {"weight": -1})]), 0, 0, "weight", "bellman-ford")
