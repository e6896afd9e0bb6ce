"""Generators make the graphs that they name, and the same ones at any rank count."""

import networkx as nx
import numpy as np
import pytest
from judging import edges_of
from mpi4py import MPI
from scipy.spatial import KDTree

import mpigraph as mg
from mpigraph.graph.neighbours import nearest_points
from mpigraph.kernels.hashing import fractions, hashes


def generated(recipe, comm=None):
    return edges_of(mg.read(recipe, comm=comm))


@pytest.mark.parametrize(
    "recipe", ["kronecker:scale=6", "grid:side=7,keep=0.7", "random:n=50,weights=0.5..2.0", "dense:n=9", "dag:n=40"]
)
def test_a_graph_depends_on_the_seed_and_not_on_the_rank_count(recipe):
    edges = generated(recipe)
    assert edges == generated(recipe, MPI.COMM_SELF)
    assert edges != generated(recipe + ",seed=1")


def test_a_grid_is_networkxs_grid():
    assert nx.is_isomorphic(nx.Graph(generated("grid:side=4,weights=none")), nx.grid_2d_graph(4, 4))


def test_a_dag_has_no_cycle():
    assert nx.is_directed_acyclic_graph(nx.DiGraph(generated("dag:n=60,weights=none")))


def test_integer_weights_include_both_ends_of_their_range():
    assert {weight for *_, weight in generated("dense:n=20,weights=-1..2")} == {-1, 0, 1, 2}


def test_a_random_graph_has_nearly_the_degree_asked_for():
    assert 3900 < mg.read("random:n=1000,degree=8").edge_count <= 4000


def test_a_kronecker_graph_has_hubs():
    graph = nx.Graph(generated("kronecker:scale=10,weights=none"))
    degrees = [degree for _, degree in graph.degree]
    assert max(degrees) > 15 * np.mean(degrees)


@pytest.mark.parametrize(
    "recipe", ["grid:side=6,keep=0.7", "kronecker:scale=5", "dag:n=30", "dense:n=7", "neighbours:n=30"]
)
def test_a_shuffled_graph_is_the_same_graph_under_other_ids(recipe):
    plain = generated(recipe)
    shuffled = generated(recipe + ",shuffle=true")
    assert shuffled != plain
    assert shuffled == generated(recipe + ",shuffle=true", MPI.COMM_SELF)
    kind = nx.DiGraph if mg.read(recipe).directed else nx.Graph
    graphs = [kind((u, v, {"weight": weight}) for u, v, weight in edges) for edges in (plain, shuffled)]
    assert nx.is_isomorphic(*graphs, edge_match=dict.__eq__)


@pytest.mark.parametrize(("order", "count"), [(2, 1), (9, 8), (3000, 1), (3000, 7)])
def test_nearest_points_agree_with_a_kd_tree(order, count):
    numbers = np.arange(order)
    x = (numbers + fractions(hashes(3, 2 * numbers))) / order
    y = fractions(hashes(3, 2 * numbers + 1))
    places = np.column_stack([x, y])
    distances, nearest = KDTree(places).query(places, count + 1)  # the nearest to each point is itself
    for points in (range(order), range(order // 2, order // 2 + 1)):
        found, lengths = nearest_points(3, order, points, count)
        np.testing.assert_array_equal(found, nearest[points, 1:])
        np.testing.assert_allclose(lengths, distances[points, 1:])


@pytest.mark.parametrize(("order", "count", "arcs"), [(0, 5, 0), (1, 5, 0), (4, 5, 12), (9, 0, 0), (500, 5, 2500)])
def test_neighbours_has_k_edges_from_each_point(order, count, arcs):
    recipe = f"neighbours:n={order},k={count},directed=true"
    graph = mg.read(recipe)
    assert graph.vertex_count == order
    assert graph.edge_count == arcs
    assert edges_of(graph) == generated(recipe, MPI.COMM_SELF)


@pytest.mark.parametrize(
    "recipe", ["grid", "grid:side=-1", "grid:n=3", "torus:n=3", "dag:n=3,weights=9..1", "dense:n=1e7"]
)
def test_bad_recipes_are_refused(recipe):
    with pytest.raises(mg.InputError):
        mg.read(recipe)


def test_shuffle_takes_true_or_false():
    with pytest.raises(mg.InputError, match="shuffle must be true or false"):
        mg.read("grid:side=3,shuffle=1")
