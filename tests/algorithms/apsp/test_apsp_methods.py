"""Every all-pairs method gives the distances, paths and summaries that NetworkX and SciPy give."""

import networkx as nx
import numpy as np
import pytest
from cases import EMPTY, SIGNED, TIES, UNIT, WEIGHTS, random_case, random_cases
from judging import is_negative_cycle, listed
from mpi4py import MPI
from path_checks import WEIGHTED_APSP_METHODS, check_apsp
from scipy.sparse.csgraph import dijkstra, floyd_warshall

import mpigraph as mg
from mpigraph.algorithms.apsp import METHODS

ON_THE_GRID = ["floyd", "floyd-pipelined", "squaring", "elimination"]
ALL_METHODS = [pytest.param(name, marks=pytest.mark.grid) if name in ON_THE_GRID else name for name in METHODS.names]


@pytest.mark.parametrize("method", ALL_METHODS)
def test_agrees_with_networkx(method, any_comm):
    kinds = WEIGHTS if method in WEIGHTED_APSP_METHODS else UNIT
    for case in [EMPTY, *random_cases(18, kinds)]:
        check_apsp(case, case.graph(any_comm), method)


@pytest.mark.parametrize("method", WEIGHTED_APSP_METHODS)
def test_agrees_with_networkx_on_matrices(method):
    unsigned = random_cases(6, seed=1)
    signed = random_cases(2, SIGNED, least=9, directed=True, acyclic=True)
    for case in [*unsigned, *signed]:
        check_apsp(case, case.matrix_graph(), method)


@pytest.mark.long  # every kernel is compiled a second time
def test_agrees_with_networkx_with_wide_indices_and_small_messages(wide, small_pieces):
    case = random_case(TIES, seed=3, least=12, most=14)
    for method in WEIGHTED_APSP_METHODS:
        check_apsp(case, case.graph(), method)


@pytest.mark.parametrize("method", WEIGHTED_APSP_METHODS)
def test_negative_weights_give_distances_or_a_negative_cycle(method):
    outcomes = set()
    for case in [*random_cases(14, SIGNED, most=12), *random_cases(6, SIGNED, directed=True, acyclic=True)]:
        oracle = case.oracle()
        if nx.negative_edge_cycle(oracle):
            with pytest.raises(mg.NegativeCycleError) as raised:
                mg.apsp(case.graph(), method=method)
            assert is_negative_cycle(oracle, raised.value.cycle)
            outcomes.add("cycle")
        else:
            check_apsp(case, case.graph(), method)
            outcomes.add("distances")
    assert outcomes == {"cycle", "distances"}


@pytest.mark.grid
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("weights", ["1..40", "1..9000", "1..9000000", "0.0..1.0"])
def test_vector_tiles_match_scipy_and_one_rank_to_the_bit(weights, directed):
    recipe = f"dense:n=200,weights={weights},directed={directed}"
    alone = mg.read(recipe, comm=MPI.COMM_SELF)
    no_edge = alone.matrix == np.iinfo(np.int32).max
    expected = floyd_warshall(np.where(no_edge, np.inf, alone.matrix))
    by_one_rank = mg.apsp(alone, method="floyd").distance.local
    np.testing.assert_allclose(by_one_rank, expected, rtol=1e-14)
    for method in ("floyd", "floyd-pipelined"):
        result = mg.apsp(mg.read(recipe), method=method)
        np.testing.assert_array_equal(result.distance.allgather(), by_one_rank)


@pytest.mark.grid
def test_floyd_is_right_on_a_process_grid_of_any_shape(comm, monkeypatch):
    case = random_case(TIES, seed=3, least=30, most=40, directed=False)
    heights = [height for height in range(1, comm.size + 1) if comm.size % height == 0]
    for height in heights:
        monkeypatch.setattr("mpigraph.parallel.partition.grid_shape", lambda size, h=height: (h, size // h))
        check_apsp(case, case.graph(), "floyd-pipelined")


@pytest.mark.parametrize("recipe", ["grid:side=18,keep=0.8", "kronecker:scale=8,edgefactor=3,directed=true"])
@pytest.mark.parametrize("weights", ["none", "0..30", "0.0..1.0"])
def test_larger_graphs_match_scipy_and_one_rank(recipe, weights):
    graph = mg.read(f"{recipe},weights={weights}")
    alone = mg.read(f"{recipe},weights={weights}", comm=MPI.COMM_SELF)
    expected = dijkstra(mg.to_scipy(alone).astype(float))
    methods = ["auto", "squaring", "dijkstra", "elimination"]
    if weights == "none":
        methods.append("bfs")
    for method in methods:
        result = mg.apsp(graph, method=method, predecessors=True)
        by_one_rank = mg.apsp(alone, method=method, predecessors=True)
        np.testing.assert_allclose(by_one_rank.distance.local, expected, rtol=1e-13)
        np.testing.assert_array_equal(result.distance.allgather(), by_one_rank.distance.local)
        np.testing.assert_array_equal(result.predecessor.allgather(), by_one_rank.predecessor.local)
        assert result.summary["sum_distance"] == by_one_rank.summary["sum_distance"]


@pytest.mark.parametrize("size", [1, 2, 3])
def test_groups_of_any_size_give_floyds_distances(size):
    case = random_case(SIGNED, seed=4, least=12, directed=True, acyclic=True)
    grouped = mg.apsp(case.graph(), method="dijkstra-parallel", group_size=size)
    floyd = mg.apsp(case.graph(), method="floyd")
    assert listed(grouped.distance) == listed(floyd.distance)
