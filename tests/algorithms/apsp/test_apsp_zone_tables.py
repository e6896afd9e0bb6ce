import networkx as nx
import numpy as np
import pytest
from cases import SIGNED, random_cases, weight_kinds
from road_cases import random_roads

import mpigraph as mg


@pytest.mark.parametrize("method", ["auto", "dijkstra", "elimination", "delta-stepping"])
def test_closest_are_the_nearest_others_by_distance_and_then_in_order(method):
    cases = [*random_cases(12, weight_kinds("ties", "zeros", "unit"), least=4)]
    cases += random_cases(2, {"negative": SIGNED["negative"]}, least=4, acyclic=True, directed=True)
    for number, case in enumerate(cases):
        targets = range(0, case.order, 1 + number % 2)
        count = 1 + number % 3
        result = mg.apsp(case.graph(), targets=targets, closest=count, method=method, verify=True)
        result.verify()
        expected = []
        for source, row in sorted(nx.all_pairs_bellman_ford_path_length(case.oracle())):
            others = sorted((distance, end) for end, distance in row.items() if end != source and end in targets)
            expected += [(source, end, distance) for distance, end in others[:count]]
        columns = (array.allgather().tolist() for array in (result.source, result.target, result.distance))
        assert list(zip(*columns, strict=True)) == expected
        assert result.summary["reachable_pairs"] == len(expected)


@pytest.mark.parametrize("method", ["dijkstra", "elimination"])
def test_closest_with_zones_and_sums(method):
    for roads in random_roads(9, seed=4):
        result = mg.apsp(roads.graph(), closest=2, along="km", method=method, verify=True)
        lines = zip(*(array.allgather() for array in (result.source, result.target, result.along["km"])), strict=True)
        for source, target, km in lines:
            assert km == roads.lengths(source, ["km"])[target][1]
        assert len(result.source) == sum(min(len(roads.lengths(source)) - 1, 2) for source in range(roads.order))


def test_closest_costs_what_it_reaches():
    graph = mg.read("grid:side=100")
    assert len(mg.apsp(graph, closest=3).source) == 3 * 100**2
    assert graph.team.sum(graph.team.meter.phases["compute"].scanned) < 20 * 100**2


@pytest.mark.parametrize("method", ["floyd", "dijkstra", "elimination"])
@pytest.mark.parametrize("zones", [[7, 2, 15, 0], list(range(15, -1, -1))])
def test_zones_keep_their_order(method, zones, folder):
    graph = mg.read("grid:side=4")
    whole = mg.apsp(graph, predecessors=True)
    result = mg.apsp(graph, zones=zones, method=method, predecessors=True, verify=True)
    assert np.array_equal(result.distance.allgather(), whole.distance.allgather()[np.ix_(zones, zones)])
    assert np.array_equal(result.predecessor.allgather(), whole.predecessor.allgather()[zones])
    assert result.sources.allgather().tolist() == result.targets.allgather().tolist() == zones
    result.save(folder / "z.npy")
    for side in ("sources", "targets"):
        assert (folder / f"z.{side}.csv").read_text().split() == ["vertex", *map(str, zones)]

    lines = mg.apsp(graph, zones=zones, method=method, long=True, verify=True)
    ends = zip(lines.source.allgather(), lines.target.allgather(), strict=True)
    assert list(ends) == [(source, target) for source in zones for target in zones if source != target]


def test_a_labelled_frame(comm):
    graph = mg.from_edges(["a", "b"], ["b", "c"], [2, 3], attributes={"km": [10, 20]})
    result = mg.apsp(graph, zones=["c", "a"], along="km")
    times, lengths = result.to_pandas(), result.to_pandas("km")
    assert list(times.columns) == ["c", "a"]
    assert list(times.index) == (["c", "a"] if comm.rank == 0 else [])
    if comm.rank == 0:
        assert (times.loc["a", "c"], lengths.loc["a", "c"], lengths.loc["c", "a"]) == (5, 30, np.inf)
