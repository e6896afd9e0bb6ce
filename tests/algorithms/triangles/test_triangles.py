"""Triangles and clustering are NetworkX's; by direction, they follow LDBC's definition."""

from itertools import permutations

import networkx as nx
import pytest
from cases import EMPTY, KITE, UNIT, random_cases, simple_oracle
from judging import assert_damage_is_rejected, checked, listed

import mpigraph as mg


@pytest.fixture(params=[1 << 21, 40], ids=["whole", "batches"])
def batches(request, monkeypatch):
    monkeypatch.setattr("mpigraph.algorithms.triangles.upward._ARRIVING_ARCS", request.param)
    monkeypatch.setattr("mpigraph.algorithms.triangles.verify._WEDGES", request.param)


def test_triangles_agree_with_networkx(any_comm, batches):
    for case in [EMPTY, *random_cases(16, UNIT, most=40)]:
        oracle = simple_oracle(case)
        result = checked(mg.triangles, case, any_comm)
        assert dict(enumerate(listed(result.triangles))) == nx.triangles(oracle)
        assert dict(enumerate(listed(result.clustering))) == nx.clustering(oracle)
        assert 3 * result.summary["triangles"] == sum(nx.triangles(oracle).values())
        assert result.summary["transitivity"] == nx.transitivity(oracle)
        assert result.summary["mean_clustering"] == pytest.approx(nx.average_clustering(oracle) if case.order else 0)


def test_by_direction_counts_the_directed_edges_among_the_neighbours(any_comm, batches):
    for case in random_cases(16, UNIT, most=30):
        simple, oracle = simple_oracle(case), case.oracle()
        pairs = [list(permutations(simple[vertex], 2)) for vertex in simple]
        expected = [sum(oracle.has_edge(*pair) for pair in own) / max(len(own), 1) for own in pairs]
        result = checked(mg.triangles, case, any_comm, by_direction=True)
        assert listed(result.clustering) == expected
        assert dict(enumerate(listed(result.triangles))) == nx.triangles(simple)


def test_lists_reach_ranks_that_have_slots_for_few_of_their_vertices(comm):
    graph = mg.read("neighbours:n=3000,k=6,directed=false")
    result = mg.triangles(graph)
    result.verify()
    assert dict(enumerate(listed(result.triangles))) == nx.triangles(comm.bcast(mg.to_networkx(graph)))


@pytest.mark.long  # every kernel is compiled a second time
def test_wide_indices_and_small_messages_change_no_answer(wide, small_pieces):
    assert listed(checked(mg.triangles, KITE, by_direction=True).triangles) == [2, 1, 1, 2, 0]


@pytest.mark.parametrize(("array", "changes"), [("triangles", {0: 1, 1: 2}), ("clustering", {3: 0.5})])
def test_the_verifier_rejects_wrong_counts(array, changes):
    assert_damage_is_rejected(mg.triangles(KITE.graph()), array, changes)
