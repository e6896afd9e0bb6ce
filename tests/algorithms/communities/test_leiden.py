"""Leiden's communities are connected, good, and the same on any ranks."""

import random

import networkx as nx
import pytest
from cases import EMPTY, SQUARE, Case, path_graph, random_cases, star_graph
from judging import assert_damage_is_rejected, checked, listed, rows_of

import mpigraph as mg
from mpigraph.algorithms.communities import leiden, levels


@pytest.fixture(params=["on a copy", "following all moves", "fetching"])
def any_way(request, monkeypatch):
    if request.param != "on a copy":
        monkeypatch.setattr(leiden, "MOST_COPIED_ARCS", 12)
    if request.param == "fetching":
        monkeypatch.setattr(levels, "MOST_COPYING_RANKS", 0)


def groups_of(result):
    return list(nx.utils.groups(dict(enumerate(listed(result.community)))).values())


def case_of(graph):
    return Case(len(graph), [(u, v, 1) for u, v in graph.edges], directed=False, weighted=False)


def test_communities_are_connected_and_have_networkxs_modularity(any_way, any_comm):
    for number, case in enumerate([EMPTY, *random_cases(12, most=60)]):
        resolution = [1, 0.5, 3][number % 3]
        result = checked(mg.communities, case, any_comm, resolution=resolution, seed=number)
        either_way = nx.MultiGraph(list(case.oracle().edges(data=True)))
        either_way.add_nodes_from(range(case.order))
        groups = groups_of(result)
        assert all(nx.is_connected(either_way.subgraph(group)) for group in groups)
        assert sorted(map(min, groups)) == sorted(set(listed(result.community)))
        if either_way.size("weight"):
            modularity = nx.community.modularity(either_way, groups, resolution=resolution)
            assert result.summary["modularity"] == pytest.approx(modularity, abs=1e-9)


def test_planted_communities_are_found_again(any_way):
    planted = nx.planted_partition_graph(8, 30, 0.5, 0.01, seed=1)
    names = random.Random(0).sample(range(240), 240)
    result = checked(mg.communities, case_of(nx.relabel_nodes(planted, dict(enumerate(names)))))
    expected = [sorted(names[vertex] for vertex in group) for group in planted.graph["partition"]]
    assert sorted(map(sorted, groups_of(result))) == sorted(expected)


@pytest.mark.parametrize("graph", [nx.karate_club_graph(), nx.random_geometric_graph(900, 0.05, seed=2)], ids=len)
def test_the_modularity_is_about_louvains(graph, any_way):
    louvain = nx.community.modularity(graph, nx.community.louvain_communities(graph, None, seed=0), None)
    assert checked(mg.communities, case_of(graph)).summary["modularity"] > 0.98 * louvain


def test_weights_are_strengths():
    ring = Case(4, [(0, 1, 0.1), (1, 2, 9.0), (2, 3, 0.1), (3, 0, 9.0)])
    assert listed(mg.communities(ring.graph()).community) == [0, 1, 1, 0]


def test_awkward_shapes(any_way):
    assert mg.communities(star_graph(300)).summary["communities"] == 1
    assert mg.communities(path_graph(400, shuffle=True)).summary["modularity"] > 0.88
    pairs = Case(600, [(2 * pair, 2 * pair + 1, 1) for pair in range(300)])
    assert mg.communities(pairs.graph()).summary["communities"] == 300


def test_the_seed_the_resolution_and_the_iterations_matter():
    graph = mg.read("grid:side=20")
    usual = mg.communities(graph)
    assert rows_of(mg.communities(graph, seed=-5)) != rows_of(usual) == rows_of(mg.communities(graph, seed=0))
    assert mg.communities(graph, resolution=0).summary["communities"] == 1
    assert mg.communities(graph, resolution=8).summary["communities"] > usual.summary["communities"]
    assert mg.communities(graph, iterations=4).summary["modularity"] >= usual.summary["modularity"]


@pytest.mark.long  # every kernel is compiled a second time
def test_wide_indices_and_small_messages_change_no_answer(wide, small_pieces, monkeypatch):
    monkeypatch.setattr(leiden, "MOST_COPIED_ARCS", 2)
    assert listed(checked(mg.communities, SQUARE).community) == [0, 1, 1, 0, 4, 4]


@pytest.mark.parametrize(
    ("weight", "options", "message"),
    [(-1, {}, "negative.*--unweighted"), (1, {"resolution": -1}, "resolution"), (1, {"seed": 0.5}, "seed")],
)
def test_refusals(weight, options, message):
    with pytest.raises(mg.InputError, match=message):
        mg.communities(path_graph(3, weight=weight), **options)


@pytest.mark.parametrize("changes", [{5: 0}, {5: 5}, {5: 9}])
def test_the_verifier_rejects_a_cut_community_or_another_modularity(changes):
    assert_damage_is_rejected(mg.communities(SQUARE.graph()), "community", changes)
