"""A matrix of which each rank gives its own rows."""

import numpy as np
import pytest
from cases import Case
from judging import edges_of

import mpigraph as mg


@pytest.mark.grid
@pytest.mark.parametrize("seed", range(4))
def test_any_shares_make_the_graph_of_the_whole_matrix(seed, any_comm):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(0, 4, (7, 7)).astype([np.int16, np.float32][seed % 2])
    original = matrix.copy()
    mine = np.split(matrix, np.sort(rng.choice([0, 0, 2, 7], any_comm.size - 1)))[any_comm.rank]
    options = {"directed": seed < 2, "comm": any_comm}
    graph = mg.from_rows(mine if len(mine) else [None, [], mine][seed % 3], **options)
    assert edges_of(graph) == edges_of(mg.from_numpy(original, **options))
    assert (matrix == original).all()


@pytest.mark.parametrize("dtype", ["float64", "uint8", "int32", "uint64"])
def test_distances_can_be_fed_back(dtype, write, any_comm):
    distance = mg.apsp(mg.read(write("g", "a b 0\nb c 3\n"), comm=any_comm), dtype=dtype).distance
    assert edges_of(mg.from_rows(distance)) == [("a", "b", 0), ("a", "c", 3), ("b", "c", 3)]


def test_zeros_stay_edges_among_distances_that_are_all_finite():
    distance = mg.apsp(Case(3, [(0, 1, 0), (1, 2, 4)], directed=False).graph()).distance
    assert mg.mst(mg.from_rows(distance)).summary["weight"] == 4


@pytest.mark.parametrize("block", [np.ones((3, 2)), np.ones(3), [["a"]]])
def test_rows_that_make_no_square_are_refused(block, comm):
    with pytest.raises(mg.InputError):
        mg.from_rows(block if comm.rank == comm.size - 1 else None)
