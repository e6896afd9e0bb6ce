import networkx as nx
import numpy as np
import pytest
from cases import edges_of, listed
from mpi4py import MPI

import mpigraph as mg

INF = np.inf


def on_last_rank(comm, *columns):
    return columns if comm.rank == comm.size - 1 else [[] for _ in columns]


@pytest.mark.parametrize("names", [[5, 6, 7], [-4, 0, 900], [-(2**63), 7, 2**63 - 1], ["B", "a", "é"]])
def test_names_sort_and_come_back(names, any_comm):
    a, b, c = names
    graph = mg.from_edges(*on_last_rank(any_comm, [c, b], [b, a]), comm=any_comm)
    assert graph.vertices.allgather().tolist() == names
    assert mg.bfs(graph, c).path(a) == [c, b, a]


@pytest.mark.parametrize("spell", [lambda i: i * 10**12 - 7, lambda i: f"v{i}"])
def test_many_scattered_names(spell, comm):
    pairs = [(spell(i), spell(i * 7 % 1000)) for i in range(1000)]
    graph = mg.from_edges(*zip(*pairs[comm.rank :: comm.size], strict=True))
    assert edges_of(graph) == sorted(pairs)
    assert graph.names.blocks.count < 1000 / comm.size * 1.5


@pytest.mark.parametrize(("rule", "weight", "loop"), [("min", 1, 2), ("max", 5, 4), ("sum", 9, 6)])
def test_parallel_edges(rule, weight, loop, comm):
    columns = on_last_rank(comm, [0, 0, 1, 1, 1], [1, 1, 0, 1, 1], [3, 5, 1, 2, 4])
    graph = mg.from_edges(*columns, directed=False, duplicates=rule)
    assert (edges_of(graph), graph.edge_count) == ([(0, 1, weight), (1, 1, loop)], 1)


def test_float_sums_do_not_depend_on_order(comm):
    for weights in ([0.1, 0.2, 0.3], [0.3, 0.2, 0.1]):
        graph = mg.from_edges(*on_last_rank(comm, [0] * 3, [1] * 3, weights), duplicates="sum")
        assert edges_of(graph) == [(0, 1, 0.1 + 0.2 + 0.3)]


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        (([0], [1, 2]), {}, "different lengths"),
        (([0], [1], [np.nan]), {}, "nan at index 0"),
        (([0], [1], ["heavy"]), {}, "not real numbers"),
        (([0, 0], [1, 2], [2**63, -1]), {}, "64 bits"),
        (([0], [1], [2**63 - 1]), {}, "Scale the weights"),
        (([0.5], [1]), {}, "no vertex names"),
        (([None], ["a"]), {}, "missing"),
        (([[0]], [[1]]), {}, "flat"),
        (([0], [5]), {"vertices": 3}, "declares 0 to 2"),
        (([0, 0], [1, 1], [2**62, 2**62]), {"duplicates": "sum"}, "overflows"),
        (([0], [1]), {"duplicates": "mean"}, "min, max or sum"),
    ],
)
def test_bad_edges_on_one_rank_are_refused_on_all(columns, options, message, comm):
    with pytest.raises(mg.InputError, match=message):
        mg.from_edges(*on_last_rank(comm, *columns), **options)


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
def test_no_edge_in_a_matrix(matrix, options, edges, comm):
    given = np.array(matrix)
    assert edges_of(mg.from_numpy(given if comm.rank == 0 else None, **options)) == edges
    np.testing.assert_array_equal(given, matrix)


@pytest.mark.parametrize("matrix", [np.ones((2, 3)), np.ones((2, 2), complex), [[0, -INF], [1, 0]], None])
def test_bad_matrices(matrix):
    with pytest.raises(mg.InputError):
        mg.from_numpy(matrix)


@pytest.mark.parametrize(
    "recipe", ["kronecker:scale=6", "grid:side=7,keep=0.7", "random:n=50,weights=0.5..2.0", "dense:n=9", "dag:n=40"]
)
def test_generators_are_the_same_at_any_rank_count(recipe):
    edges = edges_of(mg.read(recipe))
    assert edges == edges_of(mg.read(recipe, comm=MPI.COMM_SELF))
    assert edges != edges_of(mg.read(recipe + ",seed=1"))


def test_generators_make_what_they_name():
    assert nx.is_isomorphic(nx.Graph(edges_of(mg.read("grid:side=4,weights=none"))), nx.grid_2d_graph(4, 4))
    assert nx.is_directed_acyclic_graph(nx.DiGraph(edges_of(mg.read("dag:n=60,weights=none"))))
    assert {w for *_, w in edges_of(mg.read("dense:n=20,weights=-1..2"))} == {-1, 0, 1, 2}
    assert 3900 < mg.read("random:n=1000,degree=8").edge_count <= 4000
    degrees = [degree for _, degree in nx.Graph(edges_of(mg.read("kronecker:scale=10,weights=none"))).degree]
    assert max(degrees) > 15 * np.mean(degrees)


@pytest.mark.parametrize(
    "recipe", ["grid", "grid:side=-1", "grid:n=3", "torus:n=3", "dag:n=3,weights=9..1", "dense:n=1e7"]
)
def test_bad_recipes(recipe):
    with pytest.raises(mg.InputError):
        mg.read(recipe)


def test_distributed_arrays(comm):
    distance = mg.bfs(mg.read("grid:side=2")).distance
    assert distance.local.tolist() == listed(distance)[distance.start : distance.stop]
    assert (distance.gather() is None) == (comm.rank > 0)
    with pytest.raises(TypeError, match="gather"):
        np.asarray(distance)
