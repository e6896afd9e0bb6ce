"""PageRank is NetworkX's, with the same bits by either method and at any rank count."""

import networkx as nx
import numpy as np
import pytest
from cases import DIAMOND, EMPTY, KITE, Case, random_cases, weight_kinds
from judging import assert_damage_is_rejected, checked, rows_of

import mpigraph as mg
from mpigraph.algorithms.pagerank import METHODS, auto_method

KINDS = weight_kinds("unit", "zeros", "wide", "floats", "magnitudes")


def by_networkx(case, **options):
    return list(nx.pagerank(case.oracle(), tol=1e-14, max_iter=1000, **options).values())


@pytest.mark.core
@pytest.mark.grid
@pytest.mark.parametrize("method", METHODS.names)
def test_ranks_agree_with_networkx(method, any_comm):
    for case in random_cases(20, KINDS, seed=70):
        result = checked(mg.pagerank, case, any_comm, method=method)
        np.testing.assert_allclose(result.pagerank.allgather(), by_networkx(case), rtol=0, atol=1e-9)


def test_the_methods_and_a_matrix_give_the_same_bits():
    for case in random_cases(10, KINDS, seed=71):
        in_blocks = rows_of(mg.pagerank(case.graph(), method="1d"))
        assert rows_of(mg.pagerank(case.graph(), method="2d")) == in_blocks
        on_matrix = mg.pagerank(case.matrix_graph()).pagerank.allgather()
        np.testing.assert_allclose(on_matrix, [row["pagerank"] for row in in_blocks], rtol=0, atol=1e-15)


@pytest.mark.parametrize(("source", "weights"), [(1, {1: 1}), ([2, 0, 2], {0: 1, 2: 1}), 2 * [{2: 3, 0: 0.5, 1: 0}]])
def test_jumps_go_to_the_sources(source, weights):
    for case in random_cases(6, KINDS, seed=72, least=3):
        result = checked(mg.pagerank, case, source=source, damping=0.6)
        expected = by_networkx(case, personalization=weights, alpha=0.6)
        np.testing.assert_allclose(result.pagerank.allgather(), expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("steps", [0, 1, 3])
def test_a_fixed_number_of_steps_starts_from_the_uniform_vector(steps):
    result = checked(mg.pagerank, KITE, iterations=steps)
    expected = np.full(5, 0.2) @ np.linalg.matrix_power(nx.google_matrix(KITE.oracle()), steps)
    assert result.summary["iterations"] == steps
    np.testing.assert_allclose(result.pagerank.allgather(), expected, rtol=1e-14)


@pytest.mark.parametrize("method", METHODS.names)
def test_a_graph_of_several_bands(method):
    mg.pagerank(mg.read("random:n=200000,degree=2,directed=true"), method=method, iterations=2).verify()


def test_the_top_ten_come_highest_first_and_then_in_order():
    star = Case(14, [(leaf, 12, 1) for leaf in range(12)], directed=False)
    summary = mg.pagerank(star.graph()).summary
    assert summary["top"] == [12, *range(9)]
    assert summary["max_pagerank"] == pytest.approx(max(by_networkx(star)))


def test_a_graph_without_vertices_has_no_ranks():
    assert checked(mg.pagerank, EMPTY).summary["top"] == []


def test_the_grid_is_chosen_only_for_many_ranks_with_many_ghosts():
    assert [auto_method(1000, 200_000, ghosts, ranks) for ghosts, ranks in [(900, 64), (30, 64), (900, 9)]] == [
        "2d",
        "1d",
        "1d",
    ]


@pytest.mark.parametrize(
    ("edges", "options", "message"),
    [
        ([(0, 1, -1)], {}, "negative"),
        ([(0, 0, -1), (0, 1, 1)], {}, "negative"),
        ([(0, 1, 1e308), (0, 2, 1e308)], {}, "Scale the weights"),
        ([(0, 1, 1), (1, 0, 1), (2, 0, 1)], {"damping": 1}, "do not converge"),
        ([(0, 1, 1)], {"damping": 1.5}, "damping cannot be"),
        ([(0, 1, 1)], {"tolerance": 0}, "tolerance cannot be"),
        ([(0, 1, 1)], {"iterations": -1}, "iterations cannot be"),
        ([(0, 1, 1)], {"source": {0: 0}}, "not all zero"),
        ([(0, 1, 1)], {"source": 7}, "not a vertex"),
    ],
)
def test_a_faulty_request_is_refused(edges, options, message, monkeypatch):
    monkeypatch.setattr("mpigraph.algorithms.pagerank.walk._MOST_STEPS_WITHOUT_JUMPS", 30)
    with pytest.raises(mg.InputError, match=message):
        mg.pagerank(Case(3, edges).graph(), **options)


@pytest.mark.parametrize("iterations", [None, 4])
def test_a_little_rank_that_has_moved_is_found(iterations):
    result = mg.pagerank(DIAMOND.graph(), iterations=iterations)
    ranks = result.pagerank.allgather()
    assert_damage_is_rejected(result, "pagerank", {1: ranks[1] + 1e-8, 2: ranks[2] - 1e-8})
