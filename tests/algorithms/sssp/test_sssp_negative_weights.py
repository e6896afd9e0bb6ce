"""With negative weights, sssp gives distances or a negative cycle, and scans few arcs to do so."""

import math

import networkx as nx
import numpy as np
import pytest
from cases import SIGNED, Case, random_cases
from judging import is_negative_cycle, listed, scanned_arcs

import mpigraph as mg


def schedule(order, extra_edges=(), shuffle=False):
    """Four edges a vertex, each at most 50 ids forward, with negative weights. Returns the case and its start."""
    rng = np.random.default_rng(0)
    sources = np.repeat(np.arange(order), 4)
    targets = sources + rng.integers(1, 51, len(sources))
    weights = -rng.integers(1, 100, len(sources))
    forward = np.column_stack([sources, targets, weights])[targets < order]
    edges = np.vstack([forward, *extra_edges])
    names = rng.permutation(order) if shuffle else np.arange(order)
    edges[:, :2] = names[edges[:, :2]]
    return Case(order, list(map(tuple, edges.tolist()))), int(names[0])


def test_negative_weights_give_distances_or_a_negative_cycle(any_comm):
    outcomes = set()
    for case in random_cases(40, SIGNED, directed=True, most=14):
        oracle = case.oracle()
        try:
            expected = nx.single_source_bellman_ford_path_length(oracle, 0)
        except nx.NetworkXUnbounded:
            with pytest.raises(mg.NegativeCycleError) as raised:
                mg.sssp(case.graph(any_comm), 0)
            assert is_negative_cycle(oracle, raised.value.cycle)
            assert nx.has_path(oracle, 0, raised.value.cycle[0])
            outcomes.add("cycle")
        else:
            result = mg.sssp(case.graph(any_comm), 0)
            assert listed(result.distance) == [expected.get(v, math.inf) for v in oracle]
            result.verify()
            outcomes.add("paths")
    assert outcomes == {"cycle", "paths"}


def test_dijkstra_names_the_method_for_negative_weights():
    with pytest.raises(mg.InputError, match="bellman-ford"):
        mg.sssp(Case(2, [(0, 1, -1)]).graph(), method="dijkstra")


def test_negative_overflow_is_refused():
    with pytest.raises(mg.InputError, match="overflows"):
        mg.sssp(Case(4, [(0, 1, -(2**62)), (1, 2, -(2**62)), (2, 3, -5)]).graph())


@pytest.mark.parametrize("shuffle", [False, True])
def test_a_critical_path_takes_linear_work(shuffle):
    def arcs_scanned_in(case, source):
        graph = case.graph()
        result = mg.sssp(graph, source)
        arcs = scanned_arcs(graph)
        result.verify()
        return arcs

    small_work = arcs_scanned_in(*schedule(2000, shuffle=shuffle))
    large, source = schedule(20_000, shuffle=shuffle)
    large_work = arcs_scanned_in(large, source)
    assert large_work <= 12 * small_work
    assert len(large.edges) / 2 < large_work <= 2 * len(large.edges)


@pytest.mark.parametrize(("tail", "head"), [(9990, 300), (600, 300), (5300, 5000), (9990, 9700)])
def test_a_negative_cycle_in_a_schedule_is_found_soon(tail, head):
    light_back_edges = [(tail + i, head + i, 1) for i in range(9)]
    case, source = schedule(10_000, light_back_edges)
    graph = case.graph()
    with pytest.raises(mg.NegativeCycleError) as raised:
        mg.sssp(graph, source)
    assert is_negative_cycle(case.oracle(), raised.value.cycle)
    assert scanned_arcs(graph) <= 12 * len(case.edges)


def test_harmless_cycles_leave_a_schedule_near_linear():
    heavy_back_edges = [(start + 300, start, 10**6) for start in range(0, 9000, 500)]
    case, source = schedule(10_000, heavy_back_edges)
    graph = case.graph()
    result = mg.sssp(graph, source)
    assert scanned_arcs(graph) <= 6 * len(case.edges)
    result.verify()
