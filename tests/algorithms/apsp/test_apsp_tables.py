"""Targets, limits, long tables and pairs: each is the matching part of the whole matrix."""

import math
import random
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import polars
import pytest
from cases import SIGNED, UNIT, Case, random_cases, weight_kinds
from checkpointing import on_root, stop_at_checkpoint
from judging import assert_damage_is_rejected, checked, is_negative_cycle, listed, rows_of, scanned_arcs
from mpi4py import MPI

import mpigraph as mg
from mpigraph.algorithms import apsp
from mpigraph.algorithms.apsp.nearby import NearbySearch

METHODS = [*apsp.METHODS.names, "auto"]
KINDS = weight_kinds("ties", "zeros", "floats", "unit")
GRID = "grid:side=9,keep=0.8,directed=true,weights=1..9"


def whole_matrix(case):
    oracle = case.oracle()
    matrix = np.full((case.order, case.order), np.inf)
    for source, lengths in nx.all_pairs_bellman_ford_path_length(oracle):
        matrix[source, list(lengths)] = list(lengths.values())
    return matrix


def some_vertices(rng, order):
    """All, one, a few or most."""
    size = rng.choice([None, 1, min(3, order), order - order // 4])
    return None if size is None else sorted(rng.sample(range(order), size))


def lines_of(result):
    return [tuple(line.values()) for line in rows_of(result)]


def assert_summary(summary, distances):
    finite = [distance for distance in distances if distance < math.inf]
    assert summary["reachable_pairs"] == len(finite)
    assert summary["sum_distance"] == pytest.approx(sum(finite))
    assert summary["max_distance"] == pytest.approx(max(finite, default=None))


def requests(cases):
    """Each case's graph, some options, and the whole matrix with the limit applied. No distance is near the limit."""
    for number, case in enumerate(cases):
        rng = random.Random(number)
        limit = rng.choice([None, 0, 1.0, 2, 4.5])
        options = {"source": some_vertices(rng, case.order), "target": some_vertices(rng, case.order), "limit": limit}
        matrix = whole_matrix(case)
        matrix[matrix > (math.inf if limit is None else limit)] = np.inf
        yield case, options, matrix


def cases_for(method, seed):
    if method == "bfs":
        return random_cases(8, UNIT, seed=seed)
    return [*random_cases(8, KINDS, seed=seed), *random_cases(2, SIGNED, seed=seed, directed=True, acyclic=True)]


@pytest.mark.parametrize("method", METHODS)
def test_a_matrix_of_some_sources_and_targets_within_a_limit(method, any_comm, small_batches):
    for case, options, matrix in requests(cases_for(method, seed=METHODS.index(method))):
        sources, targets = (options[role] or range(case.order) for role in ("source", "target"))
        result = mg.apsp(case.graph(any_comm), method=method, verify=True, **options)
        result.verify()
        np.testing.assert_allclose(result.distance.allgather(), matrix[np.ix_(sources, targets)])
        assert listed(result.targets) == list(targets)
        assert_summary(result.summary, [matrix[u, v] for u in sources for v in targets if u != v])
        alone = mg.apsp(case.graph(MPI.COMM_SELF), method=method, **options)
        assert listed(alone.distance) == listed(result.distance)
        summed = mg.apsp(case.graph(any_comm), method=method, keep=False, **options)
        assert summed.summary["sum_distance"] == result.summary["sum_distance"]


@pytest.mark.parametrize("method", METHODS)
def test_a_long_table_has_the_reachable_pairs_in_order(method, small_batches):
    for case, options, matrix in requests(cases_for(method, seed=20 + METHODS.index(method))):
        sources, targets = (options[role] or range(case.order) for role in ("source", "target"))
        pairs = [(u, v) for u in sources for v in targets if u != v and matrix[u, v] < np.inf]
        result = mg.apsp(case.graph(), method=method, long=True, verify=True, **options)
        result.verify()
        assert [line[:2] for line in lines_of(result)] == pairs
        assert listed(result.distance) == pytest.approx([matrix[pair] for pair in pairs])
        assert_summary(result.summary, listed(result.distance))


@pytest.mark.parametrize("method", METHODS)
def test_listed_pairs_keep_their_order_and_their_repeats(method, small_batches):
    for case, options, matrix in requests(cases_for(method, seed=40 + METHODS.index(method))):
        rng = random.Random(case.order)
        sources, targets = (options[role] or range(case.order) for role in ("source", "target"))
        pairs = [(rng.choice(sources), rng.choice(targets)) for _ in range(rng.choice([1, 30]))]
        result = mg.apsp(case.graph(), method=method, pairs=pairs, limit=options["limit"], verify=True)
        result.verify()
        assert [line[:2] for line in lines_of(result)] == pairs
        assert listed(result.distance) == pytest.approx([matrix[pair] for pair in pairs])
        assert_summary(result.summary, [matrix[u, v] for u, v in pairs if u != v])


@pytest.mark.parametrize("method", ["floyd", "dijkstra", "elimination"])
def test_predecessors_have_whole_rows_whatever_the_targets(method):
    for case, options, matrix in requests(random_cases(8, KINDS, seed=60)):
        rows = options["source"] or range(case.order)
        whole = mg.apsp(case.graph(), method=method, predecessors=True).predecessor.allgather()
        result = mg.apsp(case.graph(), method=method, predecessors=True, **options)
        result.verify()
        assert listed(result.predecessor) == np.where(matrix < np.inf, whole, -1)[rows].tolist()


@pytest.mark.parametrize("method", ["floyd", "dijkstra", "elimination", "delta-stepping"])
def test_centrality_counts_only_what_lies_within_the_limit(method):
    for case, options, matrix in requests(random_cases(8, KINDS, seed=61)):
        result = checked(mg.centrality, case, method=method, limit=options["limit"])
        counts = (matrix < np.inf) & (matrix > 0)
        assert listed(result.reached) == (matrix < np.inf).sum(axis=1).tolist()
        assert listed(result.harmonic) == pytest.approx((1 / np.where(counts, matrix, np.inf)).sum(axis=1))


def test_a_bounded_search_is_chosen_where_the_limit_is_near():
    assert mg.apsp(mg.read("neighbours:n=3000"), limit=2000, long=True).summary["method"] == "dijkstra"


def test_few_targets_are_searched_from_their_side():
    graph = mg.read(GRID)
    mg.apsp(graph, source=[40], method="delta-stepping")
    one_search = scanned_arcs(graph)
    mg.apsp(graph, target=[40], method="delta-stepping")
    assert scanned_arcs(graph) <= 3 * max(one_search, graph.edge_count)


@pytest.mark.parametrize("method", ["dijkstra", "elimination", "floyd"])
@pytest.mark.parametrize(
    "options", [{"limit": 12}, {"target": range(30, 80)}, {"target": [70, 80]}, {"pairs": [(0, 1), (0, 11), (2, 12)]}]
)
@pytest.mark.parametrize("long", [False, True])
def test_a_damaged_table_is_rejected(method, options, long):
    result = mg.apsp(mg.read("grid:side=9,weights=1..9"), method=method, long=long, **options)
    assert_damage_is_rejected(result, "distance", {1 if long or "pairs" in options else (1, 1): 3.5})


@pytest.mark.parametrize(
    "spoil",
    [
        lambda rows: rows._replace(values=rows.values + (rows.values == 7)),
        lambda rows: rows._replace(values=rows.values - (rows.values == 7)),
        lambda rows: rows.where(rows.values != 12),
    ],
    ids=["too far", "too near", "missing at the limit"],
)
def test_a_faulty_bounded_search_is_found_out(spoil, monkeypatch):
    sound = NearbySearch._search
    monkeypatch.setattr(NearbySearch, "_search", lambda *arguments: spoil(sound(*arguments)))
    with pytest.raises(mg.VerificationError):
        mg.apsp(mg.read(GRID), method="dijkstra", limit=12, long=True, verify=True)


@pytest.mark.parametrize("method", ["dijkstra", "elimination", "floyd-pipelined"])
@pytest.mark.parametrize(
    "options",
    [
        {"limit": 12, "long": True},
        {"limit": 12, "target": range(10, 81)},
        {"target": range(40)},
        {"pairs": [(v, v * 7 % 81) for v in range(81)]},
        {"precision": "single"},
    ],
)
def test_a_table_resumes_to_the_same_bytes(method, options, folder, small_batches):
    graph = mg.read("grid:side=9,keep=0.9,weights=1.0..9.0")
    solve = partial(mg.apsp, method=method, **options)
    stop_at_checkpoint(solve, graph, folder / "saved")
    with pytest.raises(mg.InputError, match="holds a checkpoint for"):
        mg.apsp(graph, method=method, limit=13, checkpoint=folder / "saved")
    resumed = solve(graph, checkpoint=folder / "saved", output=folder / "resumed.csv", verify=True)
    solve(graph, output=folder / "straight.csv")
    assert resumed.summary["resumed"] > 0
    assert (folder / "resumed.csv").read_bytes() == (folder / "straight.csv").read_bytes()


@pytest.mark.floors
@pytest.mark.grid
@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".parquet"])
@pytest.mark.parametrize("limit", [0, 25])
def test_a_long_file_has_the_same_bytes_however_it_is_written(suffix, limit, folder, monkeypatch):
    monkeypatch.setattr("mpigraph.formats.results.row_groups._GROUP_ROWS", 30)
    ring = [f"stop {v:02}" for v in range(60)]

    def graph_on(comm):
        share = slice(60 if comm.rank == 0 else 0)
        return mg.from_edges(
            ring[share], (ring[1:] + ring[:1])[share], ([1.5, 2] * 30)[share], directed=False, comm=comm
        )

    solve = partial(mg.apsp, limit=limit, long=True, method="dijkstra")
    on_root(lambda: solve(graph_on(MPI.COMM_SELF), output=folder / f"alone{suffix}"))
    monkeypatch.setattr("mpigraph.algorithms.apsp.problem.BATCH_BYTES", 700)
    solve(graph_on(MPI.COMM_WORLD), output=folder / f"streamed{suffix}").save(folder / f"again{suffix}")
    kept = solve(graph_on(MPI.COMM_WORLD))
    kept.save(folder / f"kept{suffix}")
    assert len({path.read_bytes() for path in folder.iterdir()}) == 1
    path = folder / f"kept{suffix}"
    table = pd.read_parquet(path) if suffix == ".parquet" else pd.read_csv(path, sep="," if suffix == ".csv" else "\t")
    assert table.to_dict("records") == rows_of(kept)
    if suffix == ".parquet":
        assert polars.read_parquet(path).to_dicts() == rows_of(kept)


def test_a_matrix_file_is_labelled_with_its_targets(folder, write):
    graph = mg.read(write("g.txt", "a b 2\nb c 3\nc d 4\n"))
    result = mg.apsp(graph, sources=["a", "b"], targets=write("to.txt", "d\nb\n"), output=folder / "m.csv")
    result.save(folder / "m.npy")
    assert (folder / "m.csv").read_text() == "vertex,b,d\na,2,9\nb,0,7\n"
    assert (folder / "m.targets.csv").read_text() == "vertex\nb\nd\n"
    assert np.load(folder / "m.npy").tolist() == [[2, 9], [0, 7]]


@pytest.mark.parametrize(
    "content",
    ["3 2\n1 3\n3 2\n", "trips,to,from\n9,2,3\n8,3,1\n7,2,3\n", "\ufefforigin;destination\r\n3;2\r\n1;3\r\n3;2"],
)
def test_pairs_are_read_from_a_file(content, write, folder):
    graph = mg.read(write("g.txt", "1 2 5\n2 3 7\n"))
    mg.apsp(graph, pairs=write("pairs.txt", content), output=folder / "out.csv")
    assert (folder / "out.csv").read_text() == "source,target,distance\n3,2,inf\n1,3,12\n3,2,inf\n"


def test_pairs_may_be_a_frame_an_array_or_parquet(folder):
    graph = mg.read("grid:side=3,weights=none")
    frame = pd.DataFrame({"target": [8, 1], "source": [0, 4]})
    on_root(lambda: frame.to_parquet(folder / "pairs.parquet"))
    for pairs in (frame, np.array([[0, 8], [4, 1]]), folder / "pairs.parquet"):
        assert lines_of(mg.apsp(graph, pairs=pairs)) == [(0, 8, 4), (4, 1, 1)]


def test_a_long_table_that_outgrows_the_memory_is_only_summed(notes):
    result = mg.apsp(mg.read("grid:side=20"), long=True, method="dijkstra", memory="1M")
    assert result.summary["reachable_pairs"] == 400 * 399
    assert "not kept" in notes()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": 99}, "the target 99 is not a vertex"),
        ({"targets": []}, "list of targets is empty"),
        ({"pairs": [(0, 1), (2, 99)]}, "the target 99 is not a vertex"),
        ({"pairs": []}, "list of pairs is empty"),
        ({"pairs": [(0, 1, 2)]}, "a source and a target for each"),
        ({"pairs": [(0, 1)], "source": 0}, "names its own sources"),
        ({"limit": -1}, "the limit cannot be"),
        ({"long": True, "predecessors": True}, "do not go with --long"),
        ({"long": True, "output": "table.npy"}, r"\.csv or \.tsv or \.parquet"),
        ({"precision": "half"}, "double or single"),
    ],
)
def test_a_faulty_request_is_refused(options, message):
    with pytest.raises(mg.InputError, match=message):
        mg.apsp(mg.read("grid:side=3"), **options)


def test_a_negative_cycle_keeps_its_direction_when_the_search_is_turned():
    case = Case(4, [(0, 1, 1), (1, 2, 1), (2, 0, -3), (2, 3, 1)])
    for solve in (partial(mg.apsp, target=3), partial(mg.sssp, source=3, incoming=True)):
        with pytest.raises(mg.NegativeCycleError) as caught:
            solve(case.graph())
        assert is_negative_cycle(case.oracle(), caught.value.cycle)


@pytest.mark.parametrize("method", [method for method in METHODS if method != "bfs"])
def test_single_precision_keeps_its_bound(method):
    for case in random_cases(4, weight_kinds("floats", "magnitudes"), seed=62, least=8):
        result = mg.apsp(case.graph(), method=method, precision="single", predecessors=True, verify=True)
        distances = result.distance.allgather()
        assert (distances == distances.astype(np.float32)).all()
        np.testing.assert_allclose(distances, whole_matrix(case), rtol=case.order * 2.0**-23)


@pytest.mark.parametrize("weight", [-0.5, 1e-42, 1e38])
def test_single_precision_refuses_weights_that_would_break_its_bound(weight):
    with pytest.raises(mg.InputError, match="Leave out --precision single"):
        mg.apsp(Case(3, [(0, 1, weight), (1, 2, 0.5)]).graph(), precision="single")
