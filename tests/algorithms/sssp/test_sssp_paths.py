"""The parents that sssp finds, and the paths that follow them."""

import pytest
from cases import DIAMOND, Case
from judging import listed

import mpigraph as mg


def test_a_path_takes_the_first_of_equal_parents():
    assert mg.sssp(DIAMOND.graph()).path(4) == [0, 1, 3, 4]


def test_the_source_is_its_own_path_and_an_unreachable_vertex_has_none():
    result = mg.sssp(DIAMOND.graph())
    assert result.path(0) == [0]
    assert result.path(5) == []


def test_a_target_that_is_no_vertex_is_refused():
    result = mg.sssp(DIAMOND.graph())
    with pytest.raises(mg.InputError, match="target 77"):
        result.path(77)


def test_delta_stepping_finds_parents_without_a_second_pass(monkeypatch):
    monkeypatch.setattr("mpigraph.algorithms.bfs.parents.parents_of", None)
    for weights in ("1..3", "0.5..2.0"):
        result = mg.sssp(mg.read(f"grid:side=9,weights={weights}"))
        assert result.path(80)[0] == 0


def test_an_edge_too_light_to_lengthen_a_path_makes_no_loop_of_parents():
    result = mg.sssp(Case(3, [(2, 1, 1e17), (1, 0, 1.0)], directed=False).graph(), 2)
    assert listed(result.parent) == [1, 2, -1]
