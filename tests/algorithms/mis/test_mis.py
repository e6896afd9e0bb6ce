"""Independent sets are independent and maximal, and depend on the seed but not on the ranks."""

import networkx as nx
import pytest
from cases import EMPTY, KITE, UNIT, random_cases
from judging import assert_damage_is_rejected, checked, listed

import mpigraph as mg


def test_the_set_is_independent_and_maximal(any_comm):
    for case in [EMPTY, *random_cases(16, UNIT, most=60)]:
        oracle = case.oracle(directed=False)
        result = checked(mg.mis, case, any_comm, seed=len(case.edges))
        members = [v for v, is_member in enumerate(listed(result.member)) if is_member]
        assert all(u == v for u, v in oracle.subgraph(members).edges)
        assert nx.is_dominating_set(oracle, members)


def test_another_seed_gives_another_set(any_comm):
    graph = mg.read("grid:side=9", comm=any_comm)
    assert listed(mg.mis(graph, seed=1).member) != listed(mg.mis(graph, seed=2).member)


@pytest.mark.long  # every kernel is compiled a second time
def test_wide_indices_and_small_messages_change_no_answer(wide, small_pieces):
    assert checked(mg.mis, KITE).summary["verified"]


@pytest.mark.parametrize("changes", [{0: True, 1: True}, {4: False}], ids=["not independent", "not maximal"])
def test_the_verifier_rejects_a_wrong_set(changes):
    assert_damage_is_rejected(mg.mis(KITE.graph()), "member", changes)
