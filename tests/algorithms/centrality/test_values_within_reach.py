import networkx as nx
import numpy as np
import pandas as pd
import pytest
from cases import TIES, random_cases
from checkpointing import stop_at_checkpoint

import mpigraph as mg


@pytest.mark.parametrize("method", ["floyd", "dijkstra"])
def test_sums_within_a_limit(method, any_comm):
    for case in random_cases(8, TIES):
        jobs = np.arange(case.order) / 3
        result = mg.centrality(case.graph(any_comm), limit=3, values=jobs, method=method)
        result.verify()
        reached = (nx.single_source_dijkstra_path_length(case.oracle(), home, 3) for home in range(case.order))
        assert result.within_reach.allgather() == pytest.approx([jobs[list(places)].sum() for places in reached])


def test_the_column_is_named_as_it_was_given(write, comm):
    graph = mg.from_edges(["a", "b"], ["b", "c"])
    for values, title in [
        (write("jobs.csv", "place;open jobs\nb;1,5\nc;2\nb;1\n"), "open jobs"),
        (write("titled.csv", "Jobs by place,\n,\nplace,jobs,\nb,2.5,\n,,\nc,2,\n"), "jobs"),
        (write("excel.csv", "sep=;\nplace;jobs\nb;2.5\nc;2\n"), "jobs"),
        (write("jobs.txt", "b\t2.5\nc\t2\n"), "value"),
        (pd.Series({"c": 2, "b": 2.5}, name="reached"), "sum_reached"),
        ({"b": 2.5, "c": 2}, "value"),
    ]:
        table = comm.bcast(mg.centrality(graph, limit=1, values=values).to_table().to_pydict())
        assert table[title] == [2.5, 4.5, 2]


def test_refusals_and_the_verifier(write, folder, small_batches):
    graph = mg.read("grid:side=6")
    with pytest.raises(mg.InputError, match="place 99 is not a vertex"):
        mg.centrality(graph, values={99: 1})
    with pytest.raises(mg.InputError, match="no one column of numbers"):
        mg.centrality(graph, values=write("jobs.csv", "1\n2\n"))
    with pytest.raises(mg.InputError, match=r"line 2: .*'n/a' is not a number"):
        mg.centrality(graph, values=write("jobs.csv", "place,jobs\n1,n/a\n2,5\n3,6\n"))
    stop_at_checkpoint(mg.centrality, graph, folder / "saved", chance=1, values={1: 1}, method="dijkstra")
    with pytest.raises(mg.InputError, match="holds a checkpoint for"):
        mg.centrality(graph, values={1: 2}, checkpoint=folder / "saved")
    result = mg.centrality(graph, values={1: 1}, checkpoint=folder / "saved")
    result.within_reach.local[:1] += 1
    with pytest.raises(mg.VerificationError, match="values within reach"):
        result.verify()
