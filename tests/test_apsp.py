import math
import shutil
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from cases import SIGNED, WEIGHTS, Case, damage, is_negative_cycle, listed, random_cases
from mpi4py import MPI
from scipy.sparse.csgraph import dijkstra, floyd_warshall

import mpigraph as mg
from mpigraph.algorithms.apsp import METHODS
from mpigraph.algorithms.apsp.problem import Problem

WEIGHTED_METHODS = [name for name in METHODS.names if name != "bfs"]
ON_THE_GRID = ["floyd", "floyd-pipelined", "squaring", "elimination"]
ZERO_LOOP = Case(5, [(0, 1, 4), (1, 2, 0), (2, 1, 0), (2, 3, 1), (0, 3, 9)])


def check(case, graph, method):
    oracle = case.oracle()
    rows = dict(nx.all_pairs_bellman_ford_path_length(oracle))
    expected = [[rows[u].get(v, math.inf) for v in oracle] for u in oracle]
    floating = any(isinstance(w, float) for *_, w in case.edges)
    result = mg.apsp(graph, method=method, dtype="float64" if floating else "int64", predecessors=True)
    if floating:
        np.testing.assert_allclose(result.distance.allgather(), expected, rtol=1e-13)
    else:
        assert listed(result.distance) == expected
    others = [d for u, row in rows.items() for v, d in row.items() if u != v]
    wanted = [len(others), min(others, default=None), max(others, default=None), sum(others)]
    found = [result.summary[key] for key in ("reachable_pairs", "min_distance", "max_distance", "sum_distance")]
    assert found == (pytest.approx(wanted, rel=1e-12) if floating and others else wanted)
    for u, v in [(0, case.order - 1), (case.order // 2, 0)][: case.order]:
        path = result.path(u, v)
        assert path[:1] + path[-1:] == ([u, v] if v in rows[u] else []) and len(set(path)) == len(path)
        assert not path or nx.path_weight(oracle, path, "weight") == pytest.approx(rows[u][v], rel=1e-12)
    result.verify()


@pytest.mark.parametrize(
    "method", [pytest.param(name, marks=[pytest.mark.grid] * (name in ON_THE_GRID)) for name in METHODS.names]
)
def test_agrees_with_networkx(method, any_comm):
    for case in [Case(0, []), *random_cases(18, WEIGHTS if method in WEIGHTED_METHODS else {"unit": None})]:
        check(case, case.graph(any_comm), method)


@pytest.mark.parametrize("method", WEIGHTED_METHODS)
def test_on_matrices(method):
    for case in [*random_cases(6, seed=1), *random_cases(2, SIGNED, least=9, directed=True, acyclic=True)]:
        check(case, case.matrix_graph(), method)


@pytest.mark.parametrize("method", WEIGHTED_METHODS)
def test_negative_weights_and_cycles(method):
    cycles = []
    for case in [*random_cases(14, SIGNED, most=12), *random_cases(6, SIGNED, directed=True, acyclic=True)]:
        oracle = case.oracle()
        cycles.append(nx.negative_edge_cycle(oracle))
        if cycles[-1]:
            with pytest.raises(mg.NegativeCycleError) as raised:
                mg.apsp(case.graph(), method=method)
            assert is_negative_cycle(oracle, raised.value.cycle)
        else:
            check(case, case.graph(), method)
    assert set(cycles) == {True, False}


@pytest.mark.parametrize("method", WEIGHTED_METHODS)
def test_sums_at_each_types_edge(method):
    types = set()
    for edge in (2**7, 2**8, 2**15, 2**16, 2**31, 2**32, 2**52, 2**53):
        for half in (edge // 2 - 1, edge // 2):
            case = Case(3, [(0, 1, half), (1, 2, half)])
            check(case, case.graph(), method)
            types.add(str(Problem(case.graph(), 3).dtype))
    assert types == {"uint8", "uint16", "uint32", "float64", "uint64"}
    case = Case(3, [(0, 1, 2**62), (1, 2, 2**62 - 2)])
    check(case, case.graph(), method)
    with pytest.raises(mg.InputError, match="overflows"):
        mg.apsp(Case(3, [(0, 1, 2**62), (1, 2, 2**62)]).graph(), method=method, dtype="int64")


@pytest.mark.grid
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("weights", ["1..40", "1..9000", "1..9000000", "0.0..1.0"])
def test_vector_tiles_match_scipy_and_one_rank_to_the_bit(weights, directed):
    recipe = f"dense:n=200,weights={weights},directed={directed}"
    alone = mg.read(recipe, comm=MPI.COMM_SELF)
    expected = floyd_warshall(np.where(alone.matrix == np.iinfo(np.int32).max, np.inf, alone.matrix))
    by_one_rank = mg.apsp(alone, method="floyd").distance.local
    np.testing.assert_allclose(by_one_rank, expected, rtol=1e-14)
    for method in ("floyd", "floyd-pipelined"):
        np.testing.assert_array_equal(mg.apsp(mg.read(recipe), method=method).distance.allgather(), by_one_rank)


@pytest.mark.grid
def test_every_grid_shape(comm, monkeypatch):
    case = next(random_cases(1, {"ties": WEIGHTS["ties"]}, seed=3, least=30, most=40, directed=False))
    for height in (height for height in range(1, comm.size + 1) if comm.size % height == 0):
        monkeypatch.setattr("mpigraph.parallel.partition.grid_shape", lambda size, h=height: (h, size // h))
        check(case, case.graph(), "floyd-pipelined")


def test_wide_indices_and_small_messages(wide, small_pieces):
    case = next(random_cases(1, {"ties": WEIGHTS["ties"]}, seed=3, least=12, most=14))
    for method in WEIGHTED_METHODS:
        check(case, case.graph(), method)


@pytest.mark.parametrize("memory", ["1G", "100"])  # the verifier copies the graph, or passes it round
@pytest.mark.parametrize(
    "cells",
    [
        {(0, 3): 6},
        {(0, 3): 4},
        {(0, 3): math.inf},
        {(4, 0): 1},
        {(2, 2): 1},
        {(0, 1): 3, (0, 2): 3, (0, 3): 4},
        {(0, 3): 5.5},
        {(0, 3): math.nan},
    ],
)
def test_verifier_rejects_a_wrong_distance(cells, memory, monkeypatch):
    result = mg.apsp(ZERO_LOOP.graph())
    monkeypatch.setenv("MPIGRAPH_MEMORY", memory)
    result.verify()
    for cell, value in cells.items():
        damage(result.distance, cell, value)
    with pytest.raises(mg.VerificationError):
        result.verify()


@pytest.mark.parametrize(
    ("weight", "dtype"), [(2**53 + 1, "float64"), (2**24 + 1, "float32"), (127, "int8"), (-1, "uint8")]
)
def test_a_type_that_cannot_hold_a_distance_is_refused(weight, dtype):
    with pytest.raises(mg.InputError, match="int64"):
        mg.apsp(Case(2, [(0, 1, weight)]).graph(), dtype=dtype)


def test_fractions_are_not_cut_to_integers():
    with pytest.raises(mg.InputError, match=r"0\.5.*float64"):
        mg.apsp(Case(2, [(0, 1, 0.5)]).graph(), dtype="int32")


def test_a_matrix_too_large_is_refused_at_once(monkeypatch):
    graph = mg.read("grid:side=300")
    monkeypatch.setenv("MPIGRAPH_MEMORY", "100MB")
    with pytest.raises(mg.InputError, match=r"90,000 × 90,000 .* needs \d+.* GB.* more nodes"):
        mg.apsp(graph, method="floyd")


@pytest.mark.parametrize("recipe", ["grid:side=18,keep=0.8", "kronecker:scale=8,edgefactor=3,directed=true"])
@pytest.mark.parametrize("weights", ["none", "0..30", "0.0..1.0"])
def test_larger_graphs_match_scipy_and_one_rank(recipe, weights):
    graph, alone = (mg.read(f"{recipe},weights={weights}", comm=comm) for comm in (None, MPI.COMM_SELF))
    expected = dijkstra(mg.to_scipy(alone).astype(float))
    for method in ["auto", "squaring", "dijkstra", "elimination", *["bfs"] * (weights == "none")]:
        result, by_one = (mg.apsp(g, method=method, predecessors=True) for g in (graph, alone))
        np.testing.assert_allclose(by_one.distance.local, expected, rtol=1e-13)
        np.testing.assert_array_equal(result.distance.allgather(), by_one.distance.local)
        np.testing.assert_array_equal(result.predecessor.allgather(), by_one.predecessor.local)
        assert result.summary["sum_distance"] == by_one.summary["sum_distance"]


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("order", [60, 127, 128, 254, 256])
def test_a_bound_from_searches_is_safe(order, directed):
    # A ring whose longest distance is at uint8's edge, among enough spokes for the bound to be searched for.
    ring = [(v, (v + 1) % order, 1) for v in range(order)]
    spokes = [edge for v in range(order, 300) for edge in ((0, v, 0), (v, 0, 0))]
    case = Case(300, ring + spokes, directed)
    assert Problem(case.graph(), 300).dtype == np.uint8 or order > 60
    assert mg.apsp(case.graph()).summary["max_distance"] == (order - 1 if directed else order // 2)


@pytest.mark.parametrize(
    ("recipe", "options", "method"),
    [
        ("dense:n=200", {}, "floyd-pipelined"),
        ("grid:side=50", {}, "elimination"),
        ("random:n=3000,degree=16,weights=none", {}, "bfs"),
        ("grid:side=400", {"source": [7, 5]}, "delta-stepping"),
    ],
)
def test_auto_chooses(recipe, options, method):
    assert mg.apsp(mg.read(recipe), keep=False, **options).summary["method"] == method


@pytest.mark.parametrize("size", [1, 2, 3])
def test_groups_of_any_size(size):
    case = next(random_cases(1, SIGNED, seed=4, least=12, directed=True, acyclic=True))
    grouped = mg.apsp(case.graph(), method="dijkstra-parallel", group_size=size)
    assert listed(grouped.distance) == listed(mg.apsp(case.graph(), method="floyd").distance)


@pytest.mark.parametrize("method", WEIGHTED_METHODS)
def test_some_rows_streamed_to_files(method, folder):
    files = {"output": folder / "d.npy", "predecessors": folder / "p.npy"}
    result = mg.apsp(ZERO_LOOP.graph(), [2, 0], method=method, dtype="int8", verify=True, **files)
    assert np.load(folder / "d.npy").tolist() == [[0, 4, 4, 5, 127], [127, 0, 0, 1, 127]]
    assert np.load(folder / "p.npy").tolist() == [[-1, 0, 1, 2, -1], [-1, 2, -1, 2, -1]]
    assert (folder / "d.sources.csv").read_text() == "vertex\n0\n2\n"
    assert result.summary["verified"] and result.path(0, 3) == [0, 1, 2, 3]


def test_a_matrix_beyond_memory_is_not_kept(folder, notes, comm):
    graph = mg.read("grid:side=30")
    kept, streamed = mg.apsp(graph), mg.apsp(graph, method="floyd", memory=9e6 / comm.size)
    with pytest.raises(mg.InputError, match="not kept"):
        streamed.distance  # noqa: B018
    assert "does not fit" in notes() and streamed.summary["sum_distance"] == kept.summary["sum_distance"]
    streamed.save(folder / "d.npy")
    np.testing.assert_array_equal(np.load(folder / "d.npy"), kept.distance.allgather())


def test_a_disk_too_small_is_found_first(write, folder, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(total=10**6, free=100))
    with pytest.raises(mg.Error, match="disk has 100 bytes free"):
        mg.apsp(ZERO_LOOP.graph(), output=write("d.npy", "earlier"))
    MPI.COMM_WORLD.barrier()
    assert [(file.name, file.read_text()) for file in folder.iterdir()] == [("d.npy", "earlier")]


@pytest.mark.parametrize(("cell", "value"), [((0, 1), 2), ((0, 3), 0), ((0, 3), -1), ((0, 4), 0), ((1, 1), 2)])
def test_verifier_rejects_a_wrong_predecessor(cell, value):
    result = mg.apsp(ZERO_LOOP.graph(), predecessors=True)
    damage(result.predecessor, cell, value)
    with pytest.raises(mg.VerificationError):
        result.verify()


@pytest.mark.parametrize(
    "options", [{"dtype": "complex"}, {"method": "bfs"}, {"group_size": 2}, {"output": "d.txt"}, {"memory": "lots"}]
)
def test_bad_arguments(options):
    with pytest.raises(mg.InputError):
        mg.apsp(ZERO_LOOP.graph(), **options)


@pytest.mark.parametrize("method", ["auto", "dijkstra", "elimination"])
def test_centrality_agrees_with_networkx(method, any_comm):
    for case in random_cases(12):
        oracle, result = case.oracle(), mg.centrality(case.graph(any_comm), method=method, incoming=True)
        inward = dict(nx.all_pairs_dijkstra_path_length(oracle.reverse() if case.directed else oracle))
        assert listed(result.reached) == [len(inward[v]) for v in oracle]
        assert listed(result.eccentricity) == pytest.approx([max(inward[v].values()) for v in oracle])
        for ours, theirs in ((result.closeness, nx.closeness_centrality), (result.harmonic, nx.harmonic_centrality)):
            assert dict(enumerate(listed(ours))) == pytest.approx(theirs(oracle, distance="weight"))
        outward = mg.centrality(case.graph(any_comm), method=method)
        assert listed(outward.reached) == [len(nx.descendants(oracle, v)) + 1 for v in oracle]
        assert outward.summary["diameter"] == pytest.approx(max(listed(result.eccentricity)))
        result.verify()


@pytest.mark.parametrize("measure", ["reached", "eccentricity", "closeness", "harmonic"])
def test_verifier_rejects_a_wrong_centrality(measure):
    result = mg.centrality(ZERO_LOOP.graph())
    damage(getattr(result, measure), 1, 77)
    with pytest.raises(mg.VerificationError, match=measure):
        result.verify()


def test_saved_forms(folder):
    result = mg.apsp(mg.from_edges([7, 30], [30, 9], [1, 2]))
    result.save(folder / "d.npy")
    result.save(folder / "d.csv")
    np.testing.assert_array_equal(np.load(folder / "d.npy"), [[0, 3, 1], [np.inf, 0, np.inf], [np.inf, 2, 0]])
    assert (folder / "d.vertices.csv").read_text() == "vertex\n7\n9\n30\n"
    assert (folder / "d.csv").read_text() == "vertex,7,9,30\n7,0,3,1\n9,inf,0,inf\n30,inf,2,0\n"
