"""All-pairs distances with negative floats of mixed magnitudes, held to exact rational arithmetic."""

import math
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from cases import Case
from exact_paths import MAGNITUDES, exact_oracle, mixed_cases, weights_along
from judging import assert_damage_is_rejected, damage
from path_checks import VERIFIER_MEMORIES, WEIGHTED_APSP_METHODS

import mpigraph as mg

# Beside the weight of the first edge, a float cannot tell the two paths from 1 to 3 apart.
STEEP = Case(4, [(0, 1, -1e16), (1, 2, 0.25), (2, 3, 0.25), (1, 3, 0.75)])


def assert_within_the_bound(case, distances):
    """No distance is too short, or too long by more than one rounding for each edge of its path."""
    oracle = exact_oracle(case)
    for source, row in enumerate(distances.tolist()):
        paths = nx.single_source_bellman_ford_path(oracle, source)
        reached = [v for v, distance in enumerate(row) if distance < math.inf]
        assert reached == sorted(paths)
        for target, path in paths.items():
            weights = weights_along(oracle, path)
            error = Fraction(row[target]) - sum(weights)
            one_rounding = Fraction(sum(map(abs, weights)), 2**52)
            assert 0 <= error <= len(weights) * one_rounding


@pytest.mark.parametrize("method", WEIGHTED_APSP_METHODS)
def test_a_heavy_edge_costs_other_paths_no_digits(method):
    result = mg.apsp(STEEP.graph(), method=method, predecessors=True, verify=True)
    assert result.distance.allgather()[1].tolist() == [math.inf, 0, 0.25, 0.5]
    assert result.path(1, 3) == [1, 2, 3]


@pytest.mark.parametrize("method", WEIGHTED_APSP_METHODS)
def test_an_error_is_bounded_by_the_edges_of_its_own_path(method):
    cases = [case for case in mixed_cases(40, seed=1) if not nx.negative_edge_cycle(exact_oracle(case))]
    assert len(cases) >= 12
    for case in cases:
        result = mg.apsp(case.graph(), method=method, predecessors=True, verify=True)
        assert_within_the_bound(case, result.distance.allgather())


@pytest.mark.floors
@pytest.mark.parametrize("method", ["floyd-pipelined", "squaring", "elimination"])
def test_vector_tiles_round_up_too(method):
    rng = random.Random(2)
    ends = {tuple(sorted(rng.sample(range(70), 2))) for _ in range(900)}
    case = Case(70, [(u, v, rng.choice(MAGNITUDES[:4]) * rng.uniform(-1, 1)) for u, v in sorted(ends)])
    result = mg.apsp(case.graph(), range(3), method=method)
    assert_within_the_bound(case, result.distance.allgather())
    assert np.add(1.0, 1e-20) == 1  # the rounding mode has been put back


@pytest.mark.parametrize("memory", VERIFIER_MEMORIES)
@pytest.mark.parametrize("value", [2, 0.75, 0.5000001, 0.4999999, math.inf])
def test_the_verifier_holds_a_distance_to_its_own_path(value, memory, monkeypatch):
    result = mg.apsp(STEEP.graph(), predecessors=True)
    monkeypatch.setenv("MPIGRAPH_MEMORY", memory)
    assert_damage_is_rejected(result, "distance", {(1, 3): value})


def test_the_verifier_rejects_a_predecessor_on_a_longer_path():
    result = mg.apsp(STEEP.graph(), predecessors=True)
    damage(result.predecessor, (1, 3), 1)
    with pytest.raises(mg.VerificationError, match="predecessors"):
        result.verify()


def test_the_verifier_allows_for_float32():
    result = mg.apsp(Case(3, [(0, 1, -0.1), (1, 2, 0.7)]).graph(), dtype="float32")
    result.verify()
    assert result.distance.allgather()[0].tolist() == pytest.approx([0, -0.1, 0.6])
