"""Breadth-first search gives NetworkX's levels and the first parents, whichever way it goes about it."""

import numpy as np
import pytest
from cases import DIAMOND, Case, random_cases
from judging import listed, scanned_arcs
from mpi4py import MPI
from path_checks import check_bfs

import mpigraph as mg
from mpigraph.algorithms.bfs import METHODS
from mpigraph.parallel.grid_shapes import grid_shape


@pytest.mark.grid
@pytest.mark.parametrize("method", METHODS.names)
def test_agrees_with_networkx(method, any_comm):
    for case in random_cases(30, most=60):
        check_bfs(case, case.graph(any_comm), method)


@pytest.mark.long  # every kernel is compiled a second time
def test_agrees_with_networkx_with_wide_indices_and_small_messages(wide, small_pieces):
    for case in random_cases(4, {"ties": lambda rng: rng.randint(0, 3)}, seed=2, least=9):
        assert case.graph().outgoing().vertex_of.dtype == np.int64
        for method in METHODS.names:
            check_bfs(case, case.graph(), method)


@pytest.mark.grid
@pytest.mark.parametrize("stride", [3, 1 << 15])
@pytest.mark.parametrize("recipe", ["kronecker:scale=9", "kronecker:scale=9,directed=true", "grid:side=16,keep=0.8"])
def test_going_bottom_up_and_running_ahead_change_no_answer(recipe, stride, monkeypatch):
    monkeypatch.setattr("mpigraph.engine.scanning.STRIDE", stride)
    monkeypatch.setattr("mpigraph.algorithms.bfs.blocks._LEAST_WIDE", 0)
    graph = mg.read(recipe)
    alone = mg.read(recipe, comm=MPI.COMM_SELF)
    for source, limit in ((100, None), (201, None), (37, 2)):
        expected = mg.bfs(alone, source, method="llp", limit=limit)
        for method in ("1d", "2d"):
            result = mg.bfs(graph, source, method=method, limit=limit)
            assert listed(result.distance) == listed(expected.distance)
            assert listed(result.parent) == listed(expected.parent)
            result.verify()


@pytest.mark.grid
@pytest.mark.parametrize("method", ["1d", "2d"])
def test_a_wide_frontier_spares_most_arcs(method):
    graph = mg.read("random:n=20000,degree=64")
    mg.bfs(graph, method=method).verify()
    mg.bfs(graph, method=method)
    assert 0 < scanned_arcs(graph) < graph.arc_count / 2


def test_a_path_behind_a_hub_is_searched_top_down():
    hub = 3001
    length = 6000
    fan = [(end, v, 1) for v in range(1, hub) for end in (0, hub)]
    path = [(v, v + 1, 1) for v in range(hub, hub + length)]
    graph = Case(hub + length + 1, fan + path, directed=False).graph()
    assert mg.bfs(graph).summary["max_distance"] == length + 2
    assert scanned_arcs(graph) <= 4 * graph.arc_count


@pytest.mark.grid
@pytest.mark.mpi(min_size=6)
def test_2d_talks_to_fewer_peers(comm):
    graph = mg.read("random:n=3000,degree=3")
    peers = {method: mg.bfs(graph, 1, method=method).summary["traffic"]["peers"] for method in ("1d", "2d")}
    assert peers == {"1d": comm.size - 1, "2d": sum(grid_shape(comm.size)) - 2}


def test_a_path_needs_parents():
    with pytest.raises(mg.InputError, match="parents"):
        mg.bfs(DIAMOND.graph(), parents=False).path(1)
