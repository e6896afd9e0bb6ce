"""A path whose length as written is the limit lies within it, however its floats were added.

The oracle counts in whole tenths.
"""

import networkx as nx
import numpy as np
import pytest
from cases import Case, random_cases
from checkpointing import stop_at_checkpoint
from judging import listed
from mpi4py import MPI

import mpigraph as mg
from mpigraph.algorithms import apsp, sssp
from mpigraph.algorithms.apsp.rows.table import ForwardTable

pytestmark = pytest.mark.core

METHODS = [method for method in (*apsp.METHODS.names, "auto") if method != "bfs"]
LIMIT_IN_TENTHS = 9
FLOATS = "grid:side=12,weights=0.5..9.5"
SMALL_MEMORY = 40_000  # bytes, with which a table of a few targets takes several passes


def decimal_cases():
    """Each with its mask of the pairs within the limit."""
    chain = Case(8, [(0, 1, 1), (1, 2, 2), (2, 3, 3), (3, 4, 3), (4, 5, 1), (5, 6, 2)], directed=False)
    for tenths in [chain, *random_cases(5, {"tenths": lambda rng: rng.randint(1, 4)}, seed=9, least=12)]:
        in_tenths = nx.floyd_warshall_numpy(tenths.oracle())
        edges = [(u, v, weight / 10) for u, v, weight in tenths.edges]
        yield Case(tenths.order, edges, tenths.directed), in_tenths <= LIMIT_IN_TENTHS


def test_these_cases_have_paths_that_round_beyond_the_limit():
    lost = [(nx.floyd_warshall_numpy(case.oracle()) > 0.9) & is_within for case, is_within in decimal_cases()]
    assert sum(mask.any() for mask in lost) >= 2


@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_direction_and_rank_count_finds_the_same_pairs(method, precision, comm):
    options = {"limit": LIMIT_IN_TENTHS / 10, "method": method, "precision": precision, "verify": True}
    for case, is_within in decimal_cases():
        for graph in (case.graph(comm), case.graph(MPI.COMM_SELF)):
            forward = mg.apsp(graph, **options)
            np.testing.assert_array_equal(np.isfinite(forward.distance.allgather()), is_within)
            for memory in (None, SMALL_MEMORY):
                turned = mg.apsp(graph, target=[0, 3, 4], memory=memory, keep=True, **options)
                np.testing.assert_array_equal(np.isfinite(turned.distance.allgather()), is_within[:, [0, 3, 4]])


@pytest.mark.parametrize("method", sssp.METHODS.names)
def test_one_search_and_centrality_find_them_too(method):
    for case, is_within in decimal_cases():
        graph = case.graph()
        assert mg.centrality(graph, limit=0.9).reached.allgather().tolist() == is_within.sum(axis=1).tolist()
        for source in range(0, case.order, 2):
            result = mg.sssp(graph, source, limit=0.9, method=method)
            result.verify()
            np.testing.assert_array_equal(np.isfinite(listed(result.distance)), is_within[source])


def test_a_length_beyond_the_tie_and_a_whole_number_are_held_to_the_limit():
    assert mg.sssp(Case(2, [(0, 1, 0.6 + 1e-9)]).graph(), limit=0.6).summary["reached"] == 1
    assert mg.sssp(Case(2, [(0, 1, 10**12 + 1)]).graph(), limit=10**12).summary["reached"] == 1


@pytest.mark.parametrize("limit", [None, 30.0])
def test_memory_changes_the_passes_of_a_turned_table_but_not_its_bytes(limit, small_batches, monkeypatch):
    passes = []
    steps = ForwardTable.steps
    monkeypatch.setattr(ForwardTable, "steps", lambda table, size: passes.append(size) or steps(table, size))
    options = {"target": range(0, 144, 5), "method": "dijkstra", "limit": limit, "keep": True}
    roomy = mg.apsp(mg.read(FLOATS, comm=MPI.COMM_SELF), **options)
    assert len(passes) == 1
    cramped = mg.apsp(mg.read(FLOATS), memory=SMALL_MEMORY, **options)
    assert len(passes) > 2
    cramped.verify()
    assert cramped.distance.allgather().tobytes() == roomy.distance.local.tobytes()


def test_auto_has_the_bytes_of_the_method_that_it_names():
    graph = mg.read("grid:side=10,weights=0.5..9.5,directed=true")
    chosen = mg.apsp(graph, target=[7, 99])
    named = mg.apsp(graph, target=[7, 99], method=chosen.summary["method"])
    assert chosen.distance.local.tobytes() == named.distance.local.tobytes()


def test_a_turned_checkpoint_resumes_with_other_memory_and_ranks(comm, folder, small_batches):
    options = {"target": range(0, 144, 5), "method": "dijkstra", "keep": True}
    stop_at_checkpoint(mg.apsp, mg.read(FLOATS), folder, **options)
    alone = mg.read(FLOATS, comm=MPI.COMM_SELF)
    if comm.rank == 0:
        resumed = mg.apsp(alone, checkpoint=folder, memory=SMALL_MEMORY, verify=True, **options)
        assert resumed.summary["resumed"] > 0
        assert resumed.distance.local.tobytes() == mg.apsp(alone, **options).distance.local.tobytes()
