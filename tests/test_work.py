"""How much work the searches do, counted in arcs, and that they stay right where ranks run ahead or take short cuts."""

import math

import networkx as nx
import numpy as np
import pytest
from cases import Case, is_negative_cycle, listed, random_cases
from mpi4py import MPI

import mpigraph as mg


def scanned(graph):
    """By all ranks, in the last call."""
    return graph.team.sum(graph.team.meter.phases["compute"].scanned)


def schedule(order, *backward, shuffle=False):
    """Four edges a vertex, each at most 50 ids forward, with negative weights; and any others. With its start."""
    random = np.random.default_rng(0)
    u = np.repeat(np.arange(order), 4)
    edges = np.column_stack([u, u + random.integers(1, 51, len(u)), -random.integers(1, 100, len(u))])
    edges = np.vstack([edges[edges[:, 1] < order], *backward])
    names = random.permutation(order) if shuffle else np.arange(order)
    edges[:, :2] = names[edges[:, :2]]
    return Case(order, list(map(tuple, edges.tolist()))), int(names[0])


@pytest.mark.parametrize("shuffle", [False, True])
def test_a_critical_path_takes_linear_work(shuffle):
    work = []
    for order in (2000, 20_000):
        case, source = schedule(order, shuffle=shuffle)
        result = mg.sssp(graph := case.graph(), source)
        work.append(scanned(graph))
        result.verify()
    assert work[1] <= 12 * work[0] and len(case.edges) / 2 < work[1] <= 2 * len(case.edges)


@pytest.mark.parametrize(("tail", "head"), [(9990, 300), (600, 300), (5300, 5000), (9990, 9700)])
def test_a_negative_cycle_in_a_schedule_is_found_soon(tail, head):
    case, source = schedule(10_000, *((tail + i, head + i, 1) for i in range(9)))
    with pytest.raises(mg.NegativeCycleError) as raised:
        mg.sssp(graph := case.graph(), source)
    assert is_negative_cycle(case.oracle(), raised.value.cycle)
    assert scanned(graph) <= 12 * len(case.edges)


def test_harmless_cycles_leave_a_schedule_near_linear():
    case, source = schedule(10_000, *((start + 300, start, 10**6) for start in range(0, 9000, 500)))
    result = mg.sssp(graph := case.graph(), source)
    assert scanned(graph) <= 6 * len(case.edges)
    result.verify()


@pytest.mark.parametrize("search", [mg.bfs, mg.sssp])
@pytest.mark.parametrize("shuffle", ["false", "true"])
def test_ranks_scan_at_most_twice_what_one_does(search, shuffle):
    recipe = f"grid:side=128,keep=0.7,shuffle={shuffle}"
    alone, shared = mg.read(recipe, comm=MPI.COMM_SELF), mg.read(recipe)
    expected, result = search(alone, 5000), search(shared, 5000)
    assert expected.summary["reached"] > 15_000 and scanned(shared) <= 2 * scanned(alone)
    assert (listed(result.distance), listed(result.parent)) == (listed(expected.distance), listed(expected.parent))


@pytest.mark.grid
@pytest.mark.parametrize("stride", [5, 1 << 15])
def test_running_ahead_on_any_graph_changes_no_answer(stride, monkeypatch):
    monkeypatch.setattr("mpigraph.algorithms.common.pace.STRIDE", stride)
    monkeypatch.setattr("mpigraph.algorithms.common.pace._ARCS_FOR_ONE_LEAVING", MPI.COMM_WORLD.rank % 3 // 2 * 10**6)
    monkeypatch.setattr("mpigraph.algorithms.bfs.blocks._LEAST_WIDE", 60)
    for case in random_cases(
        8, {"ties": lambda r: r.randint(1, 4), "floats": lambda r: r.random()}, least=150, most=400
    ):
        graph, oracle = case.graph(), case.oracle()
        into = oracle.predecessors if case.directed else oracle.neighbors
        for search, weight in ((mg.bfs, lambda *_: 1), (mg.sssp, lambda u, v, edge: edge["weight"])):
            found = nx.single_source_dijkstra_path_length(oracle, 0, weight=weight)
            gives = [
                [u for u in into(v) if u != v and u in found and found[u] + weight(u, v, oracle[u][v]) == found[v]]
                for v in oracle
            ]
            result = search(graph, 0)
            assert listed(result.distance) == [found.get(v, math.inf) for v in oracle]
            assert listed(result.parent) == [min(parents, default=-1) for parents in gives]


def test_a_path_behind_a_hub_is_searched_top_down():
    middle, hub, length = range(1, 3001), 3001, 6000
    edges = [(end, v, 1) for v in middle for end in (0, hub)] + [(v, v + 1, 1) for v in range(hub, hub + length)]
    graph = Case(hub + length + 1, edges, directed=False).graph()
    assert mg.bfs(graph).summary["max_distance"] == length + 2
    assert scanned(graph) <= 4 * graph.arc_count


def test_delta_stepping_finds_parents_without_a_second_pass(monkeypatch):
    monkeypatch.setattr("mpigraph.algorithms.sssp.parents.parents_of", None)
    for weights in ("1..3", "0.5..2.0"):
        assert mg.sssp(mg.read(f"grid:side=9,weights={weights}")).path(80)[0] == 0


def test_an_edge_too_light_to_lengthen_a_path_makes_no_loop_of_parents():
    result = mg.sssp(Case(3, [(2, 1, 1e17), (1, 0, 1.0)], directed=False).graph(), 2)
    assert listed(result.parent) == [1, 2, -1]


@pytest.mark.parametrize("few_trees", [0, 1 << 12])
def test_boruvka_on_long_chains_of_trees(few_trees, monkeypatch):
    """A spine of falling weights, whose leaves come after it in vertex order, and so on other ranks."""
    monkeypatch.setattr("mpigraph.algorithms.mst.joining.FEW_TREES", few_trees)
    monkeypatch.setattr("mpigraph.algorithms.mst.joining._COPIES_FOR_A_QUESTION", 0)
    spine = [(v, v + 1, 1000 - v) for v in range(999)]
    case = Case(2003, [*spine, *((v, 1000 + v, 2000) for v in range(1000)), (0, 999, 1001)], directed=False)
    assert mg.mst(case.graph()).summary["weight"] == sum(w for *_, w in case.edges[:-1])
    for recipe in ("random:n=500,degree=20,weights=1..30", "grid:side=25,keep=0.6,shuffle=true"):
        graph = mg.read(recipe)
        assert mg.mst(graph).to_table().equals(mg.mst(graph, method="prim").to_table())
