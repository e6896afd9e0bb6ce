"""How NetworkX's calls reach the backend: what is kept of them, which arguments pass, and what priority takes."""

import inspect
import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from beside_networkx import compare, weighted

from mpigraph.compat.for_networkx import FILE_OF, backend, installed

pytestmark = pytest.mark.filterwarnings("error:Note. conversions to backend graphs")

EDITS = {
    "an assignment": lambda graph: graph[0][1].update(weight=5),
    "through a view": lambda graph: nx.set_edge_attributes(graph.subgraph([0, 1]), 5, "weight"),
    "a new edge": lambda graph: graph.add_edge(0, 3),
    "a new node": lambda graph: graph.add_edge(3, 4),
}


@pytest.mark.parametrize("edit", EDITS)
def test_each_call_sees_the_graph_as_it_is_also_behind_a_view(edit):
    graph = weighted(nx.path_graph(4, nx.DiGraph), 2)
    view = graph.reverse(copy=False)
    for _ in range(2):
        compare("single_source_dijkstra", graph, 0)
        compare("single_source_dijkstra", view, 3)
        EDITS[edit](graph)


def test_a_call_leaves_nothing_in_the_graph():
    graph = weighted(nx.path_graph(200), 2)
    nx.diameter(graph, weight="weight", backend="mpigraph")
    with nx.config(backend_priority=["mpigraph"]):
        nx.closeness_centrality(graph)
    with pytest.raises(NotImplementedError):
        nx.minimum_spanning_tree(graph, algorithm="prim", backend="mpigraph")
    assert graph.__networkx_cache__ == {}
    assert b"mpigraph" not in pickle.dumps(graph)


def test_only_our_own_entry_leaves_the_cache_and_it_is_not_used():
    graph = nx.path_graph(4)
    graph.__networkx_cache__["backends"] = {"mpigraph": {(True, True): nx.path_graph(2)}, "other": {}}
    compare("diameter", graph)
    assert graph.__networkx_cache__ == {"backends": {"other": {}}}


def test_a_graph_may_have_its_cache_switched_off():
    graph = nx.path_graph(4)
    graph.__networkx_cache__ = None
    compare("diameter", graph)


def test_an_iterator_works_on_the_graph_as_it_was_at_the_call():
    graph = nx.path_graph(3, nx.DiGraph)
    functions = (nx.topological_generations, nx.all_pairs_dijkstra, nx.strongly_connected_components)
    expected = [list(function(graph)) for function in functions]
    iterators = [function(graph, backend="mpigraph") for function in functions]
    graph.add_edges_from([(2, 0), (2, 3)])
    assert list(map(list, iterators)) == expected


@pytest.mark.parametrize("name", FILE_OF)
def test_each_parameter_is_networkxs_and_only_the_documented_ones_are_lacking(name):
    home = nx if hasattr(nx, name) else nx.community
    ours, theirs = (inspect.signature(getattr(module, name)).parameters for module in (backend, home))
    assert all(parameter.default == theirs[parameter.name].default for parameter in ours.values())
    lacking = {"weight"} if name.endswith("clustering") else {"endpoints", "nstart", "dangling", "sp", "e", "max_level"}
    assert theirs.keys() - ours.keys() <= {"backend", "backend_kwargs", *lacking}


def test_an_option_that_we_lack_passes_at_its_default():
    compare("betweenness_centrality", nx.path_graph(5), None, True, None, False)
    compare("eccentricity", nx.path_graph(5), sp=None)


def test_can_run_gives_its_reasons():
    graph = nx.path_graph(3)
    assert backend.can_run("pagerank", (graph,), {}) is True
    assert "callable" in backend.can_run("single_source_dijkstra", (graph, 0, None, None, max), {})
    assert "endpoints" in backend.can_run("betweenness_centrality", (graph,), {"endpoints": True})
    assert "nstart" in backend.can_run("pagerank", (), {"G": graph, "nstart": {}})
    assert "arguments" in backend.can_run("pagerank", (graph,), {"damping": 0.5})
    assert backend.can_run("closeness_centrality", (graph,), {"sp": {}}) is not True


@pytest.mark.parametrize(("version", "expected"), [("3.6.1", False), ("3.7rc0.dev0", True), ("3.10", True)])
def test_versions_are_compared_by_their_numbers(monkeypatch, version, expected):
    monkeypatch.setattr(nx, "__version__", version)
    assert installed.is_at_least(3, 7) is expected


PATH = nx.path_graph(9000)
RING = nx.cycle_graph(300)
COMPLETE = nx.complete_graph(200)
PAIRS = nx.Graph((node, node + 1) for node in range(0, 20_000, 2))
SOME = range(0, 9000, 500)


@pytest.mark.parametrize(
    ("name", "graph", "keywords"),
    [
        ("betweenness_centrality", RING, {}),
        ("edge_betweenness_centrality", PAIRS, {"k": 10}),
        ("floyd_warshall_numpy", PAIRS, {}),
        ("pagerank", PATH, {}),
        ("minimum_spanning_edges", PATH, {}),
        ("shortest_path", RING, {}),
        ("center", RING, {}),
        ("center", PATH, {"weight": "weight"}),
        ("all_pairs_dijkstra", COMPLETE, {}),
        ("eccentricity", PATH, {"v": SOME}),
        ("harmonic_centrality", PATH, {"nbunch": SOME}),
    ],
)
def test_priority_takes_what_gains(name, graph, keywords):
    assert backend.should_run(name, (graph,), keywords) is True


@pytest.mark.parametrize(
    ("name", "graph", "keywords", "reason"),
    [
        ("betweenness_centrality", nx.path_graph(20), {}, "too small"),
        ("pagerank", RING, {}, "too small"),
        ("single_source_dijkstra", PATH, {"source": 0}, "few searches"),
        ("shortest_path", PATH, {"target": 0}, "few searches"),
        ("is_connected", PATH, {}, "few searches"),
        ("closeness_centrality", PATH, {"u": 0}, "few searches"),
        ("eccentricity", PATH, {"v": 0}, "few searches"),
        ("harmonic_centrality", PATH, {"nbunch": [0, 1]}, "few searches"),
        ("harmonic_centrality", PATH, {"sources": iter(SOME)}, "few searches"),
        ("all_pairs_dijkstra", PATH, {"cutoff": 2}, "cutoff"),
        ("diameter", PATH, {"usebounds": True}, "bounds"),
        ("center", PATH, {}, "tree"),
        ("closeness_centrality", PAIRS, {}, "see little"),
        ("all_pairs_shortest_path_length", COMPLETE, {}, "see little"),
    ],
)
def test_priority_leaves_what_networkx_may_do_quicker(name, graph, keywords, reason):
    assert reason in backend.should_run(name, (graph,), keywords)


def test_the_searches_of_a_call_that_was_left_to_networkx_do_not_each_read_the_whole_graph():
    class Counting(nx.Graph):
        readings = 0

        def adjacency(self):
            self.readings += 1
            return super().adjacency()

    graph = weighted(Counting(RING), Fraction(1, 3))
    with nx.config(backend_priority=["mpigraph"]):
        assert nx.eccentricity(graph, range(40), weight="weight")[0] == 50
    assert 0 < graph.readings < 5


def test_a_declined_call_falls_back_to_networkx_where_the_backend_has_only_priority():
    graph = weighted(nx.path_graph(200), Fraction(1, 3))
    with nx.config(backend_priority=["mpigraph"]):
        assert nx.diameter(graph, weight="weight") == Fraction(199, 3)


def test_a_declined_call_leaves_iterators_for_networkx_and_is_declined_at_once():
    graph = nx.path_graph(1100)
    nx.set_edge_attributes(graph, np.float32(1), "narrow")
    nx.set_edge_attributes(graph, 2**53 - 1, "huge")
    nodes = iter([1, 2])
    with pytest.raises(NotImplementedError):
        nx.harmonic_centrality(graph, nodes, "narrow", backend="mpigraph")
    with pytest.raises(NotImplementedError):
        nx.eccentricity(graph, nodes, weight="narrow", backend="mpigraph")
    assert list(nodes) == [1, 2]
    with nx.config(backend_priority=["mpigraph"]):
        assert next(nx.all_pairs_dijkstra_path_length(graph, weight="huge"))[1][1099] == 1099 * (2**53 - 1)
