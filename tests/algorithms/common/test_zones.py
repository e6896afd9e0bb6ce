"""No path passes through a zone. The oracle searches from each source without the other zones' outgoing edges."""

import math
import random
from collections import Counter
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from cases import SIGNED, UNIT, random_cases, weight_kinds
from checkpointing import stop_at_checkpoint
from judging import damage, edges_of, listed, rows_of
from mpi4py import MPI

import mpigraph as mg
from mpigraph.algorithms import apsp, betweenness, bfs, sssp

pytestmark = pytest.mark.core

KINDS = weight_kinds("ties", "zeros", "floats", "unit")
# The short way from zone 1 to zone 2 leads through zone 3.
LINKS = [(1, 4, 1), (2, 5, 1), (3, 4, 1), (3, 5, 1), (4, 5, 10)]
TNTP = "<NUMBER OF NODES> 5\n<FIRST THRU NODE> 4\n<NUMBER OF LINKS> 10\n~ from to capacity length ;\n" + "".join(
    f"{u} {v} 9 {length} ;\n{v} {u} 9 {length} ;\n" for u, v, length in LINKS
)


def zoned_cases(count, kinds, **options):
    for number, case in enumerate(random_cases(count, kinds, least=5, most=14, **options)):
        yield case, random.Random(number).sample(range(case.order), 1 + number % 4)


def open_oracle(case, zones, sources):
    oracle = case.oracle().to_directed()
    closed = [(u, v) for u, v in oracle.edges if (u in zones and u not in sources) or (v in zones and v in sources)]
    oracle.remove_edges_from(closed)
    return oracle


def distances(case, zones, source, weight="weight"):
    lengths = nx.single_source_bellman_ford_path_length(open_oracle(case, zones, [source]), source, weight)
    return [lengths.get(vertex, math.inf) for vertex in range(case.order)]


def matrix_of(case, zones):
    return np.array([distances(case, zones, source) for source in range(case.order)], float)


def assert_is_open_path(case, zones, path, length):
    assert set(zones).isdisjoint(path[1:-1])
    assert nx.path_weight(case.oracle(), path, "weight") == pytest.approx(length) if path else length == math.inf


@pytest.mark.parametrize("method", sssp.METHODS.names)
def test_one_search(method, any_comm):
    for case, zones in zoned_cases(10, KINDS, seed=1):
        graph = case.graph(any_comm, no_through=zones)
        sources = [zones[0], 0]
        result = mg.sssp(graph, sources, method=method)
        result.verify()
        expected = np.min([distances(case, zones, source) for source in sources], axis=0)
        assert listed(result.distance) == pytest.approx(expected)
        assert_is_open_path(case, zones, result.path(3), expected[3])
        towards = mg.sssp(graph, zones[0], method=method, incoming=True, parents=False)
        towards.verify()
        assert listed(towards.distance) == pytest.approx(matrix_of(case, zones)[:, zones[0]])


@pytest.mark.parametrize("method", bfs.METHODS.names)
def test_breadth_first(method):
    for case, zones in zoned_cases(8, KINDS, seed=2):
        result = mg.bfs(case.graph(no_through=zones), zones[0], method=method)
        result.verify()
        assert listed(result.distance) == distances(case, zones, zones[0], weight=None)


def test_the_other_searches_from_a_source():
    for case, zones in zoned_cases(6, KINDS, seed=3):
        graph = case.graph(no_through=zones)
        expected = distances(case, zones, zones[0])
        walk = mg.dfs(graph, zones[0])
        visits = mg.priority_first(graph, lambda reached, weights, _: reached + weights, zones[0])
        reach = mg.reachable(graph, zones[0])
        for result in (walk, visits, reach):
            result.verify()
        assert listed(visits.priority) == pytest.approx(expected)
        assert (walk.discovered.allgather() > 0).tolist() == listed(reach.value) == np.isfinite(expected).tolist()


@pytest.mark.parametrize("solve", [mg.components, mg.mst, mg.pagerank, mg.dfs, mg.cycle, mg.color])
def test_zones_bind_no_other_command(solve):
    for case, zones in zoned_cases(3, KINDS, seed=4):
        result = solve(case.graph(no_through=zones))
        assert rows_of(result) == rows_of(solve(case.graph()))
        assert "no_through" not in result.summary


@pytest.mark.parametrize("method", apsp.METHODS.names)
def test_all_pairs_and_their_parts(method, small_batches):
    for case, zones in zoned_cases(6, UNIT if method == "bfs" else KINDS, seed=5):
        graph = case.graph(no_through=zones)
        expected = matrix_of(case, zones)
        whole = mg.apsp(graph, method=method, predecessors=True, verify=True)
        np.testing.assert_allclose(whole.distance.allgather(), expected)
        assert whole.summary["no_through"] == len(zones)
        for target in range(case.order):
            assert_is_open_path(case, zones, whole.path(zones[0], target), expected[zones[0], target])
        for limit in (0, 2.5):
            near = mg.apsp(graph, target=zones, limit=limit, method=method)
            near.verify()
            within = np.where(expected > limit, np.inf, expected)
            np.testing.assert_allclose(near.distance.allgather(), within[:, sorted(zones)])
        pairs = [(zones[0], zones[0]), (zones[0], 1), (2, zones[-1])]
        listing = mg.apsp(graph, pairs=pairs, method=method, verify=True)
        np.testing.assert_allclose(listing.distance.allgather(), [expected[pair] for pair in pairs])
        central = mg.centrality(graph, method=method, incoming=True)
        central.verify()
        assert listed(central.reached) == np.isfinite(expected).sum(axis=0).tolist()


@pytest.mark.parametrize("method", ["floyd", "dijkstra", "elimination", "delta-stepping"])
def test_a_negative_cycle_counts_only_if_it_avoids_the_zones(method):
    outcomes = set()
    for case, zones in zoned_cases(16, SIGNED, seed=6, directed=True):
        graph = case.graph(no_through=zones)
        has_cycle = nx.negative_edge_cycle(open_oracle(case, zones, []))
        outcomes.add((has_cycle, nx.negative_edge_cycle(case.oracle())))
        if has_cycle:
            with pytest.raises(mg.NegativeCycleError) as raised:
                mg.apsp(graph, method=method)
            assert (
                nx.path_weight(open_oracle(case, zones, []), raised.value.cycle + raised.value.cycle[:1], "weight") < 0
            )
        else:
            expected = matrix_of(case, zones)
            np.testing.assert_allclose(mg.apsp(graph, method=method, verify=True).distance.allgather(), expected)
            assert listed(mg.sssp(graph, zones[0]).distance) == pytest.approx(expected[zones[0]])
    assert len(outcomes) == 3


def shares_of_paths(case, zones, *, edges):
    shares = Counter()
    for source in range(case.order):
        oracle = open_oracle(case, zones, [source])
        for target in nx.descendants(oracle, source):
            paths = list(nx.all_shortest_paths(oracle, source, target, "weight"))
            for path in paths:
                for item in pairwise(path) if edges else path[1:-1]:
                    key = tuple(sorted(item)) if edges and not case.directed else item
                    shares[key] += 1 / len(paths) / (1 if case.directed else 2)
    return shares


@pytest.mark.parametrize("edges", [False, True])
@pytest.mark.parametrize("method", betweenness.METHODS.names)
def test_betweenness(method, edges, monkeypatch):
    monkeypatch.setattr("mpigraph.algorithms.betweenness.verify._SOME_SOURCES", 3)  # so that both of its checks run
    for case, zones in zoned_cases(5, UNIT if method == "bfs" else weight_kinds("ties", "unit"), seed=7):
        result = mg.betweenness(case.graph(no_through=zones), method=method, edges=edges)
        result.verify()
        rows = rows_of(result)
        scores = {(row["source"], row["target"]) if edges else row["vertex"]: row["betweenness"] for row in rows}
        shares = shares_of_paths(case, zones, edges=edges)
        assert scores == pytest.approx({item: shares[item] for item in [*scores, *shares]})
        assert not result.summary["estimate"]


def test_a_tntp_file_sets_the_zones_unless_the_user_does(write):
    path = write("roads.tntp", TNTP)
    for no_through, zones, far in [(None, [1, 2, 3], 12), ("none", [], 4), (write("shut.txt", "5\n"), [5], math.inf)]:
        graph = mg.read(path, no_through=no_through)
        assert graph.no_through == zones
        assert mg.sssp(graph, 1).distance_of(2) == far
    with pytest.raises(mg.InputError, match="the zone 9 is not a vertex"):
        mg.read(path, no_through=[9])


def test_verifiers_reject_the_way_through_a_zone(write):
    path = write("roads.tntp", TNTP)
    table = mg.apsp(mg.read(path))
    damage(table.distance, (0, 1), 4)
    search = mg.sssp(mg.read(path), 1)
    through = mg.sssp(mg.read(path, no_through="none"), 1)
    search.distance.local[:] = through.distance.local
    search.parent.local[:] = through.parent.local
    scores = mg.betweenness(mg.read(path))
    scores.betweenness.local[:] = mg.betweenness(mg.read(path, no_through="none")).betweenness.local
    for result in (table, search, scores):
        with pytest.raises(mg.VerificationError):
            result.verify()


@pytest.mark.parametrize(("solve", "method"), [(mg.apsp, "floyd"), (mg.apsp, "dijkstra"), (mg.betweenness, "dijkstra")])
def test_a_checkpoint_belongs_to_its_zones(solve, method, folder, small_batches):
    def grid(zones):
        return mg.read("grid:side=19,weights=1..3", no_through=zones)

    options = {"method": method} | ({"long": True, "limit": 9} if solve is mg.apsp else {})
    stop_at_checkpoint(solve, grid([20, 99]), folder, chance=1, **options)
    for others in ([20, 98], "none"):
        with pytest.raises(mg.InputError, match="another --no-through"):
            solve(grid(others), checkpoint=folder, **options)
    resumed = solve(grid([20, 99]), checkpoint=folder, **options)
    assert resumed.summary["resumed"] > 0
    assert rows_of(resumed) == rows_of(solve(grid([20, 99]), **options))


def test_a_conversion_keeps_the_zones_or_is_refused(write, folder):
    graph = mg.read(write("roads.tntp", TNTP))
    mg.convert(graph, folder / "roads.parquet")
    assert mg.read(folder / "roads.parquet").no_through == [1, 2, 3]
    assert mg.from_networkx(mg.to_networkx(graph)).no_through == [1, 2, 3]
    assert mg.from_table(mg.to_table(graph), no_through=graph.no_through).no_through == [1, 2, 3]
    with pytest.raises(mg.InputError, match=r"cannot hold the 3 zones.*--drop no-through"):
        mg.convert(graph, folder / "roads.gr")
    mg.convert(graph, folder / "roads.gr", drop="no-through")
    assert edges_of(mg.read(folder / "roads.gr")) == edges_of(graph)


def test_negative_weights_with_a_zone_among_several_sources_are_refused():
    graph = mg.from_edges([0, 1], [1, 2], [-1, 1], no_through=[1], comm=MPI.COMM_SELF)
    with pytest.raises(mg.InputError, match="one source at a time"):
        mg.sssp(graph, [0, 1])
