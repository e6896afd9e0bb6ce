import random

import networkx as nx
import numpy as np
import pytest
from mpi4py import MPI
from road_cases import random_roads

import mpigraph as mg

METHODS = ["dijkstra", "elimination"]


def random_demand(order, seed):
    rng = random.Random(seed)
    targets = range(order) if seed % 3 else [0]  # of which one is searched from its own side
    return {(rng.randrange(order), rng.choice(targets)): rng.choice([0, 1, 0.1, 1e6]) for _ in range(3 * order)}


def flow_by_ends(result):
    source, target, flow = (array.allgather().tolist() for array in (result.source, result.target, result.flow))
    return dict(zip(zip(source, target, strict=True), flow, strict=True))


@pytest.mark.parametrize("method", METHODS)
def test_demand_takes_a_shortest_path_with_the_fewest_edges(method, any_comm):
    for number, roads in enumerate([*random_roads(30), *random_roads(4, negative=True)]):
        demand = random_demand(roads.order, number)
        result = mg.flows(roads.graph(any_comm), demand, method=method)
        result.verify()
        oracle = roads.oracle()
        paths = {source: roads.best_paths(source, ["edges"]) for source in range(roads.order)}
        served = [(paths[source][end], trips) for (source, end), trips in demand.items() if end in paths[source]]
        assert result.summary["unassigned"] == pytest.approx(sum(demand.values()) - sum(t for _, t in served), abs=1e-6)
        cost = sum(trips * nx.path_weight(oracle, path, "weight") for path, trips in served)
        assert result.summary["total_cost"] == pytest.approx(cost, abs=1e-6)
        assert result.flow.allgather().sum() == pytest.approx(sum(trips * (len(path) - 1) for path, trips in served))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("directed", [True, False])
def test_without_ties_each_edge_carries_what_networkx_routes_over_it(method, directed):
    graph = mg.read(f"random:n=70,degree=5,weights=0.0..1.0,directed={str(directed).lower()}", no_through=[3, 4])
    oracle = graph.team.share(mg.to_networkx(graph))
    demand = np.random.default_rng(0).random((70, 70))
    expected = dict.fromkeys(flow_by_ends(result := mg.flows(graph, demand, method=method)), 0)
    for source in oracle:
        hidden = lambda u, v, link, source=source: None if u in (3, 4) and u != source else link["weight"]  # noqa: E731
        for target, path in nx.single_source_dijkstra_path(oracle, source, weight=hidden).items():
            for ends in nx.utils.pairwise(path):
                expected[ends if directed else tuple(sorted(ends))] += demand[source, target]
    assert flow_by_ends(result) == pytest.approx(expected)


def test_the_bits_depend_on_neither_the_ranks_nor_the_method():
    demand = np.random.default_rng(0).random((144, 144)) ** 9
    results = [
        mg.flows(mg.read("grid:side=12,weights=1..2", comm=comm), demand, method=method)
        for comm in (MPI.COMM_WORLD, MPI.COMM_SELF)
        for method in METHODS
    ]
    assert len({result.flow.allgather().tobytes() for result in results}) == 1
    assert len({result.summary["total_cost"] for result in results}) == 1


def test_a_small_amount_beside_a_large_one_is_kept_to_the_bit():
    graph = mg.from_edges([0, 2], [1, 3])
    assert mg.flows(graph, {(0, 1): 0.1, (2, 3): 1e7}).flow.allgather().tolist() == [0.1, 1e7]


@pytest.mark.parametrize("method", METHODS)
def test_no_demand_at_all(method):
    result = mg.flows(mg.read("grid:side=3"), np.zeros((9, 9)), method=method)
    result.verify()
    assert not result.flow.allgather().any()


def test_short_trips_cost_what_they_reach():
    order = 20_000
    graph = mg.from_edges(np.arange(order - 1), np.arange(1, order), directed=False)
    result = mg.flows(graph, {(vertex, vertex + 1): 2 for vertex in range(order - 1)})
    assert result.summary["total_cost"] == 2 * (order - 1)
    assert graph.team.sum(graph.team.meter.phases["compute"].scanned) < 10 * order


def test_a_parallel_link_takes_over_when_it_becomes_the_quicker():
    graph = mg.from_edges(["b", "a", "a"], ["c", "b", "b"], [1, 4, 5], attributes={"link": [7, 8, 9]})
    demand = {("a", "c"): 10}
    assert mg.flows(graph, demand).by_row.allgather().tolist() == [10, 10, 0]
    jammed = mg.flows(mg.reweighted(graph, [1, 6, 5], by_row=True), demand)
    assert jammed.by_row.allgather().tolist() == [10, 0, 10]
    assert graph.team.share(jammed.to_table().to_pydict())["link"] == [9, 7]


def test_a_loop_builds_its_ladder_once(monkeypatch):
    graph = mg.read("grid:side=6")
    demand = np.ones((36, 36))
    first = mg.flows(graph, demand, method="elimination")
    monkeypatch.delattr("mpigraph.algorithms.apsp.tracing.ladder.removal_of")
    again = mg.flows(mg.reweighted(graph, first.flow), demand, method="elimination")
    again.verify()
    assert again.summary["total_cost"] != first.summary["total_cost"]


@pytest.mark.parametrize(
    ("flow", "message"),
    [
        ([5, 0, 0, 4], "not conserved"),
        ([0, 5, 0, 5], "cost is not that of shortest"),
        ([-1, 6, -1, 6], "negative"),
    ],
)
def test_the_verifier_rejects_damaged_flows(flow, message):
    result = mg.flows(mg.from_edges([0, 0, 1, 2], [1, 2, 3, 3], [1, 2, 1, 2]), {(0, 3): 5})
    result.verify()
    result.flow.local[:] = flow[result.flow.start : result.flow.stop]
    with pytest.raises(mg.VerificationError, match=message):
        result.verify()
