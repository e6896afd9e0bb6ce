"""Priority-first search becomes Dijkstra's algorithm or Prim's, by the priority that it is given."""

import math

import networkx as nx
import pytest
from cases import KITE, TIES, random_cases
from judging import assert_damage_is_rejected, checked, listed

import mpigraph as mg


def path_length(reached, weights, names):
    return reached + weights


def edge_weight(reached, weights, names):
    return weights


def test_by_path_length_it_is_dijkstra():
    for case in random_cases(8, TIES, directed=False):
        oracle = case.oracle()
        distances = nx.single_source_dijkstra_path_length(oracle, 0)
        result = checked(mg.priority_first, case, priority=path_length)
        assert listed(result.priority) == [distances.get(v, math.inf) for v in oracle]


def test_by_edge_weight_it_is_prim():
    for case in random_cases(8, TIES, directed=False):
        oracle = case.oracle()
        reached = oracle.subgraph(nx.node_connected_component(oracle, 0))
        result = checked(mg.priority_first, case, priority=edge_weight)
        weights = [priority for priority in listed(result.priority) if priority < math.inf]
        assert sum(weights) == nx.minimum_spanning_tree(reached).size("weight")


@pytest.mark.parametrize(("array", "changes"), [("priority", {3: 2}), ("parent", {3: 1})])
def test_the_verifier_rejects_a_wrong_priority_or_parent(array, changes):
    assert_damage_is_rejected(mg.priority_first(KITE.graph(), path_length), array, changes)
