"""Colourings are proper, and take at most one colour more than the highest degree."""

import networkx as nx
import pytest
from cases import EMPTY, KITE, UNIT, Case, random_cases
from judging import assert_damage_is_rejected, checked, listed

import mpigraph as mg
from mpigraph.algorithms.color import METHODS


def assert_high_degrees_choose_first(oracle, colours):
    """A vertex passes over a colour only for a neighbour of no lower degree."""
    for v in oracle:
        taken = {colours[u] for u in oracle[v] if oracle.degree[u] >= oracle.degree[v]}
        assert set(range(colours[v])) <= taken


@pytest.mark.parametrize("method", METHODS.names)
def test_neighbours_differ_and_few_colours_are_used(method, any_comm, notes):
    for case in [EMPTY, Case(1, [(0, 0, 1)]), *random_cases(8, UNIT, most=40)]:
        oracle = case.oracle(directed=False)
        oracle.remove_edges_from(list(nx.selfloop_edges(oracle)))
        max_degree = max((degree for _, degree in oracle.degree), default=0)
        result = checked(mg.color, case, any_comm, method=method)
        colours = listed(result.color)
        assert all(colours[u] != colours[v] for u, v in oracle.edges)
        assert result.summary["max_degree"] == max_degree
        assert result.summary["colors"] == len(set(colours))
        assert result.summary["colors"] <= max_degree + 1
        if method == "jones-plassmann":
            assert_high_degrees_choose_first(oracle, colours)
    assert "self loops" in notes()


@pytest.mark.long  # every kernel is compiled a second time
def test_wide_indices_and_small_messages_change_no_answer(wide, small_pieces):
    assert checked(mg.color, KITE).summary["verified"]


@pytest.mark.parametrize("changes", [{0: 1, 1: 1}, {4: 4}])
def test_the_verifier_rejects_a_wrong_colouring(changes):
    assert_damage_is_rejected(mg.color(KITE.graph()), "color", changes)
