"""Lattice-linear predicates reach their least fixpoint, or say why they cannot."""

import math

import networkx as nx
import numpy as np
import pytest
from cases import KITE, TWO_CYCLES, UNIT, Case, random_cases, weight_kinds
from judging import assert_damage_is_rejected, checked, listed

import mpigraph as mg


def one_above(value, _):
    return value + 1


def widest_paths_from_0(oracle):
    """For each vertex, the width of a widest path to it. A maximum spanning tree holds such paths."""
    tree = nx.maximum_spanning_tree(oracle)
    widths = [0] * len(tree)
    for vertex, path in nx.single_source_shortest_path(tree, 0).items():
        weights = [tree[u][v]["weight"] for u, v in nx.utils.pairwise(path)]
        widths[vertex] = min(weights, default=math.inf)
    return widths


@pytest.mark.parametrize("demand", [np.minimum, lambda value, weight: min(value, weight)], ids=["arrays", "compiled"])
def test_widest_paths_agree_with_networkx(demand, any_comm):
    for case in random_cases(6, weight_kinds("ties", "floats"), directed=False):
        result = mg.llp(case.graph(any_comm), lambda names: np.where(names == 0, np.inf, 0), demand)
        assert listed(result.value) == widest_paths_from_0(case.oracle())
        result.verify()


def test_reachability_agrees_with_networkx(any_comm):
    for case in random_cases(10, UNIT):
        reached = nx.descendants(case.oracle(), 0) | {0}
        result = checked(mg.reachable, case, any_comm)
        assert listed(result.value) == [v in reached for v in range(case.order)]


def test_a_fixpoint_may_be_reached_in_the_last_round_allowed():
    result = mg.llp(KITE.graph(), 0, one_above, max_rounds=2)
    assert listed(result.value) == [0, 1, 1, 2, 0]
    assert result.summary["rounds"] == 2


def test_one_result_can_start_another_run_that_goes_both_ways():
    depths = mg.llp(KITE.graph(), 0, one_above, max_rounds=2)
    deepest = mg.llp(KITE.graph(), depths.value, lambda value, _: value, both_ways=True)
    assert listed(deepest.value) == [2, 2, 2, 2, 0]


@pytest.mark.parametrize(
    ("case", "max_rounds"),
    [(KITE, 1), (TWO_CYCLES, None), (Case(1, [(0, 0, 1)]), 50)],
    ids=["too few rounds", "cycle", "self loop"],
)
def test_a_run_never_stops_silently_short_of_a_fixpoint(case, max_rounds):
    with pytest.raises(mg.InputError, match="still forbidden"):
        mg.llp(case.graph(), 0, one_above, max_rounds=max_rounds)


@pytest.mark.parametrize(
    ("initial", "demand", "message"),
    [
        (0, lambda value, weight: value + 0.5, "returns float64"),
        (0.0, lambda value, weight: value * np.nan, "nan"),
        (lambda names: names.astype(str), np.minimum, "initial must be"),
        (lambda names: np.arange(len(names)), np.minimum, "depends on the other names"),
        (0, lambda value: value, "neither takes arrays"),
    ],
)
def test_bad_programs_are_refused(initial, demand, message):
    with pytest.raises(mg.InputError, match=message):
        mg.llp(KITE.graph(), initial, demand)


@pytest.mark.parametrize("changes", [{3: False}, {4: True}])
def test_the_verifier_rejects_wrong_reachability(changes):
    assert_damage_is_rejected(mg.reachable(KITE.graph()), "value", changes)


def test_a_demand_beyond_the_values_type_is_refused():
    graph = Case(2, [(0, 1, 300)]).graph()
    with pytest.raises(mg.InputError, match="300, which int8 cannot hold"):
        mg.llp(graph, np.int8(0), lambda value, weight: value + weight)
