"""A vertex with more arcs than a rank's share has them shared out, and no answer changes."""

import random

import pytest
from cases import Case, star_graph, weight_kinds
from judging import edges_of, rows_of
from mpi4py import MPI

import mpigraph as mg

pytestmark = [pytest.mark.grid, pytest.mark.mpi(min_size=3)]


@pytest.fixture
def small_hubs(monkeypatch):
    monkeypatch.setattr("mpigraph.graph.hubs.LEAST_SHARE", 1)
    monkeypatch.setattr("mpigraph.algorithms.bfs.blocks._LEAST_WIDE", 0)


def cases_with_hubs():
    """One or two hubs, with repeated edges, self loops, and a few edges among the rest."""
    for number, draw in enumerate(2 * list(weight_kinds("unit", "ties", "zeros", "floats").values())):
        rng = random.Random(number)
        order = rng.randint(30, 90)
        hubs = rng.sample(range(order), 1 + number % 2)
        ends = [(hub, rng.randrange(order)) for hub in hubs for _ in range(4 * order)]
        ends += [(rng.randrange(order), rng.choice([*hubs, rng.randrange(order)])) for _ in range(order)]
        yield Case(order + 3, [(u, v, draw(rng) if draw else 1) for u, v in ends], number % 3 > 0, draw is not None)


def tables_of(graph):
    results = [mg.components(graph, method=method) for method in ("forest-merge", "pointer-jumping")]
    results += [mg.mst(graph), mg.pagerank(graph), mg.pagerank(graph, method="2d"), mg.cores(graph)]
    for source in range(0, graph.vertex_count, 9):
        results += [mg.bfs(graph, source), mg.sssp(graph, source), mg.sssp(graph, source, parents=False, limit=2)]
    return [edges_of(graph), graph.edge_count, graph.merged_edges, *map(rows_of, results)]


def test_every_answer_is_one_ranks(small_hubs):
    shared = 0
    for case in cases_with_hubs():
        graph = case.graph()
        shared += graph.hubs is not None
        assert tables_of(graph) == tables_of(case.graph(MPI.COMM_SELF))
    assert shared >= 4


def test_repeated_edges_of_a_hub_are_counted(small_hubs):
    for repeats in (1, 2):
        case = Case(50, repeats * [(0, leaf, 1) for leaf in range(1, 50)], weighted=False)
        assert edges_of(case.graph(duplicates="sum")) == edges_of(case.graph(MPI.COMM_SELF, duplicates="sum"))


@pytest.mark.parametrize("command", [mg.bfs, mg.sssp, mg.components, mg.mst, mg.pagerank])
def test_no_rank_holds_a_stars_whole_list(command, comm):
    graph = star_graph(40_000)
    command(graph)
    assert "Graph.outgoing" not in graph.layouts
    assert len(graph.hubs.all_arcs()) < 1.3 * graph.arc_count / comm.size


def test_a_stars_tree_is_shared_out(comm):
    assert len(mg.mst(star_graph(40_000)).source.local) < 1.3 * 40_000 / comm.size
