"""Code that passes whole tables in and out gives one answer at any rank count."""

import pandas as pd
import pytest
from judging import edges_of
from mpi4py import MPI

import mpigraph as mg

pytestmark = pytest.mark.core

TRIPS = pd.DataFrame({"source": list("aabcd"), "target": list("bbcde"), "weight": [1, 2, 4, 8, 16]})


@pytest.mark.parametrize("kind", ["arrow", "pandas", "polars"])
@pytest.mark.parametrize(
    "table_of", [mg.to_table, lambda graph, *kind, **share: mg.sssp(graph, "b").to_table(*kind, **share)]
)
def test_rank_0_gets_every_row_unless_shares_are_asked_for(table_of, kind, any_comm):
    expected = table_of(mg.from_table(TRIPS, comm=MPI.COMM_SELF), kind)
    graph = mg.from_table(TRIPS, comm=any_comm)
    table = table_of(graph, kind)
    assert table.shape == (0 if any_comm.rank else len(expected), 3)
    assert any_comm.rank or table.equals(expected)
    assert sum(any_comm.allgather(len(table_of(graph, kind, share=True)))) == len(expected)


def test_a_table_that_reaches_every_rank_counts_once(any_comm):
    graph = mg.from_table(TRIPS, duplicates="sum", comm=any_comm)
    assert edges_of(graph) == [("a", "b", 3), ("b", "c", 4), ("c", "d", 8), ("d", "e", 16)]


def test_equal_shares_count_if_the_caller_says_that_they_are_shares(comm):
    assert edges_of(mg.from_edges([0], [1], [5], duplicates="sum", share=True)) == [(0, 1, 5 * comm.size)]


def test_shares_that_differ_only_at_their_end_all_count(comm):
    graph = mg.from_edges([0] * 2000, [1] * 2000, [1] * 1999 + [comm.rank], duplicates="sum")
    assert edges_of(graph) == [(0, 1, 1999 * comm.size + sum(range(comm.size)))]
