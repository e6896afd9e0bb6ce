"""Negative floats of mixed magnitudes, held to exact rational arithmetic."""

import itertools
import math
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from cases import Case, damage, is_cycle

import mpigraph as mg
from mpigraph.algorithms.apsp import METHODS

WEIGHTED_METHODS = [name for name in METHODS.names if name != "bfs"]
MAGNITUDES = [1e-12, 1e-3, 1.0, 1.0, 1e9, 1e16, 1e30]
STEEP = Case(4, [(0, 1, -1e16), (1, 2, 0.25), (2, 3, 0.25), (1, 3, 0.75)])


def exact(case, weight=Fraction):
    oracle = nx.DiGraph()
    oracle.add_nodes_from(range(case.order))
    oracle.add_weighted_edges_from((u, v, weight(w)) for u, v, w in case.oracle().edges(data="weight"))
    return oracle


def raised(weight):
    return Fraction(weight if weight == math.floor(weight) else math.nextafter(weight, math.inf))


def mixed_cases(count, seed):
    """Edges that go up in a hidden order may be negative. Some large weights come in pairs that cancel."""
    r = random.Random(seed)
    for _ in range(count):
        order = r.randint(3, 12)
        height, large = r.sample(range(order), order), r.choice(MAGNITUDES)
        edges = []
        for u, v in (r.sample(range(order), 2) for _ in range(r.randint(order, 3 * order))):
            size = large if r.random() < 0.3 else r.choice(MAGNITUDES) * r.random()
            edges.append((u, v, -size if height[u] < height[v] and r.random() < 0.4 else size))
        if any(weight < 0 for *_, weight in edges):
            yield Case(order, edges)


def weights_along(oracle, path):
    return [oracle[u][v]["weight"] for u, v in itertools.pairwise(path)]


def assert_within_the_bound(case, distances):
    oracle = exact(case)
    for source, row in enumerate(distances.tolist()):
        paths = nx.single_source_bellman_ford_path(oracle, source)
        assert [v for v, distance in enumerate(row) if distance < math.inf] == sorted(paths)
        for target, path in paths.items():
            weights = weights_along(oracle, path)
            assert 0 <= Fraction(row[target]) - sum(weights) <= len(weights) * sum(map(abs, weights)) / 2**52


@pytest.mark.parametrize("method", WEIGHTED_METHODS)
def test_a_heavy_edge_costs_other_paths_no_digits(method):
    result = mg.apsp(STEEP.graph(), method=method, predecessors=True, verify=True)
    assert result.distance.allgather()[1].tolist() == [math.inf, 0, 0.25, 0.5] and result.path(1, 3) == [1, 2, 3]


@pytest.mark.parametrize("method", WEIGHTED_METHODS)
def test_an_error_is_bounded_by_the_edges_of_its_own_path(method):
    cases = [case for case in mixed_cases(40, seed=1) if not nx.negative_edge_cycle(exact(case))]
    assert len(cases) >= 12
    for case in cases:
        result = mg.apsp(case.graph(), method=method, predecessors=True, verify=True)
        assert_within_the_bound(case, result.distance.allgather())


@pytest.mark.parametrize("method", ["floyd-pipelined", "squaring", "elimination"])
@pytest.mark.floors
def test_vector_tiles_round_up_too(method):
    r = random.Random(2)
    ends = {tuple(sorted(r.sample(range(70), 2))) for _ in range(900)}
    case = Case(70, [(u, v, r.choice(MAGNITUDES[:4]) * r.uniform(-1, 1)) for u, v in sorted(ends)])
    assert_within_the_bound(case, mg.apsp(case.graph(), range(3), method=method).distance.allgather())
    assert np.add(1.0, 1e-20) == 1  # the mode has been put back


def verdict(solve, *arguments):
    try:
        solve(*arguments).verify()
    except mg.NegativeCycleError as error:
        return error.cycle
    return None


def test_one_rule_finds_negative_cycles_from_every_source():
    verdicts = set()
    for case in mixed_cases(30, seed=3):
        graph, oracle = case.graph(), exact(case, raised)
        for source in (None, 0, 1, 2):
            cycle = verdict(mg.apsp, graph) if source is None else verdict(mg.sssp, graph, source)
            reached = oracle if source is None else oracle.subgraph({source} | nx.descendants(oracle, source)).copy()
            assert (cycle is not None) == nx.negative_edge_cycle(reached)
            assert cycle is None or (is_cycle(reached, cycle) and sum(weights_along(oracle, [*cycle, cycle[0]])) < 0)
            verdicts.add(cycle is None)
    assert verdicts == {True, False}


@pytest.mark.parametrize("weights", [(0.3, 0.1, -0.4), (0.7, 0.3, -1.0), (1e9 + 0.1, 0.2, -1e9 - 0.3)])
def test_a_cycle_that_is_zero_as_written_is_not_negative(weights):
    graph = Case(3, [(u, (u + 1) % 3, weight) for u, weight in enumerate(weights)]).graph()
    for source, parents in itertools.product(range(3), (True, False)):
        result = mg.sssp(graph, source, parents=parents)
        result.verify()
        assert result.distance.allgather()[(source + 1) % 3] == pytest.approx(weights[source], rel=1e-15)
    for method in WEIGHTED_METHODS:
        distances = mg.apsp(graph, method=method, predecessors=True, verify=True).distance.allgather()
        assert [distances[u, (u + 1) % 3] for u in range(3)] == pytest.approx(weights, rel=1e-15)


@pytest.mark.parametrize("lead", [1e16, -1e16, -1e300])
def test_a_small_negative_cycle_behind_a_large_distance_is_found(lead):
    graph = Case(3, [(0, 1, lead), (1, 2, 0.25), (2, 1, -0.25000001), (2, 0, 2 * abs(lead))]).graph()
    assert verdict(mg.apsp, graph) == verdict(mg.sssp, graph, 0) == [1, 2]


@pytest.mark.parametrize("memory", ["1G", "100"])  # the verifier copies the graph, or passes it round
@pytest.mark.parametrize("value", [2, 0.75, 0.5000001, 0.4999999, math.inf])
def test_the_verifier_holds_a_distance_to_its_own_path(value, memory, monkeypatch):
    result = mg.apsp(STEEP.graph(), predecessors=True)
    monkeypatch.setenv("MPIGRAPH_MEMORY", memory)
    result.verify()
    damage(result.distance, (1, 3), value)
    with pytest.raises(mg.VerificationError):
        result.verify()


def test_the_verifier_rejects_a_predecessor_on_a_longer_path():
    result = mg.apsp(STEEP.graph(), predecessors=True)
    damage(result.predecessor, (1, 3), 1)
    with pytest.raises(mg.VerificationError, match="predecessors"):
        result.verify()


def test_the_verifier_allows_for_float32():
    result = mg.apsp(Case(3, [(0, 1, -0.1), (1, 2, 0.7)]).graph(), dtype="float32")
    result.verify()
    assert result.distance.allgather()[0].tolist() == pytest.approx([0, -0.1, 0.6])
