"""Graphs go to and come from NumPy, SciPy, NetworkX, Arrow, pandas and Polars."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
from cases import SIGNED, WEIGHTS, random_cases
from judging import edges_of
from scipy.sparse.csgraph import dijkstra

import mpigraph as mg

pytestmark = pytest.mark.floors


def test_a_graph_goes_to_networkx_and_back(any_comm):
    for case in random_cases(8, WEIGHTS | SIGNED):
        graph = case.graph(any_comm)
        converted = mg.to_networkx(graph)
        if any_comm.rank == 0:
            oracle = case.oracle()
            assert list(converted) == list(oracle)
            assert set(converted.edges) == set(oracle.edges)
        assert edges_of(mg.from_networkx(converted, comm=any_comm)) == edges_of(graph)


def test_a_graph_goes_to_scipy_on_rank_0_and_back(any_comm):
    for case in random_cases(8, WEIGHTS | SIGNED):
        graph = case.graph(any_comm)
        matrix = mg.to_scipy(graph)
        if any_comm.rank == 0:
            np.testing.assert_array_equal(matrix.toarray(), nx.to_numpy_array(case.oracle()))
        else:
            assert matrix is None
        assert edges_of(mg.from_scipy(matrix, directed=case.directed, comm=any_comm)) == edges_of(graph)


def test_a_graph_goes_to_numpy(any_comm):
    for case in random_cases(8, WEIGHTS | SIGNED):
        matrix = mg.to_numpy(case.graph(any_comm))
        if any_comm.rank == 0:
            zero_for_no_edge = np.where(np.isinf(matrix), 0, matrix)
            np.testing.assert_array_equal(zero_for_no_edge, nx.to_numpy_array(case.oracle()))


def test_scipys_own_functions_take_the_matrix(comm):
    matrix = mg.to_scipy(mg.from_edges(np.array([0, 1]), np.array([1, 2]), [2.0, 3.0]))
    if comm.rank == 0:
        assert matrix.indices.dtype == np.int32
        assert dijkstra(matrix, indices=0).tolist() == [0, 2, 5]


def test_the_labels_of_a_pandas_matrix_name_its_vertices():
    frame = pd.DataFrame([[4, 0], [0, 0]], index=["z", "y"], columns=["y", "z"])
    assert edges_of(mg.from_numpy(frame)) == [("z", "y", 4)]


def test_pandas_columns_may_be_labelled_by_numbers():
    frame = pd.DataFrame([[7, 8, 9]])
    assert edges_of(mg.from_table(frame, [2, 0])) == [(9, 7)]


@pytest.mark.parametrize(("kind", "make"), [("arrow", pa.table), ("pandas", pd.DataFrame), ("polars", pl.DataFrame)])
def test_a_graph_comes_from_a_table_and_goes_back(kind, make, comm):
    table = make({"km": [1.5, 2], "b": ["y", "z"], "a": ["x", "y"]})
    graph = mg.from_table(table if comm.rank == comm.size - 1 else None, ["a", "b", "km"])
    assert edges_of(graph) == [("x", "y", 1.5), ("y", "z", 2)]
    assert isinstance(mg.to_table(graph, kind), type(table))
    assert edges_of(mg.from_table(mg.to_table(graph, kind))) == edges_of(graph)


@pytest.mark.parametrize(
    ("make", "given"),
    [
        (mg.from_scipy, np.eye(2)),
        (mg.from_scipy, scipy.sparse.csr_array((2, 3))),
        (mg.from_networkx, nx.grid_2d_graph(2, 2)),
        (mg.from_networkx, nx.Graph([(1, "a")])),
        (mg.from_table, pd.DataFrame({"source": ["a", None], "target": ["b", "c"]})),
        (mg.from_table, 7),
        (lambda names: mg.from_edges(names, ["b", "c"]), ["a", np.nan]),
        (lambda graph: mg.from_networkx(graph, weight="wieght"), nx.path_graph(2)),
    ],
)
def test_unusable_objects_are_refused(make, given):
    with pytest.raises(mg.InputError):
        make(given)
