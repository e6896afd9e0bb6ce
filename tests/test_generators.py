import networkx as nx
import numpy as np
import pytest
from cases import edges_of
from mpi4py import MPI
from scipy.spatial import KDTree

import mpigraph as mg
from mpigraph.graph.neighbours import nearest_points
from mpigraph.kernels.hashing import fractions, hashes, shuffled


@pytest.mark.parametrize("size", [1, 2, 3, 16, 17, 1000])
def test_shuffling_is_a_permutation(size):
    assert sorted(shuffled(5, size, np.arange(size))) == list(range(size))


@pytest.mark.parametrize(
    "recipe", ["grid:side=6,keep=0.7", "kronecker:scale=5", "dag:n=30", "dense:n=7", "neighbours:n=30"]
)
def test_a_shuffled_graph_is_the_same_graph_under_other_ids(recipe):
    plain, mixed = edges_of(mg.read(recipe)), edges_of(mg.read(recipe + ",shuffle=true"))
    assert mixed != plain
    assert mixed == edges_of(mg.read(recipe + ",shuffle=true", comm=MPI.COMM_SELF))
    kind = nx.DiGraph if mg.read(recipe).directed else nx.Graph
    graphs = [kind((u, v, {"weight": w}) for u, v, w in edges) for edges in (plain, mixed)]
    assert nx.is_isomorphic(*graphs, edge_match=dict.__eq__)


@pytest.mark.parametrize(("order", "count"), [(2, 1), (9, 8), (3000, 1), (3000, 7)])
def test_nearest_points_agree_with_a_kd_tree(order, count):
    numbers = np.arange(order)
    places = np.column_stack(
        [(numbers + fractions(hashes(3, 2 * numbers))) / order, fractions(hashes(3, 2 * numbers + 1))]
    )
    distances, nearest = KDTree(places).query(places, count + 1)
    for points in (range(order), range(order // 2, order // 2 + 1)):
        found, lengths = nearest_points(3, order, points, count)
        np.testing.assert_array_equal(found, nearest[points, 1:])
        np.testing.assert_allclose(lengths, distances[points, 1:])


@pytest.mark.parametrize(("order", "count", "arcs"), [(0, 5, 0), (1, 5, 0), (4, 5, 12), (9, 0, 0), (500, 5, 2500)])
def test_neighbours_has_k_edges_from_each_point(order, count, arcs):
    recipe = f"neighbours:n={order},k={count},directed=true"
    graph = mg.read(recipe)
    assert (graph.vertex_count, graph.edge_count) == (order, arcs)
    assert edges_of(graph) == edges_of(mg.read(recipe, comm=MPI.COMM_SELF))


def test_shuffle_takes_true_or_false():
    with pytest.raises(mg.InputError, match="shuffle must be true or false"):
        mg.read("grid:side=3,shuffle=1")
