"""Core numbers are NetworkX's."""

import networkx as nx
import pytest
from cases import EMPTY, KITE, UNIT, path_graph, random_cases, simple_oracle, star_graph
from judging import assert_damage_is_rejected, checked, listed, scanned_arcs

import mpigraph as mg


def test_core_numbers_agree_with_networkx(any_comm):
    for case in [EMPTY, *random_cases(30, UNIT, most=90)]:
        expected = nx.core_number(simple_oracle(case))
        result = checked(mg.cores, case, any_comm)
        assert dict(enumerate(listed(result.core))) == expected
        assert result.summary["max_core"] == max(expected.values(), default=0)


def test_a_graph_with_hubs_and_many_cores(comm):
    graph = mg.read("kronecker:scale=12,edgefactor=6,directed=false")
    oracle = comm.bcast(mg.to_networkx(graph))
    oracle.remove_edges_from(list(nx.selfloop_edges(oracle)))
    result = mg.cores(graph)
    result.verify()
    assert dict(enumerate(listed(result.core))) == nx.core_number(oracle)
    assert result.summary["max_core"] > 2 * graph.arc_count / graph.vertex_count + 1  # so it took several stages


def test_each_list_is_scanned_once_however_many_waves_there_are():
    for graph in (path_graph(3000, shuffle=True), star_graph(3000)):
        assert set(listed(mg.cores(graph).core)) == {1}
        assert scanned_arcs(graph) == graph.arc_count + graph.vertex_count


@pytest.mark.long  # every kernel is compiled a second time
def test_wide_indices_and_small_messages_change_no_answer(wide, small_pieces):
    assert listed(checked(mg.cores, KITE).core) == [2, 2, 2, 2, 0]


@pytest.mark.parametrize("changes", [{4: 1}, {0: 3}, {1: 1}, dict.fromkeys(range(4), 1)])
def test_the_verifier_rejects_numbers_that_are_too_high_or_too_low(changes):
    assert_damage_is_rejected(mg.cores(KITE.graph()), "core", changes)
