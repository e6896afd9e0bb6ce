"""Ranks that run ahead in bfs and sssp save rounds, waste little work and change no answer."""

import math

import networkx as nx
import pytest
from cases import path_graph, random_cases, star_graph
from judging import listed, scanned_arcs
from mpi4py import MPI
from path_checks import in_neighbours

import mpigraph as mg

SEARCH_OF_METHOD = {"1d": mg.bfs, "2d": mg.bfs, "delta-stepping": mg.sssp, "bellman-ford": mg.sssp}


@pytest.mark.parametrize("method", SEARCH_OF_METHOD)
def test_a_long_path_takes_few_rounds(method):
    search = SEARCH_OF_METHOD[method]
    result = search(path_graph(200_000, weight=1), method=method)
    assert result.summary["max_distance"] == 199_999
    assert result.summary["traffic"]["rounds"] < 300
    result.verify()


@pytest.mark.parametrize("method", SEARCH_OF_METHOD)
def test_a_large_star_is_searched_from_a_leaf(method):
    search = SEARCH_OF_METHOD[method]
    result = search(star_graph(200_000), 7, method=method)
    assert result.summary["sum_distance"] == 1 + 2 * 199_998


@pytest.mark.parametrize("search", [mg.bfs, mg.sssp])
@pytest.mark.parametrize("shuffle", ["false", "true"])
def test_ranks_scan_at_most_twice_what_one_does(search, shuffle):
    recipe = f"grid:side=128,keep=0.7,shuffle={shuffle}"
    alone = mg.read(recipe, comm=MPI.COMM_SELF)
    shared = mg.read(recipe)
    expected = search(alone, 5000)
    result = search(shared, 5000)
    assert expected.summary["reached"] > 15_000
    assert scanned_arcs(shared) <= 2 * scanned_arcs(alone)
    assert listed(result.distance) == listed(expected.distance)
    assert listed(result.parent) == listed(expected.parent)


def check_search_from_0(result, oracle, length):
    """`length(u, v)` is what the edge adds to a path."""
    distances = nx.single_source_dijkstra_path_length(oracle, 0, weight=lambda u, v, _: length(u, v))

    def first_parent(v):
        reached = [u for u in in_neighbours(oracle, v) if u != v and u in distances]
        return min((u for u in reached if distances[u] + length(u, v) == distances[v]), default=-1)

    assert listed(result.distance) == [distances.get(v, math.inf) for v in oracle]
    assert listed(result.parent) == [first_parent(v) for v in oracle]


@pytest.mark.grid
@pytest.mark.parametrize("stride", [5, 1 << 15])
def test_running_ahead_on_any_graph_changes_no_answer(stride, comm, monkeypatch):
    # Every third rank keeps in step if any of its arcs leave it. The others run ahead however many do.
    arcs_for_one_leaving = 10**6 if comm.rank % 3 == 2 else 0
    monkeypatch.setattr("mpigraph.engine.scanning.STRIDE", stride)
    monkeypatch.setattr("mpigraph.algorithms.common.pace._ARCS_FOR_ONE_LEAVING", arcs_for_one_leaving)
    monkeypatch.setattr("mpigraph.algorithms.bfs.blocks._LEAST_WIDE", 60)
    kinds = {"ties": lambda rng: rng.randint(1, 4), "floats": lambda rng: rng.random()}
    for case in random_cases(8, kinds, least=150, most=400):
        graph = case.graph()
        oracle = case.oracle()
        check_search_from_0(mg.bfs(graph, 0), oracle, lambda u, v: 1)
        check_search_from_0(mg.sssp(graph, 0), oracle, lambda u, v, edges=oracle.edges: edges[u, v]["weight"])
