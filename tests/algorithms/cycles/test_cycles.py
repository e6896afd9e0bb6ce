"""Finding a cycle, and finding two sides or an odd cycle, agree with NetworkX."""

import networkx as nx
import pytest
from cases import EMPTY, KITE, TWO_CYCLES, UNIT, Case, mostly_loop_free, path_graph, random_cases
from judging import assert_damage_is_rejected, checked, is_cycle

import mpigraph as mg


def check_cycle(case, comm):
    """Returns whether the graph is acyclic."""
    oracle = case.oracle()
    is_acyclic = next(nx.simple_cycles(oracle), None) is None
    result = checked(mg.cycle, case, comm)
    assert result.summary["acyclic"] == is_acyclic
    if not is_acyclic:
        assert is_cycle(oracle, result.cycle)
    return is_acyclic


def check_bipartite(case, comm):
    """Returns whether the graph is bipartite."""
    oracle = case.oracle(directed=False)
    is_bipartite = nx.is_bipartite(oracle)
    result = checked(mg.bipartite, case, comm)
    assert result.summary["bipartite"] == is_bipartite
    if not is_bipartite:
        assert is_cycle(oracle, result.cycle)
        assert len(result.cycle) % 2 == 1
    return is_bipartite


def test_cycles_and_odd_cycles_are_found_where_networkx_finds_them(any_comm):
    outcomes = set()
    for case in [EMPTY, *mostly_loop_free(random_cases(30, UNIT))]:
        is_acyclic = check_cycle(case, any_comm)
        is_bipartite = check_bipartite(case, any_comm)
        outcomes.add((is_acyclic, is_bipartite))
    assert len(outcomes) >= 3


@pytest.mark.parametrize("solve", [mg.cycle, mg.bipartite])
@pytest.mark.long  # every kernel is compiled a second time
def test_wide_indices_and_small_messages_change_no_answer(solve, wide, small_pieces):
    assert checked(solve, KITE).summary["verified"]


def test_depth_is_no_limit():
    result = mg.cycle(path_graph(200_000, directed=True))
    assert result.summary["acyclic"]
    result.verify()


def test_the_verifier_rejects_an_edge_within_one_side():
    result = mg.bipartite(Case(3, [(0, 1, 1)]).graph())
    assert_damage_is_rejected(result, "side", {1: 0})


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("cycle", [[], [0, 1], [0, 1, 2, 3], [0, 1, 2, 0, 1, 2], [1]])
@pytest.mark.parametrize("solve", [mg.cycle, mg.bipartite])
def test_the_verifiers_reject_a_false_cycle(solve, cycle, directed):
    result = solve(Case(5, TWO_CYCLES.edges, directed).graph())
    result.cycle = cycle
    with pytest.raises(mg.VerificationError):
        result.verify()
