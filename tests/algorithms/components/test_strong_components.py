"""Strongly connected components agree with NetworkX."""

import networkx as nx
import pytest
from cases import EMPTY, TWO_CYCLES, UNIT, Case, path_graph, random_cases
from judging import assert_damage_is_rejected, checked, listed, scanned_arcs

import mpigraph as mg


def chain_of_triangles(order):
    return Case(order, [(u, v, 1) for u in range(order - 1) for v in (u + 1, u - u % 3)] + [(order - 1, order - 3, 1)])


@pytest.mark.parametrize("shares", [2, 0], ids=["the rest on one rank", "colouring to the end"])
def test_agrees_with_networkx(any_comm, shares, monkeypatch):
    monkeypatch.setattr("mpigraph.algorithms.components.strong.GATHERED_SHARES", shares)
    for case in [EMPTY, chain_of_triangles(60), *random_cases(24, UNIT, most=70, directed=True)]:
        first = {v: min(group) for group in nx.strongly_connected_components(case.oracle()) for v in group}
        result = checked(mg.components, case, any_comm, strong=True)
        assert listed(result.component) == [first[v] for v in range(case.order)]


@pytest.mark.long  # every kernel is compiled a second time
def test_wide_indices_and_small_messages_change_no_answer(wide, small_pieces):
    assert checked(mg.components, TWO_CYCLES, strong=True).summary["components"] == 2


def test_a_chain_of_small_cycles_takes_a_few_passes():
    graph = chain_of_triangles(30_000).graph()
    assert mg.components(graph, strong=True).summary["components"] == 10_000
    assert graph.arc_count <= scanned_arcs(graph) < 12 * graph.arc_count


def test_depth_is_no_limit():
    result = mg.components(path_graph(200_000, directed=True), strong=True)
    assert result.summary["components"] == 200_000
    result.verify()


@pytest.mark.parametrize("changes", [{3: 0, 4: 0}, {4: 4}], ids=["joined", "split"])
def test_the_verifier_rejects_wrong_labels(changes):
    result = mg.components(TWO_CYCLES.graph(), strong=True)
    assert_damage_is_rejected(result, "component", changes)
