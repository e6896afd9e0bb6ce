"""What is spread over ranks cannot be pickled, and says so."""

import copy
import pickle

import pytest

import mpigraph as mg


@pytest.mark.parametrize("duplicate", [pickle.dumps, copy.deepcopy])
def test_pickling_is_refused_with_a_remedy(duplicate):
    graph = mg.read("grid:side=3")
    for item in (graph, mg.bfs(graph), mg.apsp(graph, keep=False), graph.vertices):
        with pytest.raises(mg.Error, match=r"cannot be pickled.*summary"):
            duplicate(item)
