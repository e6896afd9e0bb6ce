"""A matrix's marks for no edge, and its labels, are checked against all of its entries."""

import numpy as np
import pytest
from judging import edges_of, possible_readings
from sample_files import saved

import mpigraph as mg
from mpigraph.readings import titles

PATH = [(0, 1, 5), (1, 2, 3), (2, 3, 2)]


def path_matrix(mark, dtype=np.int64):
    matrix = np.full((4, 4), mark, dtype)
    np.fill_diagonal(matrix, 0)
    for source, target, weight in PATH:
        matrix[source, target] = weight
    return matrix


@pytest.mark.parametrize(
    ("mark", "dtype"),
    [
        *[(mark, np.int64) for mark in (-1, -9999, 999, 99999, 10**9, 2**31 - 1, 123456)],
        (1e20, np.float32),
        (np.finfo(np.float64).max, np.float64),
    ],
)
def test_an_extreme_value_that_fills_a_matrix_may_be_no_edge_or_a_weight(mark, dtype, write):
    matrix = path_matrix(mark, dtype)
    for read, given in (mg.read, write("m.npy", saved(np.save, matrix))), (mg.from_numpy, matrix):
        (_, without), (_, with_all) = possible_readings(read, given)
        assert (without, len(with_all)) == (PATH, 12)


@pytest.mark.parametrize("dtype", [np.int8, np.uint8, np.int16, np.int32, np.uint32, np.int64])
def test_the_largest_integer_of_its_type_is_no_edge(dtype):
    assert edges_of(mg.from_numpy(path_matrix(np.iinfo(dtype).max, dtype))) == PATH


def test_one_blank_among_zeros_leaves_the_zeros_in_doubt(write):
    path = write("m.csv", "0,5,0,0\n0,0,3,0\n0,0,0,2\n0,0,,0\n")
    (_, without), (_, with_zeros) = possible_readings(mg.read, path)
    assert (without, len(with_zeros)) == (PATH, 11)


def test_a_small_square_with_a_blank_diagonal_is_a_matrix(write):
    path = write("m", "0 1 0\n0 0 3\n0 0 0\n")
    assert edges_of(mg.read(path)) == [(0, 1, 1), (1, 2, 3)]
    assert edges_of(mg.read(path, format="edges")) == [(0, 0, 0), (0, 1, 0)]


def test_points_that_coincide_keep_their_distance_of_zero():
    places = np.array([0, 0, 3, 7, 12, 20, 33, 54])
    assert edges_of(mg.from_numpy(abs(places[:, None] - places)))[0] == (0, 1, 0)


@pytest.mark.parametrize(
    "matrix",
    [
        np.random.default_rng(1).integers(1, 1001, (40, 40)),
        np.random.default_rng(1).integers(-5, 0, (9, 9)),
        np.ones((5, 5)),
        np.eye(5, k=1, dtype=bool),
        path_matrix(np.inf, float),
        np.where(np.eye(4, k=-3), -1, path_matrix(np.inf, float)),
    ],
)
def test_a_plain_matrix_keeps_all_its_entries(matrix):
    is_edge = np.isfinite(matrix) & (matrix != 0) & ~np.eye(len(matrix), dtype=bool)
    assert mg.from_numpy(matrix).edge_count == is_edge.sum()


SHUFFLED = [(10, 20, 1), (10, 30, 9), (20, 10, 8), (20, 30, 2), (30, 10, 4), (30, 20, 7)]
TOWNS = [("New York", "7 Oaks", 4), ("7 Oaks", "Ely", 6)]


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        (",30,10,20\n10,9,0,1\n20,2,8,0\n30,0,4,7\n", SHUFFLED),
        ("zone,30,10,20\n10,9,0,1\n20,2,8,0\n30,0,4,7\n", SHUFFLED),
        ("from,b,c,d\na,7,,\nb,,10,15\nc,,,11\n", [("a", "b", 7), ("b", "c", 10), ("b", "d", 15), ("c", "d", 11)]),
        (",p,q,r,s,t\na,1,0,0,0,2\nb,0,0,3,0,0\n", [("a", "p", 1), ("a", "t", 2), ("b", "r", 3)]),
        (",Ely,New.York,X7.Oaks\nNew York,NA,NA,4\n7 Oaks,6,NA,NA\nEly,NA,NA,NA\n", TOWNS),
        (",NY,7O,E\nNew York,0,4,0\n7 Oaks,0,0,6\nEly,0,0,0\n", TOWNS),
    ],
    ids=["shuffled", "with a corner", "shifted", "two sides", "respelt by R", "shortened"],
)
def test_columns_are_matched_with_rows_by_label(content, edges, write, chunks, any_comm):
    assert edges_of(mg.read(write("m.csv", content), comm=any_comm)) == edges


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",0,0,1,2\n0,0,5,9,9\n0,5,0,1,1\n1,9,1,0,8\n2,9,1,8,0\n", "twice"),
        (",a,b,c,d\na,0,1,1,1\nb,1,0,1,1\n", "ends after 2 rows"),
        ("c,b,a,\n4,1,0,a\n3,0,1,b\n0,3,4,c\n", "labels in column 4"),
        (",a,b\na,0,1.5\nb,2,\nTotal,2,1.5\n", "'Total' holds the totals"),
        (",a,b,All\na,0,1,1\nb,2,0,2\nAll,2,1,3\n", "'All' holds the totals"),
    ],
)
def test_labels_that_do_not_fit_the_entries_are_refused(content, message, write):
    with pytest.raises(mg.InputError, match=message):
        mg.read(write("m.csv", content))


def test_a_small_cross_table_is_refused_with_the_option_that_reads_it(write):
    path = write("trips.csv", "origin,A,B\nX,1,2\nY,3,4\nZ,,6\n")
    with pytest.raises(mg.InputError, match="--format matrix"):
        mg.read(path)
    edges = [("X", "A", 1), ("X", "B", 2), ("Y", "A", 3), ("Y", "B", 4), ("Z", "B", 6)]
    assert sorted(edges_of(mg.read(path, format="matrix"))) == edges


def test_a_title_above_numeric_labels_is_skipped(write):
    path = write("m.csv", "Trips,,,\n,,,\n,3,1,2\n1,0,0,4\n2,6,0,0\n3,0,0,0\n")
    assert edges_of(mg.read(path)) == [(1, 2, 4), (2, 3, 6)]


def test_a_vertex_may_be_called_total(write):
    assert edges_of(mg.read(write("m.csv", ",BP,Total\nBP,0,3\nTotal,4,0\n"))) == [
        ("BP", "Total", 3),
        ("Total", "BP", 4),
    ]


def test_a_pivot_table_of_ids_has_labels(write):
    text = ",3,4,5\n1,10,20,30\n2,40,50,60\n3,70,80,90\n"
    graph = mg.read(write("pivot.csv", text))
    assert (graph.vertex_count, mg.sssp(graph, 2).distance_of(5)) == (5, 60)
    titled = write("titled.csv", "origin" + text)
    with pytest.raises(mg.InputError, match=r"a word and then numbers.*--format matrix"):
        mg.read(titled)
    assert mg.sssp(mg.read(titled, format="matrix"), 2).distance_of(5) == 60


def test_a_spreadsheets_title_may_stand_right_above_numbers(write):
    graph = mg.read(write("m.csv", "Morning peak,,,\n0,5,0,0\n0,0,3,0\n0,0,0,2\n0,0,0,0\n"))
    assert edges_of(graph) == PATH


def test_labels_are_not_compared_in_pairs(monkeypatch):
    seen = []
    words_of = titles.words_of
    monkeypatch.setattr(titles, "words_of", lambda title: seen.append(title) or words_of(title))
    assert titles.titled_ends([f"Town {number}" for number in range(500)])[0] == [(0, 1)]
    assert len(seen) < 30 * 500
