"""Searches towards the sources, and the source that each vertex belongs to."""

import math

import networkx as nx
import pytest
from cases import path_graph, random_cases, weight_kinds
from judging import assert_damage_is_rejected, checked, listed, rows_of

import mpigraph as mg

SEARCHES = [(mg.sssp, method) for method in ("dijkstra", "delta-stepping", "bellman-ford")]
SEARCHES += [(mg.bfs, method) for method in ("1d", "2d", "llp")]


@pytest.mark.parametrize(("solve", "method"), SEARCHES)
@pytest.mark.parametrize("incoming", [False, True])
def test_each_path_joins_its_vertex_and_its_nearest_source(solve, method, incoming):
    weight = "weight" if solve is mg.sssp else lambda *_: 1
    for case in random_cases(5, weight_kinds("ties", "zeros", "floats"), seed=70):
        sources = list(range(0, case.order, 5))
        oracle = case.oracle().reverse() if incoming and case.directed else case.oracle()
        lengths = nx.multi_source_dijkstra_path_length(oracle, sources, weight=weight)
        result = checked(solve, case, source=sources, method=method, incoming=incoming, nearest=True)
        assert listed(result.distance) == pytest.approx([lengths.get(v, math.inf) for v in range(case.order)])
        for vertex, nearest in enumerate(listed(result.nearest)):
            path = result.path(vertex)
            assert path == [] if vertex not in lengths else nx.is_path(case.oracle(), path)
            assert (path[::-1] if incoming else path)[:1] == ([] if nearest < 0 else [nearest])


def test_the_nearest_source_needs_no_column_of_parents():
    result = mg.sssp(path_graph(5), [0, 4], parents=False, nearest=True, limit=1)
    assert [row["nearest"] for row in rows_of(result)] == [0, 0, None, 4, 4]
    assert list(rows_of(result)[0]) == ["vertex", "distance", "nearest"]
    assert_damage_is_rejected(result, "nearest", {1: 4})
