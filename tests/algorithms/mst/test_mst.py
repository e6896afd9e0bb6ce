"""Every method finds the one minimum forest that Kruskal's algorithm finds, and the verifier rejects any other."""

import networkx as nx
import numpy as np
import pytest
from cases import (
    EMPTY,
    SIGNED,
    SQUARE,
    TIES,
    WEIGHTS,
    Case,
    matrix_cases,
    path_graph,
    random_cases,
    star_graph,
    weight_kinds,
)
from judging import listed

import mpigraph as mg
from mpigraph.algorithms.mst import METHODS


def kruskal(case):
    """The one minimum forest under the documented order of edges."""
    trees = nx.utils.UnionFind()
    forest = []
    for weight, u, v in sorted((weight, min(u, v), max(u, v)) for u, v, weight in case.edges):
        if trees[u] != trees[v]:
            trees.union(u, v)
            forest.append((u, v, weight))
    return sorted(forest)


def check_mst(case, graph, method):
    oracle = case.oracle(directed=False)
    result = mg.mst(graph, method=method)
    forest = list(zip(listed(result.source), listed(result.target), listed(result.weight), strict=True))
    assert forest == kruskal(case)
    assert result.summary["weight"] == pytest.approx(nx.minimum_spanning_tree(oracle).size("weight"), rel=1e-12)
    assert result.summary["trees"] == nx.number_connected_components(oracle)
    result.verify()


@pytest.mark.parametrize("method", METHODS.names)
def test_agrees_with_kruskal(method, any_comm):
    for case in [EMPTY, *random_cases(32, WEIGHTS | SIGNED, most=40)]:
        check_mst(case, case.graph(any_comm), method)


@pytest.mark.parametrize("method", METHODS.names)
def test_agrees_with_kruskal_on_matrices(method):
    for case in random_cases(16, WEIGHTS | SIGNED, seed=1):
        check_mst(case, case.matrix_graph(), method)


def test_prim_agrees_with_kruskal_where_it_scans_in_vectors():
    for case in matrix_cases(weight_kinds("ties", "wide", "floats") | SIGNED):
        check_mst(case, case.matrix_graph(), "prim")


@pytest.mark.long  # every kernel is compiled a second time
def test_agrees_with_kruskal_with_wide_indices_and_small_messages(wide, small_pieces):
    for case in random_cases(4, TIES, seed=2, least=20):
        for method in METHODS.names:
            check_mst(case, case.graph(), method)


def test_a_long_path_and_a_star_are_their_own_trees():
    for graph in (path_graph(200_000, shuffle=True), star_graph(200_000)):
        assert mg.mst(graph).summary["weight"] == 199_999


@pytest.mark.parametrize(
    "recipe", ["kronecker:scale=9,weights=1..9", "grid:side=20,keep=0.7", "random:n=400,degree=30"]
)
def test_boruvka_returns_prims_edges(recipe):
    graph = mg.read(recipe)
    boruvka = mg.mst(graph, method="boruvka")
    prim = mg.mst(graph, method="prim")
    assert boruvka.to_table().equals(prim.to_table())


@pytest.fixture(params=[0, 1 << 12])
def few_trees(request, monkeypatch):
    """Ranks follow the pointers between trees by asking each other: always, or only where the trees are many."""
    monkeypatch.setattr("mpigraph.algorithms.mst.joining.FEW_TREES", request.param)
    monkeypatch.setattr("mpigraph.algorithms.mst.joining._COPIES_FOR_A_QUESTION", 0)


def test_boruvka_joins_long_chains_of_trees(few_trees):
    # A spine of falling weights, whose leaves come after it in vertex order, and so on other ranks.
    spine = [(v, v + 1, 1000 - v) for v in range(999)]
    leaves = [(v, 1000 + v, 2000) for v in range(1000)]
    too_heavy = (0, 999, 1001)
    case = Case(2003, [*spine, *leaves, too_heavy], directed=False)
    assert mg.mst(case.graph()).summary["weight"] == sum(weight for *_, weight in spine + leaves)


def test_boruvka_returns_prims_edges_whether_it_asks_for_pointers_or_copies_them(few_trees):
    for recipe in ("random:n=500,degree=20,weights=1..30", "grid:side=25,keep=0.6,shuffle=true"):
        graph = mg.read(recipe)
        assert mg.mst(graph).to_table().equals(mg.mst(graph, method="prim").to_table())


def test_boruvka_needs_no_bitmap_of_all_vertices(monkeypatch):
    def forest():
        return mg.mst(mg.read("random:n=300,degree=10")).to_table()

    with_bitmaps = forest()
    monkeypatch.setattr("mpigraph.kernels.bits.SPARSE", 0)
    assert forest().equals(with_bitmaps)


@pytest.mark.grid
def test_prim_finds_the_same_forest_when_it_votes_in_stages(monkeypatch):
    graph = mg.read("random:n=60,weights=1..3")
    flat = mg.mst(graph, method="prim").to_table()
    monkeypatch.setattr("mpigraph.parallel.exchange.DIRECT_RANKS", 1)
    assert mg.mst(graph, method="prim").to_table().equals(flat)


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
def test_the_verifier_says_what_is_wrong_with_a_forest(edges, complaint):
    result = mg.mst(SQUARE.graph())
    blocks = result.graph.blocks
    mine = [edge for edge in edges if blocks.start <= edge[0] < blocks.stop]
    for i, column in enumerate((result.source, result.target, result.weight)):
        column.local = np.array([edge[i] for edge in mine], np.int64)
    with pytest.raises(mg.VerificationError, match=complaint):
        result.verify()
