"""The vectorised ways to predecessors and to a proof agree with the searches that they stand in for."""

import numpy as np
import pytest
from mpi4py import MPI

import mpigraph as mg
from mpigraph.algorithms.apsp.verify_in_lanes import are_proven
from mpigraph.arrays import infinity

RECIPES = [
    "grid:side=20,keep=0.7,weights=1..30",
    "grid:side=20,keep=0.8,weights=0..30,shuffle=true",
    "grid:side=12,weights=none",
    "neighbours:n=300,directed=true",
    "random:n=300,degree=3,weights=0..9,directed=true",
    "grid:side=16,keep=0.8,weights=0.5..9.5",
]


@pytest.mark.parametrize("recipe", RECIPES)
@pytest.mark.parametrize("vertices_for_a_step", [1e-3, 2], ids=["patient", "usual"])
def test_predecessors_in_lanes_are_those_of_the_search(recipe, vertices_for_a_step, monkeypatch):
    graph = mg.read(recipe)
    monkeypatch.setattr("mpigraph.algorithms.apsp.rows.predecessors_in_lanes._VERTICES_FOR_A_STEP", vertices_for_a_step)
    in_lanes = mg.apsp(graph, predecessors=True, verify=True).predecessor.local
    monkeypatch.setattr("mpigraph.algorithms.apsp.rows.predecessors._MOST_DEGREE_FOR_LANES", 0)
    np.testing.assert_array_equal(in_lanes, mg.apsp(graph, predecessors=True).predecessor.local)


@pytest.mark.parametrize("recipe", [*RECIPES, "dense:n=70,weights=0..40", "dense:n=70,weights=0.0..1.0"])
def test_the_quick_proof_accepts_right_rows_and_no_wrong_ones(recipe):
    graph = mg.read(recipe, comm=MPI.COMM_SELF)
    sources = np.arange(40)
    is_whole = graph.weight_type.kind == "i"
    rows = mg.apsp(graph, sources, dtype="int64" if is_whole else "float64").distance.local
    slack = 0.0 if is_whole else 1e-13
    no_path = infinity(rows.dtype)
    assert are_proven(graph.replica(), sources, rows, slack)
    rng = np.random.default_rng(0)
    for _ in range(60):
        row, column = rng.integers(rows.shape)
        wrong = rows.copy()
        right = rows[row, column]
        if right == no_path:
            wrong[row, column] = 5
        elif rng.random() < 0.3:
            wrong[row, column] = no_path
        else:  # all that are equally far go wrong together, as vertices joined by weights of zero could
            wrong[row, rows[row] == right] += rng.choice([-1, 1]) * (1 if is_whole else 1e-9)
        assert not are_proven(graph.replica(), sources, wrong, slack)
