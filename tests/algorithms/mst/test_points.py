"""Spanning trees and single linkage of points, and the matrix that other commands build of them."""

import numpy as np
import pytest
from cases import Case
from checkpointing import on_root
from judging import damage, rows_of
from matplotlib.figure import Figure
from mpi4py import MPI
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

import mpigraph as mg

SCIPY_METRICS = {"euclidean": "euclidean", "manhattan": "cityblock", "cosine": "cosine"}


def great_circle(one, other):
    """By Vincenty's formula for a sphere, which mpigraph does not use."""
    (lat1, lon1), (lat2, lon2) = np.radians([one, other])
    east = np.cos(lat2) * np.sin(lon2 - lon1)
    north = np.cos(lat1) * np.sin(lat2) - np.sin(lat1) * np.cos(lat2) * np.cos(lon2 - lon1)
    up = np.sin(lat1) * np.sin(lat2) + np.cos(lat1) * np.cos(lat2) * np.cos(lon2 - lon1)
    return 6371.0088 * np.arctan2(np.hypot(east, north), up)


@pytest.mark.grid
@pytest.mark.parametrize("metric", [*SCIPY_METRICS, "haversine"])
@pytest.mark.parametrize("count", [2, 33, 70])
def test_distances_and_linkage_are_scipys(metric, count, any_comm):
    rng = np.random.default_rng(count)
    points = rng.uniform(-1, 1, (count, 2)) * (90, 360) if metric == "haversine" else rng.normal(size=(count, 5))
    distances = pdist(points, SCIPY_METRICS.get(metric, great_circle))
    graph = mg.from_points(points, metric=metric, comm=any_comm)
    tree = mg.mst(graph)
    tree.verify()
    assert "matrix" not in vars(graph)
    np.testing.assert_allclose(any_comm.bcast(tree.linkage()), hierarchy.linkage(distances, "single"), rtol=1e-10)
    np.testing.assert_allclose(any_comm.bcast(mg.to_numpy(graph)), squareform(distances), rtol=1e-10)


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
def test_ties_and_equal_points_give_the_tree_of_their_matrix(metric):
    graph = mg.from_points(np.random.default_rng(1).integers(0, 5, (90, 2)), metric=metric)
    by_prim = mg.mst(graph, method="prim")
    by_prim.verify()
    assert rows_of(by_prim) == rows_of(mg.mst(mg.reweighted(graph, graph.all_edges().weights), method="boruvka"))
    heights = MPI.COMM_WORLD.bcast(by_prim.linkage())
    distances = pdist(np.random.default_rng(1).integers(0, 5, (90, 2)), SCIPY_METRICS[metric])
    assert hierarchy.cophenet(heights) == pytest.approx(hierarchy.cophenet(hierarchy.linkage(distances)))


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_no_square_overflows_or_vanishes(scale):
    weight = mg.mst(mg.from_points(np.array([[0, 0], [3, 4]]) * scale)).summary["weight"]
    assert weight / scale == pytest.approx(5)


@pytest.mark.parametrize("count", [0, 1])
def test_too_few_points_for_an_edge(count):
    tree = mg.mst(mg.from_points(np.ones((count, 3))))
    tree.verify()
    assert MPI.COMM_WORLD.bcast(tree.linkage()).shape == (0, 4)


def test_separate_trees_merge_last():
    forest = mg.mst(Case(4, [(1, 3, 2)], directed=False).graph())
    assert MPI.COMM_WORLD.bcast(forest.linkage()).tolist() == [[1, 3, 2, 2], [0, 4, 4, 3], [2, 5, 4, 4]]
    assert MPI.COMM_WORLD.bcast(forest.linkage(np.inf))[:, 2].tolist() == [2, np.inf, np.inf]
    with pytest.raises(mg.InputError, match="height from 2"):
        forest.linkage(1)


def test_a_forest_of_many_trees_can_be_drawn():
    linkage = MPI.COMM_WORLD.bcast(mg.mst(Case(3000, [(1, 3, 2)], directed=False).graph()).linkage())
    drawn = hierarchy.dendrogram(linkage, ax=Figure().subplots(), no_labels=True)
    assert sorted(drawn["leaves"]) == list(range(3000))
    assert hierarchy.fcluster(linkage, 2, "distance").max() == 2999


@pytest.mark.parametrize("count", [1, 2, 3, 40])
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.uint8])
def test_condensed_distances_are_a_complete_graph(count, dtype, any_comm, folder):
    condensed = pdist(np.random.default_rng(0).integers(3, size=(count, 2)), "cityblock").astype(dtype)
    on_root(lambda: np.save(folder / "pdist.npy", condensed))
    for graph in (mg.from_numpy(condensed, comm=any_comm), mg.read(folder / "pdist.npy", comm=any_comm)):
        assert (graph.directed, graph.edge_count, graph.loop_count) == (False, len(condensed), 0)
        assert np.array_equal(any_comm.bcast(mg.to_numpy(graph)), squareform(condensed))


def test_a_flat_array_of_another_length_is_refused():
    with pytest.raises(mg.InputError, match=r"flat array of 4 .*pdist"):
        mg.from_numpy([1.0, 2, 3, 4])


@pytest.mark.parametrize(
    "changes",
    [{"weight": 0.5}, {"target": 2, "weight": 3.0}, {"source": 1, "target": 2, "weight": 2.0}],
    ids=["a false weight", "a heavier edge", "a cycle"],
)
def test_a_damaged_tree_of_points_is_rejected(changes):
    tree = mg.mst(mg.from_points([[0], [1], [3], [7]]))
    for array, value in changes.items():
        damage(getattr(tree, array), 0, value)
    with pytest.raises(mg.VerificationError):
        tree.verify()


def test_other_commands_refuse_a_matrix_that_does_not_fit(monkeypatch):
    graph = mg.from_points(np.random.default_rng(2).random((3000, 2)))
    monkeypatch.setenv("MPIGRAPH_MEMORY", "4M")
    assert mg.mst(graph).summary["tree_edges"] == 2999
    for solve in (mg.apsp, mg.sssp, mg.components):
        with pytest.raises(mg.InputError, match="3,000 × 3,000 matrix"):
            solve(graph)


@pytest.mark.parametrize(
    ("point", "metric", "message"),
    [
        ([1, np.nan], "euclidean", "not finite"),
        ([np.inf, 1], "manhattan", "not finite"),
        ([0, 0], "cosine", "all zeros"),
        ([90.5, 10], "haversine", "latitude beyond"),
    ],
)
def test_a_faulty_point_is_refused_with_its_row(point, metric, message):
    with pytest.raises(mg.InputError, match=f"row 2 of the points .*{message}"):
        mg.from_points([[1, 2], [3, 4], point], metric=metric)
