"""Objects in memory mean what they mean to their own libraries, or else are refused with the options."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
from judging import edges_of, listed, possible_readings
from sample_files import saved

import mpigraph as mg

pytestmark = pytest.mark.floors

TRIPS = pd.DataFrame({"origin": ["a", "a", "b", "c"], "destination": ["b", "c", "c", "d"], "km": [7, 9, 1, 4]})
TRIP_EDGES = [("a", "b", 7), ("a", "c", 9), ("b", "c", 1), ("c", "d", 4)]


def on_first_rank(comm, table):
    return table if comm.rank == 0 else None


def test_the_zeros_that_pad_blocks_are_no_edges(any_comm):
    matrix = scipy.sparse.bsr_array(np.array([[0, 5, 0, 0], [0, 0, 0, 0], [0, 0, 0, 7], [0] * 4]), blocksize=(2, 2))
    assert edges_of(mg.from_scipy(matrix, comm=any_comm)) == [(0, 1, 5), (2, 3, 7)]


def test_a_stored_false_is_no_edge(write):
    matrix = scipy.sparse.csr_array(([True, False], ([0, 1], [1, 2])), shape=(3, 3))
    assert matrix.nnz == 2
    assert edges_of(mg.from_scipy(matrix)) == [(0, 1)]
    assert edges_of(mg.read(write("m.npz", saved(scipy.sparse.save_npz, matrix)))) == [(0, 1)]


@pytest.mark.parametrize("from_file", [False, True])
def test_repeated_entries_may_add_up_or_be_parallel_edges(from_file, write):
    matrix = scipy.sparse.coo_array(([2, 3], ([0, 0], [1, 1])), shape=(2, 2))
    given = write("m.npz", saved(scipy.sparse.save_npz, matrix)) if from_file else matrix
    readings = possible_readings(mg.read if from_file else mg.from_scipy, given)
    assert readings == [({"duplicates": "sum"}, [(0, 1, 5)]), ({"duplicates": "min"}, [(0, 1, 2)])]


def test_a_frame_follows_the_rules_of_a_file(comm):
    streets = pd.DataFrame({"from": [1, 2], "to": [2, 3], "oneway": [True, False], "lanes": [1, 2], "km": [5, 7]})
    readings = [edges for _, edges in possible_readings(mg.from_table, on_first_rank(comm, streets))]
    assert readings[1:] == [[(1, 2, 5), (2, 3, 7), (3, 2, 7)], [(1, 2), (2, 3), (3, 2)]]


@pytest.mark.parametrize("fill", [None, 0])
@pytest.mark.parametrize("values", ["km", ["km"]])
def test_a_pivot_table_is_matched_by_label(fill, values, any_comm):
    frame = TRIPS.pivot_table(index="origin", columns="destination", values=values, fill_value=fill)
    assert edges_of(mg.from_numpy(frame, comm=any_comm)) == TRIP_EDGES


def test_a_pivot_table_need_not_be_square():
    frame = TRIPS[:2].pivot(index="origin", columns="destination", values="km")
    assert edges_of(mg.from_numpy(frame)) == TRIP_EDGES[:2]


def test_a_pivot_tables_last_row_is_not_taken_for_its_last_column():
    trips = pd.DataFrame({"from": [1, 2], "to": [3, 1], "km": [4, 5]})
    frame = trips.pivot_table(index="from", columns="to", values="km", fill_value=0)
    assert edges_of(mg.from_numpy(frame)) == [(1, 3, 4), (2, 1, 5)]


def test_integer_labels_match_the_same_labels_as_text():
    frame = pd.DataFrame([[9, 0, 1], [2, 0, 0], [0, 0, 0]], index=[10, 20, 30], columns=["30", "10", "20"])
    assert edges_of(mg.from_numpy(frame)) == [(10, 20, 1), (10, 30, 9), (20, 30, 2)]


@pytest.mark.parametrize(("labels", "edge"), [({"index": ["a", "b"]}, ("a", "b")), ({"columns": ["a", "b"]}, (0, 1))])
def test_a_frame_that_is_labelled_on_one_side_is_read_by_place(labels, edge):
    assert edges_of(mg.from_numpy(pd.DataFrame([[1, 3], [0, 0]], **labels)))[1] == (*edge, 3)


def test_false_is_no_edge_beside_a_mask():
    matrix = np.ma.array([[False, True, False], [False, False, True], [False] * 3], mask=np.eye(3, k=1) * [0, 0, 1])
    assert edges_of(mg.from_numpy(matrix)) == [(0, 1)]


def test_no_edge_is_compared_in_the_type_of_the_data(write):
    matrix = np.array([[0, 2], [1e20, 0]], np.float32)
    assert edges_of(mg.from_numpy(matrix, no_edge=1e20)) == [(0, 1, 2)]
    assert edges_of(mg.from_numpy(np.ma.masked_equal(matrix, 0), no_edge=1e20)) == [(0, 1, 2)]
    for content in saved(np.save, matrix), saved(scipy.sparse.save_npz, scipy.sparse.csr_array(matrix)):
        assert edges_of(mg.read(write("m", content), no_edge="1e20")) == [(0, 1, 2)]


@pytest.mark.parametrize("columns", [None, ["u", "v", "length"], "u,v,length"])
def test_the_index_of_a_table_is_searched(columns, comm):
    streets = pd.DataFrame({"u": [5, 6], "v": [6, 7], "key": 0, "osmid": [[1, 2], 3], "length": [1.5, 2.5]})
    streets["geometry"] = [object(), object()]
    table = on_first_rank(comm, streets.set_index(["u", "v", "key"]))
    assert edges_of(mg.from_table(table, columns)) == [(5, 6, 1.5), (6, 7, 2.5)]


def test_a_series_of_sums_is_a_table(comm):
    sums = TRIPS.groupby(["origin", "destination"])["km"].sum()
    assert edges_of(mg.from_table(on_first_rank(comm, sums))) == TRIP_EDGES


def test_a_column_of_mixed_names_is_refused(comm):
    with pytest.raises(mg.InputError, match="'source' holds"):
        mg.from_table(on_first_rank(comm, pd.DataFrame({"source": [1, "a"], "target": [2, 3]})))


def test_a_weight_of_none_is_no_edge_and_a_missing_one_is_1(any_comm):
    graph = nx.DiGraph([(0, 1, {"weight": None}), (1, 2, {"weight": 4}), (2, 3, {})])
    converted = mg.from_networkx(graph, comm=any_comm)
    assert (converted.vertex_count, edges_of(converted)) == (4, [(1, 2, 4), (2, 3, 1)])


def test_a_weight_by_another_name_must_be_chosen():
    assert not mg.from_networkx(nx.Graph([(0, 1, {"name": "High Street", "oneway": True})])).weighted
    streets = nx.Graph([(0, 1, {"lanes": 2, "length": 5})])
    expected = [({"weight": "length"}, [(0, 1, 5)]), ({"weight": None}, [(0, 1)])]
    assert possible_readings(mg.from_networkx, streets) == expected


@pytest.fixture
def path_of_four(comm):
    return mg.from_edges(*([[0, 1, 2], [1, 2, 3]] if comm.rank == 0 else [[], []]))


@pytest.mark.parametrize("make", [list, np.array, pd.Series, pl.Series, pa.array, lambda x: pa.chunked_array([x])])
@pytest.mark.parametrize("items", [[False, False, True, False], [2]])
def test_sources_may_be_a_mask_or_any_array(make, items, path_of_four):
    assert listed(mg.bfs(path_of_four, make(items)).distance) == [np.inf, np.inf, 0, 1]


def test_a_labelled_mask_goes_by_its_labels(path_of_four):
    mask = pd.Series([True, False, False, False], index=[2, 3, 0, 1])
    assert listed(mg.bfs(path_of_four, mask).distance) == [np.inf, np.inf, 0, 1]


@pytest.mark.parametrize("source", [True, [True, False], [False] * 4, [True, 2, 3, 0]])
def test_booleans_that_are_no_usable_mask_are_refused(source, path_of_four):
    with pytest.raises(mg.InputError, match="sources"):
        mg.bfs(path_of_four, source)


def test_rows_that_come_in_another_order_than_their_sources_are_noted(path_of_four, notes):
    mg.apsp(path_of_four, [0, 3])
    assert notes() == ""
    mg.apsp(path_of_four, [3, 0, 3])
    assert "vertex order" in notes()
