"""Betweenness is NetworkX's by every method, with the same bits at any rank count and after a checkpoint."""

import itertools
import math
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from cases import EMPTY, TIES, UNIT, Case, random_cases, star_graph, weight_kinds
from checkpointing import stop_at_checkpoint
from judging import assert_damage_is_rejected, checked, rows_of

import mpigraph as mg
from mpigraph.algorithms.betweenness import METHODS, sums
from mpigraph.algorithms.betweenness.task import chosen_sources

KINDS = weight_kinds("unit", "ties", "wide", "floats")
every_method = pytest.mark.parametrize("method", METHODS.names)
vertices_and_edges = pytest.mark.parametrize("edges", [False, True], ids=["vertices", "edges"])


def cases_for(method, count, kinds=KINDS, **options):
    most = 70 if method == "bfs" else 12 if method == "distributed" else 36  # so that there are several batches
    return random_cases(count, UNIT if method == "bfs" else kinds, **({"most": most} | options))


def scores_of(result):
    """By vertex, or by the pair of an edge's ends."""
    return {row.get("vertex", (row.get("source"), row.get("target"))): row["betweenness"] for row in rows_of(result)}


def by_listing_paths(case, sources, limit, edges):
    """The shares of the paths from these sources, without Brandes's algorithm."""
    oracle = case.oracle()
    shares = Counter()
    for source in sources:
        for target in nx.single_source_dijkstra_path_length(oracle, source, cutoff=limit):
            paths = list(nx.all_shortest_paths(oracle, source, target, weight="weight"))
            for path in paths:
                steps = [step if case.directed else tuple(sorted(step)) for step in itertools.pairwise(path)]
                shares.update(dict.fromkeys(steps if edges else path[1:-1], 1 / len(paths)))
    return shares


@pytest.mark.core
@every_method
@vertices_and_edges
def test_scores_agree_with_networkx(method, edges, any_comm):
    judge = nx.edge_betweenness_centrality if edges else nx.betweenness_centrality
    for number, case in enumerate(cases_for(method, 12, seed=80)):
        normalized = number % 3 == 0
        result = checked(mg.betweenness, case, any_comm, method=method, edges=edges, normalized=normalized)
        assert scores_of(result) == pytest.approx(judge(case.oracle(), weight="weight", normalized=normalized))
        assert not result.summary["estimate"]


@pytest.mark.parametrize("method", ["bfs", "elimination"])
@vertices_and_edges
def test_hanging_trees_and_whole_ones_are_folded(method, edges):
    oracle = nx.gnm_random_graph(120, 115, seed=4)
    case = Case(120, [(u, v, 1) for u, v in oracle.edges], directed=False)
    judge = nx.edge_betweenness_centrality if edges else nx.betweenness_centrality
    result = checked(mg.betweenness, case, method=method, edges=edges)
    assert scores_of(result) == pytest.approx(judge(case.oracle(), normalized=False))


@every_method
@vertices_and_edges
@pytest.mark.parametrize(("limit", "samples"), [(3, None), (0, None), (None, 3), (2.5, 4)])
def test_a_limit_and_samples_count_only_their_paths(method, edges, limit, samples):
    for case in cases_for(method, 3, TIES, seed=81, least=5, most=12):
        result = checked(mg.betweenness, case, method=method, edges=edges, limit=limit, samples=samples, seed=5)
        sources = chosen_sources(case.graph(), samples, 5).tolist()
        assert len(set(sources)) == (samples or case.order)
        assert result.summary["estimate"] == bool(samples)
        ends = case.order - (not edges)
        shares = by_listing_paths(case, sources, limit, edges)
        scores = scores_of(result)
        scale = {item: ends / len(set(sources) - {item}) / (1 if case.directed else 2) for item in [*scores, *shares]}
        assert scores == pytest.approx({item: scale[item] * shares[item] for item in scale})


@pytest.mark.skipif(nx.__version__ < "3.6", reason="NetworkX scales its estimates in this way from 3.6 on")
@pytest.mark.parametrize("normalized", [False, True])
def test_an_estimate_is_scaled_as_networkx_does(normalized):
    class SameSources(random.Random):
        def sample(self, _, count):
            return chosen_sources(case.graph(), count, 5).tolist()

    for case in random_cases(6, TIES, seed=82, least=6):
        expected = nx.betweenness_centrality(case.oracle(), 3, normalized, "weight", seed=SameSources())
        assert scores_of(mg.betweenness(case.graph(), samples=3, seed=5, normalized=normalized)) == pytest.approx(
            expected
        )


@pytest.mark.parametrize("seed", range(4))
def test_any_sample_gives_the_hub_of_a_star_all_paths(seed):
    assert mg.betweenness(star_graph(6), samples=2, seed=seed, normalized=True).summary["max_betweenness"] == 1


@pytest.mark.parametrize("method", METHODS.names[1:])
def test_floats_tie_within_their_rounding_and_with_the_limit(method):
    case = Case(4, [(0, 1, 0.1), (1, 2, 0.2), (0, 2, 0.3), (1, 3, 0.2)])
    assert scores_of(checked(mg.betweenness, case, method=method, limit=0.3))[1] == 1.5


@pytest.mark.parametrize("method", ["bfs", "dijkstra", "distributed"])
def test_more_paths_than_a_float_can_count(method, monkeypatch):
    """Along a chain of forks, 3⁷⁰⁰ paths compete with a lone one."""
    forks = 700
    edges = [edge for i in range(0, 4 * forks, 4) for j in (1, 2, 3) for edge in ((i, i + j, 1), (i + j, i + 4, 1))]
    end = 4 * forks
    lone_path = [0, *range(end + 1, end + 2 * forks), end]
    case = Case(end + 2 * forks, edges + [(u, v, 1) for u, v in itertools.pairwise(lone_path)], weighted=False)
    monkeypatch.setattr("mpigraph.algorithms.betweenness.solve.chosen_sources", lambda *_: np.array([0]))
    result = checked(mg.betweenness, case, method=method)
    scores = result.betweenness.allgather() / (case.order - 1)
    assert scores[[1, 4, end - 1, end + 1]] == pytest.approx([(end - 3) / 3, end - 4, 1 / 3, 2 * forks - 2])


def test_sums_in_fixed_point_keep_small_terms_beside_large_ones():
    order = 10**6
    terms = [math.pi * 1e11, *1000 * [1 / 3e6]]
    total = sums.zero_sums(1, order)
    for term in terms:
        sums.add_flow(total, 0, term)
    assert sums.as_floats(total.words, order)[0] == pytest.approx(math.fsum(terms), abs=1e-4, rel=0)


def test_the_summary_lists_the_top_edges_by_name():
    graph = Case(4, [(0, 1, 1), (1, 2, 1), (2, 3, 1)]).graph()
    summary = mg.betweenness(graph, edges=True).summary
    assert (summary["top"], summary["max_betweenness"], summary["sum_betweenness"]) == ([[1, 2], [0, 1], [2, 3]], 4, 10)


@every_method
@vertices_and_edges
def test_a_graph_without_vertices_has_no_scores(method, edges):
    assert rows_of(checked(mg.betweenness, EMPTY, method=method, edges=edges)) == []


def test_a_matrix_gives_the_scores_of_its_lists():
    for case in random_cases(4, TIES, seed=82):
        assert rows_of(mg.betweenness(case.matrix_graph(), edges=True)) == rows_of(
            mg.betweenness(case.graph(), edges=True)
        )


def test_auto_searches_across_the_ranks_where_the_graph_does_not_fit(notes):
    graph = mg.read("grid:side=30,weights=none")
    assert mg.betweenness(graph, samples=3).summary["method"] == "bfs"
    assert mg.betweenness(graph, samples=3, memory=100_000).summary["method"] == "distributed"
    assert "bfs does not fit in memory" in notes()


@every_method
@vertices_and_edges
def test_a_stopped_run_resumes_to_the_same_bytes(method, edges, folder):
    graph = mg.read(f"grid:side=19,keep=0.9,weights={'none' if method == 'bfs' else '1..3'}")
    options = {"method": method, "edges": edges, "samples": 5 if method == "distributed" else None}
    stop_at_checkpoint(mg.betweenness, graph, folder, chance=1, **options)
    with pytest.raises(mg.InputError, match="holds a checkpoint for another"):
        mg.betweenness(graph, checkpoint=folder, limit=9, **options)
    resumed = mg.betweenness(graph, checkpoint=folder, **options)
    assert 0 < resumed.summary["resumed"] < 1
    assert rows_of(resumed) == rows_of(mg.betweenness(graph, **options))


@pytest.mark.parametrize(
    ("edges", "options", "message"),
    [
        ([(0, 1, 0)], {}, "positive weights"),
        ([(0, 0, -1), (0, 1, 1)], {}, "positive weights"),
        ([(0, 1, 2**62), (1, 2, 2**62)], {}, "could overflow"),
        ([(0, 1, 1e20), (1, 2, 0.5)], {}, "too light"),
        ([(0, 1, 1e20), (1, 2, 0.5)], {"method": "distributed"}, "too light"),
        ([(0, 1, 2)], {"method": "bfs"}, "has weights"),
        ([(0, 1, 1)], {"samples": 0}, "samples cannot be"),
        ([(0, 1, 1)], {"limit": -1}, "limit cannot be"),
    ],
)
def test_a_faulty_request_is_refused(edges, options, message):
    with pytest.raises(mg.InputError, match=message):
        mg.betweenness(Case(3, edges).graph(), **options)


@vertices_and_edges
@pytest.mark.parametrize("graph", ["grid:side=9,weights=none", "grid:side=9,weights=1..3"])
def test_a_damaged_score_is_rejected(graph, edges):
    result = mg.betweenness(mg.read(graph), edges=edges)
    assert_damage_is_rejected(result, "betweenness", {40: result.betweenness.allgather()[40] + 0.01})


def test_scores_that_have_changed_places_are_rejected():
    result = mg.betweenness(mg.read("grid:side=9,weights=none"))
    scores = result.betweenness.allgather()
    assert_damage_is_rejected(result, "betweenness", {0: scores[40], 40: scores[0]})


def test_a_method_that_miscounts_is_found_by_the_recount(monkeypatch):
    result = mg.betweenness(mg.read("grid:side=9,weights=none"))
    monkeypatch.setattr("mpigraph.algorithms.betweenness.scores.as_floats", lambda *given: sums.as_floats(*given) + 1)
    with pytest.raises(mg.VerificationError, match="miscounts"):
        result.verify()
