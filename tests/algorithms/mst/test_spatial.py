"""The k-d tree's spanning trees are Prim's, and its neighbours are scikit-learn's, with ties in vertex order."""

import numpy as np
import pytest
from judging import assert_damage_is_rejected, edges_of, rows_of
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform
from sklearn.neighbors import NearestNeighbors

import mpigraph as mg
from mpigraph.graph.points import EARTH_RADIUS, METRICS
from mpigraph.parallel.memory import limited

SHAPES = {
    "uniform": lambda rng: rng.uniform(-80, 80, (330, 2)),
    "few": lambda rng: rng.uniform(1, 80, (7, 2)),
    "repeated": lambda rng: rng.integers(1, 4, (200, 2)),
    "lattice": lambda rng: rng.permutation(np.indices((16, 16)).reshape(2, -1).T) + 1,
    "line": lambda rng: np.outer(rng.integers(1, 4000, 300) / 100, [1, 2]),
    "clusters": lambda rng: rng.uniform(1, 80, (9, 2))[rng.integers(9, size=400)] + rng.normal(size=(400, 2)) / 99,
    "poles and date line": lambda rng: (
        rng.choice([-90, -89.9, 1, 89.9, 90], (150, 1)) * [1, 0]
        + rng.choice([-180, -179.9, 179.9, 180, 7], (150, 1)) * [0, 1]
    ),
}


def assert_trees_agree(graph, samples):
    by_prim = mg.mst(graph, method="prim", min_samples=samples)
    by_prim.verify()
    assert rows_of(mg.mst(graph, method="boruvka", min_samples=samples)) == rows_of(by_prim)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("shape", SHAPES)
def test_boruvka_gives_prims_tree(shape, metric):
    graph = mg.from_points(SHAPES[shape](np.random.default_rng(0)), metric=metric)
    for samples in (None, 2, 5, min(25, graph.vertex_count)):
        assert_trees_agree(graph, samples)
    assert "matrix" not in vars(graph)


@pytest.mark.parametrize(("count", "dimensions"), [(1, 2), (2, 1), (33, 1), (300, 3), (700, 5), (2100, 8), (100, 40)])
def test_any_size_on_any_ranks(count, dimensions, any_comm):
    graph = mg.from_points(np.random.default_rng(count).normal(size=(count, dimensions)), comm=any_comm)
    for samples in (1, min(4, count)):
        assert_trees_agree(graph, samples)


@pytest.mark.parametrize("kind", ["EUC_2D", "CEIL_2D", "ATT", "GEO", "MAN_2D"])
def test_tsplibs_rounded_distances(kind, write):
    cities = np.random.default_rng(1).uniform(0, 0.3 if kind == "GEO" else 25, (200, 2))
    lines = "".join(f"{number} {x:.3f} {y:.3f}\n" for number, (x, y) in enumerate(cities, 1))
    path = write("c.tsp", f"TYPE: TSP\nDIMENSION: 200\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{lines}EOF\n")
    assert_trees_agree(mg.read(path), None)
    assert edges_of(mg.read(path, points=True, radius=3)) == [edge for edge in edges_of(mg.read(path)) if edge[2] <= 3]


def test_mutual_reachability_is_hdbscans(comm):
    points = np.random.default_rng(2).normal(size=(600, 2))
    cores = NearestNeighbors(n_neighbors=6).fit(points).kneighbors(points)[0][:, -1]
    reachability = squareform(np.maximum(squareform(pdist(points)), np.maximum.outer(cores, cores)), checks=False)
    tree = mg.mst(mg.from_points(points), min_samples=6)
    assert tree.summary["method"] == "boruvka"
    assert comm.bcast(tree.linkage())[:, 2] == pytest.approx(hierarchy.linkage(reachability)[:, 2])
    assert_damage_is_rejected(tree, "weight", {3: 1e-3})


@pytest.mark.parametrize(
    ("metric", "dimensions"), [*((metric, 2) for metric in METRICS), ("euclidean", 30), ("cosine", 30)]
)
@pytest.mark.parametrize("nearness", ["neighbours", "radius"])
def test_near_points_are_scikit_learns(metric, dimensions, nearness, any_comm):
    points = np.random.default_rng(3).uniform(-90, 90, (260, dimensions)) * np.r_[1, np.full(dimensions - 1, 2)]
    scale = EARTH_RADIUS if metric == "haversine" else 1
    oracle = NearestNeighbors(metric=metric).fit(np.radians(points) if metric == "haversine" else points)
    matrix = oracle.kneighbors_graph(n_neighbors=6, mode="distance")
    options = {"neighbours": 6}
    if nearness == "radius":
        options = {"radius": 1.001 * scale * np.median(matrix.data)}
        matrix = oracle.radius_neighbors_graph(radius=options["radius"] / scale, mode="distance")
    graph = mg.from_points(points, metric=metric, comm=any_comm, **options)
    found = any_comm.bcast(mg.to_scipy(graph)).toarray()
    np.testing.assert_allclose(found, scale * matrix.maximum(matrix.T).toarray(), rtol=1e-5)
    assert graph.merged_edges == 0


@pytest.mark.parametrize("shape", ["repeated", "lattice", "few", "poles and date line"])
@pytest.mark.parametrize("count", [1, 5, 40])
def test_equally_near_points_go_in_vertex_order(shape, count, comm):
    points = SHAPES[shape](np.random.default_rng(4))
    metric = "haversine" if shape.startswith("poles") else "euclidean"
    distances = comm.bcast(mg.to_numpy(mg.from_points(points, metric=metric)))
    np.fill_diagonal(distances, np.inf)
    nearest = np.argsort(distances, kind="stable")[:, : min(count, len(points) - 1)]
    expected = {(min(u, v), max(u, v), distances[u, v]) for u, row in enumerate(nearest.tolist()) for v in row}
    assert edges_of(mg.from_points(points, metric=metric, neighbours=count)) == sorted(expected)


def test_a_distance_that_is_the_radius_as_written_is_within_it():
    assert mg.from_points(np.arange(50)[:, None] / 10, radius=0.1).edge_count == 49
    assert edges_of(mg.from_points([[1], [2], [1]], radius=0)) == [(0, 2, 0)]
    assert mg.from_points(np.empty((0, 2)), radius=1).edge_count == mg.from_points([[5]], neighbours=3).edge_count == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"radius": 9}, r"about [0-9,]+ edges.* needs .*smaller radius"),
        ({"neighbours": 2000}, "2,000 neighbours.* needs .*fewer"),
        ({"radius": 1, "neighbours": 1}, "Leave out one"),
        ({"radius": float("nan")}, "--radius cannot be"),
        ({"neighbours": 0}, "--neighbours cannot be"),
    ],
)
def test_graphs_that_are_refused(options, message):
    with limited("9M"), pytest.raises(mg.InputError, match=message):
        mg.from_points(np.random.default_rng(5).random((3000, 2)), **options)


@pytest.mark.parametrize("method", ["prim", "boruvka"])
def test_stored_distances_give_the_points_own_tree(method):
    points = np.random.default_rng(6).integers(0, 30, (90, 2))
    tree = mg.mst(mg.from_numpy(pdist(points)), method=method, min_samples=5)
    tree.verify()
    assert rows_of(tree) == rows_of(mg.mst(mg.from_points(points), min_samples=5))


def test_options_that_need_points():
    with pytest.raises(mg.InputError, match="--radius is for points"):
        mg.read("grid:side=3", radius=1)
    with pytest.raises(mg.InputError, match="from 1 to the 2 vertices"):
        mg.mst(mg.from_points([[1], [2]]), min_samples=3)
