import networkx as nx
import pytest
from cases import EMPTY, Case, random_cases

import mpigraph as mg


def test_the_mean_distance_covers_the_pairs_with_a_path():
    for case in [EMPTY, *random_cases(12)]:
        rows = nx.all_pairs_dijkstra_path_length(case.oracle())
        distances = [distance for source, row in rows for target, distance in row.items() if source != target]
        expected = pytest.approx(sum(distances) / len(distances), rel=1e-12) if distances else None
        assert mg.centrality(case.graph()).summary["mean_distance"] == expected
    assert mg.centrality(Case(2, [(0, 1, -1)]).graph()).summary["mean_distance"] is None


def test_the_top_vertices_are_the_closest():
    assert mg.centrality(mg.from_edges(["a", "b"], ["b", "c"], directed=False)).summary["top"] == ["b", "a", "c"]
