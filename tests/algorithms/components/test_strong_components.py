"""Strongly connected components agree with NetworkX."""

import networkx as nx
import pytest
from cases import EMPTY, TWO_CYCLES, UNIT, Case, path_graph, random_cases
from judging import assert_damage_is_rejected, checked, listed

import mpigraph as mg


def test_agrees_with_networkx(any_comm):
    chain_of_triangles = Case(60, [(u, v, 1) for u in range(59) for v in (u + 1, u - u % 3)])
    for case in [EMPTY, chain_of_triangles, *random_cases(24, UNIT, most=70, directed=True)]:
        first = {v: min(group) for group in nx.strongly_connected_components(case.oracle()) for v in group}
        result = checked(mg.components, case, any_comm, strong=True)
        assert listed(result.component) == [first[v] for v in range(case.order)]


@pytest.mark.long  # every kernel is compiled a second time
def test_wide_indices_and_small_messages_change_no_answer(wide, small_pieces):
    assert checked(mg.components, TWO_CYCLES, strong=True).summary["components"] == 2


def test_depth_is_no_limit():
    result = mg.components(path_graph(200_000, directed=True), strong=True)
    assert result.summary["components"] == 200_000
    result.verify()


@pytest.mark.parametrize("changes", [{3: 0, 4: 0}, {4: 4}], ids=["joined", "split"])
def test_the_verifier_rejects_wrong_labels(changes):
    result = mg.components(TWO_CYCLES.graph(), strong=True)
    assert_damage_is_rejected(result, "component", changes)
