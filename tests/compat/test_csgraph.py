"""`mpigraph.csgraph` beside SciPy, on random graphs in each form that SciPy takes."""

import inspect

import numpy as np
import pytest
import scipy
from scipy import sparse
from scipy.sparse import csgraph as theirs

from mpigraph import csgraph as ours

NAMES = [name for name in theirs.__all__ if getattr(ours, name) is not getattr(theirs, name)]
SCIPY_VERSION = tuple(map(int, scipy.__version__.split(".")[:2]))


def random_graph(order=40, degree=2.5, seed=0):
    """No two paths are equally long, so SciPy's predecessors are the only right ones.

    Sums of these weights are exact. Where they round, SciPy's undirected Bellman-Ford sees negative cycles.
    """
    random = np.random.default_rng(seed)
    matrix = random.integers(2**20, 2**23, (order, order)) / 2**20 * (random.random((order, order)) < degree / order)
    np.fill_diagonal(matrix, 0)
    return matrix


def untidy(matrix):
    """Lists in any order, with self loops, and with a heavier copy of some edges."""
    rows, columns = np.nonzero(matrix + np.eye(len(matrix)))
    weights = np.where(rows == columns, 1, matrix[rows, columns])
    rows, columns, weights = np.r_[rows, rows[::3]], np.r_[columns, columns[::3]], np.r_[weights, weights[::3] + 1]
    order = np.lexsort((np.random.default_rng(1).random(len(rows)), rows))
    offsets = np.searchsorted(rows[order], np.arange(len(matrix) + 1))
    return sparse.csr_array((weights[order], columns[order].astype(np.int32), offsets.astype(np.int32)), matrix.shape)


FORMS = {
    "dense": lambda matrix: matrix,
    "with inf and nan": lambda matrix: np.where(matrix == 0, np.resize([0, np.inf, np.nan], matrix.shape), matrix),
    "masked": lambda matrix: np.ma.masked_equal(matrix, 0),
    "csr": sparse.csr_array,
    "csc matrix": sparse.csc_matrix,
    "untidy": untidy,
}


def assert_same(found, expected):
    assert type(found) is type(expected) or (SCIPY_VERSION < (1, 15) and sparse.issparse(found))  # always a matrix then
    if isinstance(expected, tuple):
        for pair in zip(found, expected, strict=True):
            assert_same(*pair)
    elif sparse.issparse(expected):
        assert found.nnz == expected.nnz
        assert_same(found.toarray(), expected.toarray())
    elif isinstance(expected, np.ndarray):
        assert (found.dtype, found.shape) == (expected.dtype, expected.shape)
        np.testing.assert_allclose(found, expected, rtol=1e-12, atol=1e-12)
    else:
        assert found == expected


def compare(name, graph, *arguments, workers=1, **keywords):
    before = graph.copy()
    found = getattr(ours, name)(graph, *arguments, workers=workers, **keywords)
    assert_same(graph, before) if sparse.issparse(graph) else np.testing.assert_array_equal(graph, before)
    assert_same(found, getattr(theirs, name)(before, *arguments, **keywords))


def test_the_names_and_their_arguments_are_scipys():
    assert len(NAMES) == 11
    assert set(theirs.__all__) <= set(dir(ours))
    for name in NAMES:
        documented = getattr(theirs, name).__doc__.partition("(")[2].partition(")")[0]
        expected = [part.partition("=")[0].strip() for part in documented.split(",")]
        assert list(inspect.signature(getattr(ours, name)).parameters)[: len(expected)] == expected


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.floors
def test_all_pairs(form, directed):
    graph = FORMS[form](random_graph())
    for name in ("shortest_path", "dijkstra", "floyd_warshall", "bellman_ford", "johnson"):
        compare(name, graph, directed=directed, return_predecessors=True)
        compare(name, graph, directed=directed, unweighted=True)


@pytest.mark.parametrize("indices", [7, -1, [3], [5, 2, 5, -38], [[1, 2], [9, 0]], [], range(39, 5, -1)], ids=str)
@pytest.mark.parametrize("form", ["dense", "csr", "untidy"])
@pytest.mark.floors
def test_indices_limits_and_the_nearest_source(form, indices):
    graph = FORMS[form](random_graph())
    for directed in (True, False):
        for limit in (0, 2, 12, np.inf):
            for min_only in (False, True):
                compare("dijkstra", graph, directed, indices, True, limit=limit, min_only=min_only)
                compare("dijkstra", graph, directed, indices, False, True, limit=limit, min_only=min_only)
        compare("bellman_ford", graph, directed, indices, True)
        compare("johnson", graph, directed, indices, True)


def test_negative_weights():
    heights = np.random.default_rng(3).integers(0, 20, 40)
    graph = sparse.coo_array(random_graph())
    graph.data += heights[graph.row] - heights[graph.col]
    for name in ("shortest_path", "floyd_warshall", "bellman_ford", "johnson"):
        compare(name, graph.tocsr(), return_predecessors=True)
    expected = theirs.johnson(graph.tocsr(), indices=3)
    with pytest.warns(UserWarning, match="negative weights"):
        assert_same(ours.dijkstra(graph, indices=3, limit=9), np.where(expected > 9, np.inf, expected))


def test_only_bellman_ford_overlooks_a_negative_cycle_that_no_source_reaches():
    graph = np.array([[0, 0, 0], [1, 0, 1], [0, -2, 0]])
    compare("bellman_ford", graph, indices=0)
    for function, source in [(ours.johnson, 0), (ours.shortest_path, 0), (ours.bellman_ford, 1)]:
        with pytest.raises(theirs.NegativeCycleError):
            function(graph, indices=source)


def test_floyd_ignores_the_diagonal():
    graph = np.array([[-1.0, 2], [3, 5]])
    compare("floyd_warshall", graph)
    compare("floyd_warshall", sparse.csr_array(graph))


def test_stored_zeros_and_infinities():
    graph = sparse.csr_array(([0, np.inf, 2, np.nan], ([0, 1, 2, 3], [1, 2, 3, 4])), (5, 5))
    for name in ("dijkstra", "johnson", "floyd_warshall", "connected_components", "minimum_spanning_tree"):
        compare(name, graph)
    compare("dijkstra", graph, unweighted=True)
    compare("breadth_first_tree", graph, 0)


def test_the_edges_that_scipy_loses_are_kept():
    assert ours.dijkstra(np.array([[0, 1e-9], [0, 0]]))[0, 1] == 1e-9
    assert ours.floyd_warshall(np.ma.masked_equal([[9, 0], [9, 9]], 9))[0, 1] == 0
    zero_edge = sparse.csr_array(([0.0], ([0], [1])), (2, 2))
    assert ours.breadth_first_tree(zero_edge, 0, directed=False).data.tolist() == [0]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.floors
def test_components_trees_and_traversals(form, seed):
    graph = FORMS[form](random_graph(degree=1 + seed / 2, seed=seed))
    compare("connected_components", graph)
    compare("connected_components", graph, False, "strong", False)
    compare("minimum_spanning_tree", graph)
    for directed in (True, False):
        for kind in ("breadth", "depth"):
            compare(f"{kind}_first_order", graph, seed, directed)
            if form != "untidy":  # whose repeated entries SciPy adds up here, and nowhere else
                compare(f"{kind}_first_tree", graph, seed, directed)


@pytest.mark.parametrize("seed", range(12))
def test_strong_components_are_numbered_so_that_no_edge_rises(seed):
    graph = sparse.csr_array(random_graph(degree=1.5, seed=seed))
    count, labels = ours.connected_components(graph, connection="strong")
    expected_count, expected = theirs.connected_components(graph, connection="strong")
    assert count == expected_count == len(set(zip(labels, expected, strict=True)))
    tails, heads = graph.nonzero()
    assert (labels[tails] >= labels[heads]).all()
    if SCIPY_VERSION <= (1, 17):
        assert_same(labels, expected)


def test_ties_in_a_symmetric_spanning_tree_fall_as_in_scipy():
    matrix = np.ceil(random_graph(degree=6) / 3)
    compare("minimum_spanning_tree", sparse.csr_array(np.maximum(matrix, matrix.T)))


@pytest.mark.parametrize("graph", [np.zeros((0, 0)), np.zeros((1, 1)), sparse.csr_array((3, 3))], ids=repr)
@pytest.mark.floors
def test_graphs_without_edges(graph):
    for name in ("shortest_path", "floyd_warshall", "bellman_ford", "johnson", "dijkstra"):
        order = graph.shape[0]
        assert_same(getattr(ours, name)(graph), np.where(np.eye(order), 0, np.inf))
    assert ours.connected_components(graph)[0] == ours.connected_components(graph, connection="strong")[0] == order
    assert_same(ours.minimum_spanning_tree(graph), sparse.csr_array(graph.shape))


@pytest.mark.parametrize("start", [3.0, np.float32(3)])
def test_a_traversal_may_start_from_a_whole_float(start):
    graph = random_graph()
    np.testing.assert_equal(ours.breadth_first_order(graph, start), theirs.breadth_first_order(graph, 3))


def test_bad_arguments_are_value_errors():
    square = np.ones((3, 3))
    damaged = sparse.csr_array(square)
    damaged.indices[0] = 3
    for call, message in [
        (lambda: ours.dijkstra(np.ones((2, 3))), "square"),
        (lambda: ours.dijkstra(square, indices=[3]), "out of range"),
        (lambda: ours.johnson(square, indices=-4), "out of range"),
        (lambda: ours.dijkstra(square, limit=-1), "limit"),
        (lambda: ours.dijkstra(square, workers=0), "workers cannot be 0"),
        (lambda: ours.dijkstra(sparse.csr_array(square * -np.inf)), "-inf"),
        (lambda: ours.shortest_path(square, "X"), "unrecognized"),
        (lambda: ours.connected_components(square, connection="both"), "weak"),
        (lambda: ours.depth_first_order(square, 3), "i_start"),
        (lambda: ours.breadth_first_order(damaged, 0), "indices or indptr"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


@pytest.mark.parametrize("dtype", [np.int32, np.float32])
def test_other_types_are_sorted_and_their_repeats_added_as_scipy_does(dtype):
    matrix = untidy(np.ceil(random_graph()))
    graph = sparse.csr_array((matrix.data.astype(dtype), matrix.indices, matrix.indptr), matrix.shape)
    for name, *arguments in [("dijkstra",), ("breadth_first_order", 3), ("depth_first_tree", 3)]:
        assert_same(getattr(ours, name)(graph, *arguments), getattr(theirs, name)(graph.copy(), *arguments))
    assert np.array_equal(graph.indices, matrix.indices)


@pytest.mark.parametrize("form", [sparse.csr_array, np.asarray])
@pytest.mark.parametrize("options", [{}, {"indices": 0}, {"indices": [0, 40], "min_only": True}, {"directed": False}])
def test_a_limit_on_which_paths_end_reaches_exactly_scipys_pairs(form, options):
    line = np.eye(14, k=1) + np.eye(14, k=-1)
    grid = form(0.1 * (np.kron(line, np.eye(14)) + np.kron(np.eye(14), line)))
    for limit in (0.3, 0.8, 1.5):
        expected = theirs.dijkstra(grid, limit=limit, **options)
        distances, predecessors, *_ = ours.dijkstra(grid, limit=limit, return_predecessors=True, **options)
        np.testing.assert_allclose(distances, expected)
        np.testing.assert_array_equal(predecessors >= 0, np.isfinite(expected) & (expected > 0))
