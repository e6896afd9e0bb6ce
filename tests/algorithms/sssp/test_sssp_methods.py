"""Every single-source method gives NetworkX's distances, and one rank's parents."""

import math
import random

import networkx as nx
import numpy as np
import pytest
from cases import DIAMOND, WEIGHTS, Case, matrix_cases, random_cases, weight_kinds
from judging import listed
from path_checks import check_sssp

import mpigraph as mg
from mpigraph.algorithms.sssp import METHODS


@pytest.mark.parametrize("method", METHODS.names)
def test_agrees_with_networkx(method, any_comm):
    for case in random_cases(30):
        check_sssp(case, case.graph(any_comm), method)


@pytest.mark.parametrize("method", METHODS.names)
def test_agrees_with_networkx_on_matrices(method):
    for case in random_cases(18, seed=1):
        check_sssp(case, case.matrix_graph(), method)


def test_setting_far_vertices_aside_changes_no_answer(monkeypatch):
    monkeypatch.setattr("mpigraph.algorithms.sssp.buckets.LONG_PILE", 1)
    for case in random_cases(24, seed=3, least=60, most=200):
        check_sssp(case, case.graph(), "delta-stepping")


def test_dijkstra_agrees_with_networkx_where_it_scans_in_vectors():
    for case in matrix_cases(weight_kinds("ties", "zeros", "wide", "magnitudes")):
        check_sssp(case, case.matrix_graph(), "dijkstra")


def test_a_sum_that_overflows_in_a_vector_is_not_taken_for_a_short_one():
    edges = [(0, 1, 2**62), (1, 2, 2**63 - 2), (0, 2, 2**62 + 5)]
    result = mg.sssp(Case(300, edges).matrix_graph(), method="dijkstra")
    assert listed(result.distance)[:4] == [0, 2**62, 2**62 + 5, math.inf]


@pytest.mark.long  # every kernel is compiled a second time
def test_agrees_with_networkx_with_wide_indices_and_small_messages(wide, small_pieces):
    for case in random_cases(4, {"ties": lambda rng: rng.randint(0, 3)}, seed=2, least=9):
        assert case.graph().outgoing().vertex_of.dtype == np.int64
        for method in METHODS.names:
            check_sssp(case, case.graph(), method)


@pytest.mark.parametrize("stride", [20, 1 << 15])
@pytest.mark.parametrize("kind", WEIGHTS)
def test_delta_stepping_agrees_with_networkx_on_larger_graphs(kind, stride, monkeypatch):
    monkeypatch.setattr("mpigraph.engine.scanning.STRIDE", stride)
    for case in random_cases(3, weight_kinds(kind), seed=5, least=300, most=500):
        check_sssp(case, case.graph(), "delta-stepping")


@pytest.mark.parametrize("directed", [True, False])
def test_delta_stepping_keeps_the_tied_offers_of_hubs(directed):
    rng = random.Random(0)
    edges = [(u, v, rng.randint(1, 20)) for u in range(100) for v in range(100) if rng.random() < 0.8]
    case = Case(100, edges, directed=directed)
    parents, distances = nx.dijkstra_predecessor_and_distance(case.oracle(), 0)
    result = mg.sssp(case.graph(), 0, method="delta-stepping")
    assert listed(result.distance) == [distances[v] for v in range(100)]
    assert listed(result.parent) == [min(parents[v], default=-1) for v in range(100)]


def test_delta_stepping_reaches_everything_where_all_weights_are_zero():
    result = mg.sssp(mg.read("grid:side=40,weights=0..0"))
    assert result.summary["method"] == "delta-stepping"
    assert result.summary["reached"] == 1600
    assert result.summary["max_distance"] == 0
    result.verify()


@pytest.mark.parametrize("method", METHODS.names)
def test_integers_are_exact_until_they_overflow(method):
    result = mg.sssp(Case(3, [(0, 1, 2**62), (1, 2, 2**62 - 2), (2, 0, 2**62)]).graph(), method=method)
    assert listed(result.distance) == [0, 2**62, 2**63 - 2]
    assert result.summary["sum_distance"] == 2**62 + 2**63 - 2
    result.verify()
    for weight in (2**62, 1.5e308):
        with pytest.raises(mg.InputError, match="overflows"):
            mg.sssp(Case(3, [(0, 1, weight), (1, 2, weight)]).graph(), method=method)


@pytest.mark.parametrize(
    "options", [{"source": 99}, {"source": []}, {"limit": -1}, {"limit": math.nan}, {"method": "x"}]
)
def test_bad_arguments_are_refused(options):
    with pytest.raises(mg.InputError):
        mg.sssp(DIAMOND.graph(), **options)
