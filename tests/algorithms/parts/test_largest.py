"""The largest component and a list of vertices, as parts of what is read."""

import networkx as nx
import numpy as np
import pytest
from cases import EMPTY, random_cases
from judging import edges_of

import mpigraph as mg

TEXT = "from,to,km,toll\na,b,1,5\nb,c,2,6\nc,b,3,7\nc,c,4,8\nx,y,5,9\n"


@pytest.mark.parametrize("strong", [False, True])
def test_the_largest_component_is_networkxs(strong, any_comm):
    for case in [EMPTY, *random_cases(14)]:
        oracle = case.oracle()
        find = nx.strongly_connected_components if strong else nx.weakly_connected_components
        largest = max(sorted(find(oracle.to_directed()), key=min), key=len, default=set())
        graph = case.graph(any_comm)
        part = mg.subgraph(graph, largest=not strong, largest_strong=strong)
        assert part.vertices.allgather().tolist() == sorted(largest)
        assert edges_of(part) == [edge for edge in edges_of(graph) if {*edge[:2]} <= largest]


def test_reading_keeps_names_attributes_and_zones_and_says_what_is_left_out(write):
    graph = mg.read(write("g.csv", TEXT), columns="from,to,km", attributes="toll", no_through=["b", "x"], largest=True)
    assert (graph.vertices.allgather().tolist(), graph.no_through) == (["a", "b", "c"], ["b"])
    summary = mg.sssp(graph, "b", along="toll").summary
    assert (summary["left_out_vertices"], summary["left_out_edges"], summary["sum_along_toll"]) == (2, 1, 6)
    assert "weight km" in summary["reading"]
    with pytest.raises(mg.InputError, match="'x' is not a vertex of the part that was kept"):
        mg.sssp(graph, "x")


def test_the_list_comes_before_the_component(write):
    path = write("g.csv", TEXT)
    assert edges_of(mg.read(path, unweighted=True, only=write("keep.txt", "y\nx\nc\n"), largest=True)) == [("x", "y")]
    assert edges_of(mg.read(path, unweighted=True, largest_strong=True)) == [("b", "c"), ("c", "b"), ("c", "c")]
    with pytest.raises(mg.InputError, match="'z' is not a vertex"):
        mg.read(path, unweighted=True, only=["a", "z"])
    with pytest.raises(mg.InputError, match="Leave out one"):
        mg.read(path, unweighted=True, largest=True, largest_strong=True)


def test_points_and_matrices(write):
    points = mg.subgraph(mg.from_points(np.array([[0.0], [1], [3], [7]])), [0, 2, 3], largest=True)
    assert mg.mst(points).summary["weight"] == 7
    assert "matrix" not in vars(points)
    assert mg.read("dense:n=9", only=[1, 4, 5]).edge_count == 6
