"""Topological orders and layers agree with NetworkX, and a graph that has none gives a cycle."""

import networkx as nx
import pytest
from cases import EMPTY, KITE, UNIT, mostly_loop_free, path_graph, random_cases
from judging import assert_damage_is_rejected, checked, is_cycle, listed

import mpigraph as mg
from mpigraph.algorithms.toposort import METHODS


@pytest.mark.parametrize("method", METHODS.names)
def test_agrees_with_networkx(method, any_comm):
    for case in [EMPTY, *random_cases(10, UNIT, directed=True, acyclic=True)]:
        oracle = case.oracle()
        layers = [sorted(layer) for layer in nx.topological_generations(oracle)]
        layer_of = {v: number for number, layer in enumerate(layers) for v in layer}
        if method == "layers":
            order = [v for layer in layers for v in layer]
        else:
            order = list(nx.dfs_postorder_nodes(oracle, sort_neighbors=sorted))[::-1]
        result = checked(mg.toposort, case, any_comm, method=method)
        assert listed(result.layer) == [layer_of[v] for v in oracle]
        assert listed(result.order) == order


@pytest.mark.parametrize("method", METHODS.names)
def test_a_cycle_is_reported(method, any_comm):
    for case in mostly_loop_free(random_cases(10, UNIT, directed=True, least=8)):
        if not nx.is_directed_acyclic_graph(case.oracle()):
            with pytest.raises(mg.CycleError) as raised:
                mg.toposort(case.graph(any_comm), method=method)
            assert is_cycle(case.oracle(), raised.value.cycle)


@pytest.mark.long  # every kernel is compiled a second time
def test_wide_indices_and_small_messages_change_no_answer(wide, small_pieces):
    assert checked(mg.toposort, KITE).summary["verified"]


def test_depth_is_no_limit():
    path = path_graph(200_000, directed=True)
    for result in (mg.toposort(path), mg.toposort(path, method="dfs")):
        assert result.summary["layers"] == 200_000
        result.verify()


@pytest.mark.parametrize(
    ("array", "changes"), [("layer", {3: 1}), ("layer", {4: 1}), ("order", {0: 3, 4: 0}), ("order", {1: 0})]
)
def test_the_verifier_rejects_a_wrong_layer_or_order(array, changes):
    assert_damage_is_rejected(mg.toposort(KITE.graph()), array, changes)
