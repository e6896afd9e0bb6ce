"""Rounding neither makes a negative cycle nor hides one, and sssp and apsp judge by the same rule."""

import itertools
import math
from fractions import Fraction

import networkx as nx
import pytest
from cases import Case
from exact_paths import exact_oracle, mixed_cases, weights_along
from judging import is_cycle, listed
from path_checks import WEIGHTED_APSP_METHODS

import mpigraph as mg

ZERO_AS_WRITTEN = [(0.3, 0.1, -0.4), (0.7, 0.3, -1.0), (1e9 + 0.1, 0.2, -1e9 - 0.3)]


def triangle(weights):
    return Case(3, [(u, (u + 1) % 3, weight) for u, weight in enumerate(weights)]).graph()


def raised_weight(weight):
    """A weight as the rule counts it: a whole number as it is, and any other as the next float above."""
    is_whole = weight == math.floor(weight)
    return Fraction(weight if is_whole else math.nextafter(weight, math.inf))


def negative_cycle_by(solve, *arguments):
    """The cycle that is reported; or None, for a result that verifies."""
    try:
        solve(*arguments).verify()
    except mg.NegativeCycleError as error:
        return error.cycle
    return None


def check_verdict(cycle, oracle):
    assert (cycle is not None) == nx.negative_edge_cycle(oracle)
    if cycle is not None:
        assert is_cycle(oracle, cycle)
        assert sum(weights_along(oracle, [*cycle, cycle[0]])) < 0


def test_one_rule_finds_negative_cycles_from_every_source():
    cycles = []
    for case in mixed_cases(30, seed=3):
        graph = case.graph()
        oracle = exact_oracle(case, raised_weight)
        cycles.append(negative_cycle_by(mg.apsp, graph))
        check_verdict(cycles[-1], oracle)
        for source in range(3):
            reached = oracle.subgraph({source} | nx.descendants(oracle, source)).copy()
            cycles.append(negative_cycle_by(mg.sssp, graph, source))
            check_verdict(cycles[-1], reached)
    assert {cycle is None for cycle in cycles} == {True, False}


def test_rounding_does_not_make_a_zero_cycle_negative():
    assert (0.1 + 0.7) - 0.7 < 0.1
    result = mg.sssp(Case(3, [(0, 1, 0.1), (1, 2, 0.7), (2, 1, -0.7)]).graph())
    assert listed(result.distance) == pytest.approx([0, 0.1, 0.8])
    result.verify()


@pytest.mark.parametrize("weights", ZERO_AS_WRITTEN)
def test_a_cycle_that_is_zero_as_written_is_not_negative_for_sssp(weights):
    graph = triangle(weights)
    for source, parents in itertools.product(range(3), (True, False)):
        result = mg.sssp(graph, source, parents=parents)
        result.verify()
        assert result.distance.allgather()[(source + 1) % 3] == pytest.approx(weights[source], rel=1e-15)


@pytest.mark.parametrize("weights", ZERO_AS_WRITTEN)
def test_a_cycle_that_is_zero_as_written_is_not_negative_for_apsp(weights):
    graph = triangle(weights)
    for method in WEIGHTED_APSP_METHODS:
        distances = mg.apsp(graph, method=method, predecessors=True, verify=True).distance.allgather()
        assert [distances[u, (u + 1) % 3] for u in range(3)] == pytest.approx(weights, rel=1e-15)


@pytest.mark.parametrize("lead", [1e16, -1e16, -1e300])
def test_a_small_negative_cycle_behind_a_large_distance_is_found(lead):
    graph = Case(3, [(0, 1, lead), (1, 2, 0.25), (2, 1, -0.25000001), (2, 0, 2 * abs(lead))]).graph()
    assert negative_cycle_by(mg.apsp, graph) == [1, 2]
    assert negative_cycle_by(mg.sssp, graph, 0) == [1, 2]
