"""Graphs from dense matrices: which entries are edges, and which matrices are refused."""

import numpy as np
import pytest
from judging import edges_of

import mpigraph as mg

INF = np.inf


@pytest.mark.parametrize(
    ("matrix", "options", "edges"),
    [
        ([[0, 2], [0, 0]], {}, [(0, 1, 2)]),
        ([[0, 2], [0, 0]], {"no_edge": "none"}, [(0, 1, 2), (1, 0, 0)]),
        ([[0, 0], [INF, 3]], {}, [(0, 1, 0), (1, 1, 3)]),
        ([[INF, 0], [1, np.nan]], {}, [(1, 0, 1)]),
        ([[99, 0], [99, 99]], {"no_edge": 99}, [(0, 1, 0)]),
        ([[0, 5], [2, 0]], {"directed": False}, [(0, 1, 2)]),
        ([[False, True], [False, True]], {}, [(0, 1), (1, 1)]),
    ],
)
def test_entries_that_mean_no_edge_are_left_out_and_the_matrix_is_left_alone(matrix, options, edges, comm):
    given = np.array(matrix)
    graph = mg.from_numpy(given if comm.rank == 0 else None, **options)
    assert edges_of(graph) == edges
    np.testing.assert_array_equal(given, matrix)


@pytest.mark.parametrize("matrix", [np.ones((2, 3)), np.ones((2, 2), complex), [[0, -INF], [1, 0]], None])
def test_bad_matrices_are_refused(matrix):
    with pytest.raises(mg.InputError):
        mg.from_numpy(matrix)
