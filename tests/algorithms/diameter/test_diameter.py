"""The diameter and the radius are those of NetworkX's distances."""

import random

import networkx as nx
import numpy as np
import pytest
from cases import EMPTY, SIGNED, SQUARE, Case, matrix_cases, path_graph, random_cases, star_graph, weight_kinds
from judging import checked, rows_of
from road_cases import random_roads

import mpigraph as mg
from mpigraph.algorithms.diameter import bounding


@pytest.fixture(params=["as usual", "by bounds alone", "settling strays"])
def any_way(request, monkeypatch):
    if request.param == "by bounds alone":
        monkeypatch.setattr(bounding, "_TRIAL_SEARCHES", 10**6)
    if request.param == "settling strays":
        monkeypatch.setattr(bounding, "_TRIAL_SEARCHES", 2)
        monkeypatch.setattr(bounding, "_SEARCHES_TO_PREPARE", 0)
        monkeypatch.setattr(bounding, "FEW_VERTICES", 0.3)


def assert_extremes(result, eccentricities):
    found = result.summary["diameter"], result.summary["radius"]
    assert found == pytest.approx((max(eccentricities, default=0), min(eccentricities, default=0)), rel=1e-12)


def eccentricities_of(oracle):
    return [max(row.values()) for _, row in nx.all_pairs_bellman_ford_path_length(oracle)]


def test_any_graph(any_way, any_comm):
    for case in [EMPTY, *random_cases(18, most=40)]:
        assert_extremes(checked(mg.diameter, case, any_comm), eccentricities_of(case.oracle()))


@pytest.mark.parametrize("directed", [False, True])
def test_connected_graphs_with_tails(directed, any_way):
    for seed in range(8):
        rng = random.Random(seed)
        ends = [(u, (u + 1) % 50) for u in range(50)] + [(rng.randrange(50), rng.randrange(50)) for _ in range(30)]
        ends += [rng.sample([u, rng.randrange(u)], 2) for u in range(50, 50 + 3 * seed)]
        case = Case(50 + 3 * seed, [(u, v, rng.randint(0, 9)) for u, v in ends], directed)
        assert_extremes(checked(mg.diameter, case), eccentricities_of(case.oracle()))


def test_paths_keep_out_of_zones(any_way):
    for roads in filter(lambda roads: roads.zones, random_roads(36)):
        rows = (nx.single_source_dijkstra_path_length(roads.open_to(source), source) for source in range(roads.order))
        assert_extremes(checked(mg.diameter, roads), [max(row.values()) for row in rows])


def test_negative_weights_and_matrices():
    for case in random_cases(4, SIGNED, directed=True, acyclic=True):
        assert_extremes(checked(mg.diameter, case), eccentricities_of(case.oracle()))
    case = list(matrix_cases(weight_kinds("ties")))[1]
    rows = nx.floyd_warshall_numpy(case.oracle())
    assert_extremes(mg.diameter(case.matrix_graph()), rows.max(axis=1).tolist())
    with pytest.raises(mg.NegativeCycleError):
        mg.diameter(path_graph(3, weight=-1))


@pytest.mark.parametrize("recipe", ["grid:side=50", "kronecker:scale=11,weights=none", "neighbours:n=3000"])
def test_a_few_searches_will_do(recipe):
    assert mg.diameter(mg.read(recipe, largest=True)).summary["searches"] < 60


def test_stars_paths_and_cycles():
    assert mg.diameter(star_graph(3000)).summary["searches"] < 9
    assert mg.diameter(path_graph(3000, shuffle=True)).summary["searches"] < 9
    cycle = mg.diameter(mg.from_edges(np.arange(600), np.roll(np.arange(600), 1), directed=False)).summary
    assert (cycle["diameter"], cycle["radius"]) == (300, 300)
    assert cycle["searches"] < 600 + 12


def test_the_table_is_the_path():
    result = mg.diameter(mg.from_edges(["c", "b", "x"], ["b", "a", "b"], [2, 3, 1]))
    assert [row["vertex"] for row in rows_of(result)] == result.path == ["c", "b", "a"]


@pytest.mark.parametrize("change", [{"diameter": 5}, {"radius": 2}, [0, 3], [0, 4], [1, 0, 2, 3]])
def test_the_verifier_rejects_damage(change):
    result = mg.diameter(Case(6, [*SQUARE.edges, (1, 2, 1)], directed=False).graph())
    result.verify()
    if isinstance(change, dict):
        result.summary |= {key: value + 1 for key, value in change.items()}
    else:
        result.path = change
    with pytest.raises(mg.VerificationError):
        result.verify()
