import networkx as nx
import numpy as np
import pytest
from cases import SIGNED, WEIGHTS, Case, damage, listed, path_graph, random_cases, star_graph

import mpigraph as mg
from mpigraph.algorithms import components, mst

SQUARE = Case(6, [(0, 1, 1), (1, 2, 2), (2, 3, 3), (0, 3, 9), (0, 2, 2), (4, 5, 1)], directed=False)


def kruskal(case):
    """The one minimum forest under the documented order of edges."""
    sets, forest = nx.utils.UnionFind(), []
    for w, u, v in sorted((w, min(u, v), max(u, v)) for u, v, w in case.edges):
        if sets[u] != sets[v]:
            sets.union(u, v)
            forest.append((u, v, w))
    return sorted(forest)


def check_mst(case, graph, method):
    result, oracle = mg.mst(graph, method=method), case.oracle(directed=False)
    assert list(zip(*map(listed, (result.source, result.target, result.weight)), strict=True)) == kruskal(case)
    assert result.summary["weight"] == pytest.approx(nx.minimum_spanning_tree(oracle).size("weight"), rel=1e-12)
    assert result.summary["trees"] == nx.number_connected_components(oracle)
    result.verify()


def check_components(case, graph, method):
    result, groups = mg.components(graph, method=method), list(nx.connected_components(case.oracle(directed=False)))
    first = {v: min(group) for group in groups for v in group}
    assert listed(result.component) == [first[v] for v in range(case.order)]
    assert (result.summary["components"], result.summary["largest"]) == (len(groups), max(map(len, groups), default=0))
    result.verify()


@pytest.mark.parametrize("method", mst.METHODS.names)
def test_mst_agrees_with_kruskal(method, any_comm):
    for case in [Case(0, []), *random_cases(32, WEIGHTS | SIGNED, most=40)]:
        check_mst(case, case.graph(any_comm), method)


@pytest.mark.parametrize("method", mst.METHODS.names)
def test_mst_on_matrices(method):
    for case in random_cases(16, WEIGHTS | SIGNED, seed=1):
        check_mst(case, case.matrix_graph(), method)


@pytest.mark.grid
@pytest.mark.parametrize("method", components.METHODS.names)
def test_components_agree_with_networkx(method, any_comm):
    for case in [Case(0, []), *random_cases(30, {"unit": None}, most=80)]:
        check_components(case, case.graph(any_comm), method)


@pytest.mark.parametrize(
    "recipe", ["kronecker:scale=9,weights=1..9", "grid:side=20,keep=0.7", "random:n=400,degree=30"]
)
def test_boruvka_returns_prims_edges(recipe):
    graph = mg.read(recipe)
    boruvka, prim = mg.mst(graph, method="boruvka"), mg.mst(graph, method="prim")
    assert boruvka.to_table().equals(prim.to_table())


def test_a_long_path_and_a_star():
    for graph in (path_graph(200_000, shuffle=True), star_graph(200_000)):
        assert mg.mst(graph).summary["weight"] == 199_999
        for method in ("forest-merge", "pointer-jumping"):
            assert mg.components(graph, method=method).summary["largest"] == 200_000


def test_auto_jumps_pointers_where_memory_is_short(monkeypatch, notes):
    graph = mg.read("grid:side=100,keep=0.5")
    roomy = mg.components(graph)
    monkeypatch.setenv("MPIGRAPH_MEMORY", "300kB")
    tight = mg.components(graph)
    assert (roomy.summary["method"], tight.summary["method"]) == ("forest-merge", "pointer-jumping")
    assert listed(tight.component) == listed(roomy.component) and "pointer-jumping" in notes()


def test_sampling_misses_no_bridge():
    # Four cliques, dense enough to be sampled, and bridges that come last in their lists.
    cliques = [(u, v, 1) for u in range(60) for v in range(u) if u % 4 == v % 4]
    case = Case(61, [*cliques, (56, 57, 1), (58, 59, 1)], directed=False)
    check_components(case, case.graph(), "forest-merge")


def test_forests_with_wide_indices_and_small_messages(wide, small_pieces):
    for case in random_cases(4, {"ties": WEIGHTS["ties"]}, seed=2, least=20):
        for method in mst.METHODS.names:
            check_mst(case, case.graph(), method)
        for method in components.METHODS.names:
            check_components(case, case.graph(), method)


@pytest.mark.parametrize(
    ("edges", "complaint"),
    [
        ([(0, 1, 1), (0, 2, 2), (0, 3, 9), (4, 5, 1)], "lighter"),
        ([(0, 1, 1), (0, 2, 2), (4, 5, 1)], "apart"),
        ([(0, 1, 1), (0, 2, 2), (1, 2, 2), (2, 3, 3), (4, 5, 1)], "cycle"),
        ([(0, 1, 1), (0, 1, 1), (0, 2, 2), (2, 3, 3), (4, 5, 1)], "cycle"),
        ([(0, 1, 1), (0, 2, 2), (1, 3, 3), (4, 5, 1)], "not in the graph"),
        ([(0, 1, 0), (0, 2, 2), (2, 3, 3), (4, 5, 1)], "another weight"),
    ],
)
def test_verifier_rejects_a_wrong_forest(edges, complaint):
    result = mg.mst(SQUARE.graph())
    mine = [edge for edge in edges if result.graph.blocks.start <= edge[0] < result.graph.blocks.stop]
    for i, column in enumerate((result.source, result.target, result.weight)):
        column.local = np.array([edge[i] for edge in mine], np.int64)
    with pytest.raises(mg.VerificationError, match=complaint):
        result.verify()


@pytest.mark.parametrize("labels", [[0, 0, 0, 3, 4, 4], [0, 0, 0, 0, 0, 0], [0, 0, 0, 0, 5, 5], [0, 0, 0, 0, 1, 1]])
def test_verifier_rejects_wrong_components(labels):
    result = mg.components(SQUARE.graph())
    for vertex, label in enumerate(labels):
        damage(result.component, vertex, label)
    with pytest.raises(mg.VerificationError):
        result.verify()
