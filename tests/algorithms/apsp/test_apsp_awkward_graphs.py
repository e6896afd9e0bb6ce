"""A search costs what it reaches, and `auto` spends little on choosing. The work is counted, and never timed."""

from functools import partial

import networkx as nx
import numpy as np
import pytest
from cases import Case, path_graph, random_cases, weight_kinds
from checkpointing import stop_at_checkpoint
from judging import checked, listed, rows_of, scanned_arcs

import mpigraph as mg
from mpigraph.algorithms.apsp.methods import shortcuts

PIECE = 5
LEAST_ENTRIES = "mpigraph.algorithms.apsp.problem.LEAST_ENTRIES_TO_SAMPLE"


@pytest.fixture
def sampled_when_small(monkeypatch):
    monkeypatch.setattr(LEAST_ENTRIES, 0)


def small_pieces_of(order):
    """Rings with scattered ids."""
    random = np.random.default_rng(0)
    rings = random.permutation(order).reshape(-1, PIECE)
    ends = rings.ravel().tolist(), np.roll(rings, 1, axis=1).ravel().tolist()
    return Case(order, list(zip(*ends, random.integers(1, 9, order).tolist(), strict=True)), directed=False)


def among_isolated_vertices(case):
    return Case(20 * case.order + 130, case.edges, case.directed, case.weighted)


@pytest.mark.parametrize(
    "solve", [mg.centrality, mg.betweenness, partial(mg.apsp, long=True), partial(mg.apsp, keep=False)]
)
def test_small_pieces_cost_what_they_hold(solve):
    graph = small_pieces_of(20_000).graph()
    assert solve(graph).summary["method"] == "dijkstra"
    assert scanned_arcs(graph) == pytest.approx(PIECE * 20_000, rel=0.01)


def test_rows_of_what_is_reached_give_the_same_answers(sampled_when_small):
    kinds = weight_kinds("ties", "floats")
    for case in [small_pieces_of(200), *map(among_isolated_vertices, random_cases(6, kinds, seed=5))]:
        oracle = case.oracle()
        lengths = dict(nx.all_pairs_dijkstra_path_length(oracle))
        lines = {(u, v): length for u in lengths for v, length in lengths[u].items() if u != v}
        table = checked(mg.apsp, case, long=True)
        assert {(line["source"], line["target"]): line["distance"] for line in rows_of(table)} == pytest.approx(lines)
        closeness = nx.closeness_centrality(oracle.reverse() if case.directed else oracle, distance="weight")
        assert listed(checked(mg.centrality, case).closeness) == pytest.approx(list(closeness.values()))
        flows = nx.betweenness_centrality(oracle, normalized=False, weight="weight")
        assert listed(checked(mg.betweenness, case).betweenness) == pytest.approx(list(flows.values()))


@pytest.mark.parametrize("solve", [mg.centrality, mg.betweenness, partial(mg.apsp, long=True)])
@pytest.mark.parametrize("is_sparse_at_first", [True, False])
def test_a_checkpoint_resumes_whichever_rows_it_began_with(
    solve, is_sparse_at_first, folder, small_batches, monkeypatch
):
    graph = small_pieces_of(400).graph()
    expected = rows_of(solve(graph))
    monkeypatch.setattr(LEAST_ENTRIES, 0 if is_sparse_at_first else 10**9)
    stop_at_checkpoint(solve, graph, folder, chance=1, method="dijkstra")
    monkeypatch.setattr(LEAST_ENTRIES, 10**9 if is_sparse_at_first else 0)
    resumed = solve(graph, checkpoint=folder)
    assert resumed.summary["resumed"] > 0
    assert rows_of(resumed) == expected


def test_a_pair_is_searched_and_verified_only_as_far_as_its_target():
    order = 20_000
    graph = path_graph(order, shuffle=True, weight=2.5)
    names = np.random.default_rng(0).permutation(order).tolist()
    result = mg.apsp(graph, pairs=list(zip(names, names[2:], strict=False)), verify=True)
    assert set(listed(result.distance)) == {5.0}
    assert 3 * order < scanned_arcs(graph) < 8 * order
    assert graph.team.sum(graph.team.meter.phases["write"].scanned) <= 5 * order


def test_a_star_takes_one_search():
    order = 20_000
    graph = Case(order, [(0, leaf, 1 + leaf % 7) for leaf in range(1, order)], directed=False).graph()
    result = mg.betweenness(graph)
    assert (result.summary["method"], result.summary["sum_betweenness"]) == ("dijkstra", (order - 1) * (order - 2) / 2)


@pytest.mark.parametrize(
    "make",
    [
        partial(mg.read, "neighbours:n=20000,k=10"),
        lambda: Case(50_000, [(0, leaf, 2) for leaf in range(1, 50_000)], directed=False).graph(),
    ],
    ids=["degrees rise", "a hub"],
)
def test_a_removal_that_cannot_pay_is_given_up_early(make, monkeypatch):
    steps = []
    remove = shortcuts._remove_vertices

    def counted(lists, removal):
        outcome = remove(lists, removal)
        steps.append(int(removal.tally.steps))
        return outcome

    monkeypatch.setattr(shortcuts, "_remove_vertices", counted)
    graph = make()
    assert mg.apsp(graph, range(80), keep=False).summary["method"] != "elimination"
    assert 0 < graph.team.max(max(steps, default=0)) < 80 * graph.arc_count  # all of it takes many times that


def test_the_searches_give_the_same_bits_and_so_may_change_with_the_ranks():
    graph = mg.read("neighbours:n=500,weights=0.1..9.0")
    by_method = [listed(mg.apsp(graph, range(9), method=method).distance) for method in ("dijkstra", "delta-stepping")]
    assert by_method[0] == by_method[1]
