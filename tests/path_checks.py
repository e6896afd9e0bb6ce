"""Holding the results of bfs, sssp and apsp to those of NetworkX."""

import heapq
import math

import networkx as nx
import numpy as np
import pytest
from judging import listed

import mpigraph as mg
from mpigraph.algorithms import apsp

WEIGHTED_APSP_METHODS = [name for name in apsp.METHODS.names if name != "bfs"]

# With much memory the all-pairs verifier copies the graph, and with little it passes the graph round.
VERIFIER_MEMORIES = ["1G", "100"]


def in_neighbours(oracle, vertex):
    return oracle.predecessors(vertex) if oracle.is_directed() else oracle.neighbors(vertex)


def _sources_for(case):
    """About half of the cases are searched from two sources."""
    return [0, case.order // 2] if len(case.edges) % 2 else [0]


def _limit_for(case, limit):
    """About a fifth of the cases are searched up to a limit."""
    return limit if len(case.edges) % 5 == 0 else None


def check_bfs(case, graph, method):
    oracle = case.oracle()
    sources = _sources_for(case)
    limit = _limit_for(case, 2)
    levels = nx.multi_source_dijkstra_path_length(oracle, set(sources), limit, weight=lambda *_: 1)

    def first_parent(vertex):
        parents = [u for u in in_neighbours(oracle, vertex) if u in levels and levels[u] + 1 == levels.get(vertex)]
        return min(parents, default=-1)

    result = mg.bfs(graph, sources, method=method, limit=limit)
    assert listed(result.distance) == [levels.get(v, math.inf) for v in oracle]
    assert listed(result.parent) == [first_parent(v) for v in oracle]
    assert result.summary["reached"] == len(levels)
    assert result.summary["sum_distance"] == sum(levels.values())
    result.verify()


def check_sssp(case, graph, method):
    oracle = case.oracle()
    sources = _sources_for(case)
    limit = _limit_for(case, 3)
    expected = nx.multi_source_dijkstra_path_length(oracle, set(sources), limit)

    result = mg.sssp(graph, sources, method=method, limit=limit)
    assert listed(result.distance) == [expected.get(v, math.inf) for v in oracle]
    assert result.summary["sum_distance"] == pytest.approx(sum(expected.values()), rel=1e-12)

    farthest = max(expected, key=expected.get)
    path = result.path(farthest)
    assert path[0] in sources
    assert path[-1] == farthest
    assert nx.path_weight(oracle, path, "weight") == expected[farthest]
    result.verify()

    tie_rule = _first_settled_parents if method == "dijkstra" else _first_parents
    parents = tie_rule(_edges_on_shortest_paths(oracle, expected), sources, expected)
    assert listed(result.parent) == [parents.get(v, -1) for v in oracle]


def _edges_on_shortest_paths(oracle, distances):
    tight = nx.DiGraph()
    tight.add_nodes_from(distances)
    for u, v, weight in oracle.to_directed().edges(data="weight", default=1):
        if u != v and u in distances and distances[u] + weight == distances.get(v):
            tight.add_edge(u, v)
    return tight


def _first_settled_parents(tight, sources, distances):
    """The manual's rule for `dijkstra`."""
    parents = {}
    waiting = sorted((0, source) for source in sources)
    while waiting:
        _, v = heapq.heappop(waiting)
        if v in parents:
            continue
        parents[v] = -1 if v in sources else min(u for u in tight.predecessors(v) if u in parents)
        for successor in tight.successors(v):
            heapq.heappush(waiting, (distances[successor], successor))
    return parents


def _first_parents(tight, sources, distances):
    """The manual's rule for the other methods."""
    has_flat_edges = any(distances[u] == distances[v] for u, v in tight.edges)
    levels = nx.multi_source_dijkstra_path_length(tight, set(sources))

    def may_be_parent(u, v):
        return not has_flat_edges or levels[u] + 1 == levels[v]

    return {v: min((u for u in tight.predecessors(v) if may_be_parent(u, v)), default=-1) for v in tight}


def check_apsp(case, graph, method):
    oracle = case.oracle()
    distances = dict(nx.all_pairs_bellman_ford_path_length(oracle))
    expected = [[distances[u].get(v, math.inf) for v in oracle] for u in oracle]

    result = mg.apsp(graph, method=method, dtype="float64" if case.has_floats else "int64", predecessors=True)
    if case.has_floats:
        np.testing.assert_allclose(result.distance.allgather(), expected, rtol=1e-13)
    else:
        assert listed(result.distance) == expected
    _check_apsp_summary(result.summary, distances, case.has_floats)
    pairs = [(0, case.order - 1), (case.order // 2, 0)]
    for source, target in pairs[: case.order]:  # the smallest graphs have fewer pairs
        _check_apsp_path(result, oracle, source, target, distances[source].get(target))
    result.verify()


def _check_apsp_summary(summary, distances, has_floats):
    off_diagonal = [distance for u, row in distances.items() for v, distance in row.items() if u != v]
    expected = {
        "reachable_pairs": len(off_diagonal),
        "min_distance": min(off_diagonal, default=None),
        "max_distance": max(off_diagonal, default=None),
        "sum_distance": sum(off_diagonal),
    }
    found = {key: summary[key] for key in expected}
    if has_floats and off_diagonal:
        assert found == pytest.approx(expected, rel=1e-12)
    else:
        assert found == expected


def _check_apsp_path(result, oracle, source, target, distance):
    """The distance is None where the target is unreachable."""
    path = result.path(source, target)
    if distance is None:
        assert path == []
        return
    assert (path[0], path[-1]) == (source, target)
    assert len(set(path)) == len(path)
    assert nx.path_weight(oracle, path, "weight") == pytest.approx(distance, rel=1e-12)
