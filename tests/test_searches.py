import math

import networkx as nx
import numpy as np
import pytest
from cases import SIGNED, WEIGHTS, Case, damage, is_negative_cycle, listed, path_graph, random_cases, star_graph
from mpi4py import MPI

import mpigraph as mg
from mpigraph.algorithms import bfs, sssp
from mpigraph.parallel.partition import grid_shape

DIAMOND = Case(6, [(0, 1, 1), (0, 2, 1), (1, 3, 2), (2, 3, 2), (3, 4, 0), (4, 3, 0), (0, 4, 9)])


def check_bfs(case, method, comm=None):
    oracle, sources = case.oracle(), [0, case.order // 2][: 1 + len(case.edges) % 2]
    limit = 2 if len(case.edges) % 5 == 0 else None
    result = mg.bfs(case.graph(comm), sources, method=method, limit=limit)
    levels = nx.multi_source_dijkstra_path_length(oracle, set(sources), limit, weight=lambda *_: 1)
    assert listed(result.distance) == [levels.get(v, math.inf) for v in oracle]
    into = oracle.predecessors if case.directed else oracle.neighbors
    parents = [min((u for u in into(v) if levels.get(u, -9) + 1 == levels.get(v)), default=-1) for v in oracle]
    assert listed(result.parent) == parents
    assert (result.summary["reached"], result.summary["sum_distance"]) == (len(levels), sum(levels.values()))
    result.verify()


def check_sssp(case, graph, method):
    oracle, sources = case.oracle(), [0, case.order // 2][: 1 + len(case.edges) % 2]
    limit = 3 if len(case.edges) % 5 == 0 else None
    result = mg.sssp(graph, sources, method=method, limit=limit)
    expected = nx.multi_source_dijkstra_path_length(oracle, set(sources), limit)
    assert listed(result.distance) == [expected.get(v, math.inf) for v in oracle]
    assert result.summary["sum_distance"] == pytest.approx(sum(expected.values()), rel=1e-12)
    farthest = max(expected, key=expected.get)
    path = result.path(farthest)
    assert path[0] in sources and path[-1] == farthest
    assert nx.path_weight(oracle, path, "weight") == expected[farthest]
    result.verify()
    assert listed(result.parent) == listed(
        mg.sssp(case.graph(MPI.COMM_SELF), sources, method=method, limit=limit).parent
    )


@pytest.mark.grid
@pytest.mark.parametrize("method", bfs.METHODS.names)
def test_bfs_agrees_with_networkx(method, any_comm):
    for case in random_cases(30, most=60):
        check_bfs(case, method, any_comm)


@pytest.mark.parametrize("method", sssp.METHODS.names)
def test_sssp_agrees_with_networkx(method, any_comm):
    for case in random_cases(30):
        check_sssp(case, case.graph(any_comm), method)


@pytest.mark.parametrize("method", sssp.METHODS.names)
def test_sssp_on_matrices(method):
    for case in random_cases(18, seed=1):
        check_sssp(case, case.matrix_graph(), method)


def test_searches_with_wide_indices_and_small_messages(wide, small_pieces):
    for case in random_cases(4, {"ties": lambda r: r.randint(0, 3)}, seed=2, least=9):
        assert case.graph().outgoing().vertex_of.dtype == np.int64
        for method in bfs.METHODS.names:
            check_bfs(case, method)
        for method in sssp.METHODS.names:
            check_sssp(case, case.graph(), method)


def test_negative_weights_and_cycles(any_comm):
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


def test_rounding_does_not_make_a_zero_cycle_negative():
    assert (0.1 + 0.7) - 0.7 < 0.1
    result = mg.sssp(Case(3, [(0, 1, 0.1), (1, 2, 0.7), (2, 1, -0.7)]).graph())
    assert listed(result.distance) == pytest.approx([0, 0.1, 0.8])
    result.verify()


def test_dijkstra_names_the_method_for_negative_weights():
    with pytest.raises(mg.InputError, match="bellman-ford"):
        mg.sssp(Case(2, [(0, 1, -1)]).graph(), method="dijkstra")


@pytest.mark.parametrize("method", sssp.METHODS.names)
def test_integers_are_exact_until_they_overflow(method):
    result = mg.sssp(Case(3, [(0, 1, 2**62), (1, 2, 2**62 - 2), (2, 0, 2**62)]).graph(), method=method)
    assert listed(result.distance) == [0, 2**62, 2**63 - 2]
    assert result.summary["sum_distance"] == 2**62 + 2**63 - 2
    result.verify()
    for weight in (2**62, 1.5e308):
        with pytest.raises(mg.InputError, match="overflows"):
            mg.sssp(Case(3, [(0, 1, weight), (1, 2, weight)]).graph(), method=method)


def test_negative_overflow_is_refused():
    with pytest.raises(mg.InputError, match="overflows"):
        mg.sssp(Case(4, [(0, 1, -(2**62)), (1, 2, -(2**62)), (2, 3, -5)]).graph())


@pytest.mark.parametrize("parents", [True, False])
@pytest.mark.parametrize("search", [mg.bfs, mg.sssp])
@pytest.mark.parametrize(("vertex", "value"), [(0, 1), (1, 0), (3, 7), (4, 2**63 - 1), (5, 4)])
def test_verifier_rejects_a_wrong_distance(search, parents, vertex, value):
    result = search(DIAMOND.graph(), parents=parents)
    result.verify()
    damage(result.distance, vertex, value)
    with pytest.raises(mg.VerificationError):
        result.verify()
    assert not result.summary["verified"]


@pytest.mark.parametrize(("vertex", "value"), [(3, 4), (3, 0), (1, -1), (5, 0), (2, 99), (0, 1)])
def test_verifier_rejects_a_wrong_parent(vertex, value):
    result = mg.sssp(DIAMOND.graph())
    damage(result.parent, vertex, value)
    with pytest.raises(mg.VerificationError):
        result.verify()


def test_verifier_rejects_a_zero_cycle_that_supports_itself():
    result = mg.sssp(DIAMOND.graph(), parents=False)
    damage(result.distance, 3, 2)
    damage(result.distance, 4, 2)
    with pytest.raises(mg.VerificationError, match="lead to a source"):
        result.verify()


def test_paths_at_the_edges():
    result = mg.sssp(DIAMOND.graph())
    assert (result.path(0), result.path(4), result.path(5)) == ([0], [0, 1, 3, 4], [])
    with pytest.raises(mg.InputError, match="target 77"):
        result.path(77)
    with pytest.raises(mg.InputError, match="parents"):
        mg.bfs(DIAMOND.graph(), parents=False).path(1)


@pytest.mark.parametrize(
    "options", [{"source": 99}, {"source": []}, {"limit": -1}, {"limit": math.nan}, {"method": "x"}]
)
def test_bad_arguments(options):
    with pytest.raises(mg.InputError):
        mg.sssp(DIAMOND.graph(), **options)


@pytest.mark.parametrize("method", ["1d", "2d", "delta-stepping", "bellman-ford"])
def test_a_long_path_takes_few_rounds_and_a_star_works(method, comm):
    search = mg.bfs if method in bfs.METHODS.names else mg.sssp
    result = search(path_graph(200_000, weight=1), method=method)
    assert result.summary["max_distance"] == 199_999
    assert result.summary["traffic"]["rounds"] < 300
    result.verify()
    assert search(star_graph(200_000), 7, method=method).summary["sum_distance"] == 1 + 2 * 199_998


@pytest.mark.grid
@pytest.mark.parametrize("stride", [3, 1 << 15])
@pytest.mark.parametrize("recipe", ["kronecker:scale=9", "kronecker:scale=9,directed=true", "grid:side=16,keep=0.8"])
def test_bfs_is_the_same_bottom_up_and_running_ahead(recipe, stride, monkeypatch):
    monkeypatch.setattr("mpigraph.algorithms.common.pace.STRIDE", stride)
    monkeypatch.setattr("mpigraph.algorithms.bfs.blocks._LEAST_WIDE", 0)
    graph, alone = mg.read(recipe), mg.read(recipe, comm=MPI.COMM_SELF)
    for source, limit in ((100, None), (201, None), (37, 2)):
        expected = mg.bfs(alone, source, method="2d", limit=limit)
        for method in ("1d", "2d"):
            result = mg.bfs(graph, source, method=method, limit=limit)
            assert (listed(result.distance), listed(result.parent)) == (
                listed(expected.distance),
                listed(expected.parent),
            )
            result.verify()


@pytest.mark.parametrize("stride", [20, 1 << 15])
@pytest.mark.parametrize("kind", WEIGHTS)
def test_delta_stepping_on_larger_graphs(kind, stride, monkeypatch):
    monkeypatch.setattr("mpigraph.algorithms.common.pace.STRIDE", stride)
    for case in random_cases(3, {kind: WEIGHTS[kind]}, seed=5, least=300, most=500):
        check_sssp(case, case.graph(), "delta-stepping")


def test_all_weights_zero():
    result = mg.sssp(mg.read("grid:side=40,weights=0..0"))
    assert (result.summary["method"], result.summary["reached"], result.summary["max_distance"]) == (
        "delta-stepping",
        1600,
        0,
    )
    result.verify()


@pytest.mark.grid
@pytest.mark.mpi(min_size=6)
def test_2d_talks_to_fewer_peers(comm):
    graph = mg.read("random:n=3000,degree=3")
    peers = {method: mg.bfs(graph, 1, method=method).summary["traffic"]["peers"] for method in ("1d", "2d")}
    assert peers == {"1d": comm.size - 1, "2d": sum(grid_shape(comm.size)) - 2}
