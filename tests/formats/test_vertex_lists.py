"""A list of vertices adds those that no edge names."""

import pytest
from judging import edges_of

import mpigraph as mg


def vertices_of(graph):
    return graph.vertices.allgather().tolist()


def test_a_dot_e_file_takes_the_dot_v_file_beside_it(write):
    write("g.v", "1\n2\n9\n")
    assert vertices_of(mg.read(write("g.e", "1 2\n"))) == [1, 2, 9]


@pytest.mark.parametrize("content", ["label,id\nAnn,1\nCy,9\n", "station\n9\n1\n", ",x\n0,9\n"])
def test_the_column_of_vertices_is_found_under_a_header(content, write):
    graph = mg.read(write("g", "1 2\n"), vertices=write("v", content))
    assert vertices_of(graph) == [1, 2, 9]


def test_a_list_has_its_own_delimiter(write):
    people = write("people.csv", "name,age\nAda King,36\nb,1\n")
    graph = mg.read(write("g", "b c\n"), vertices=people)
    assert vertices_of(graph) == ["Ada King", "b", "c"]


def test_listed_vertices_join_the_names_of_the_edges(write, chunks):
    graph = mg.read(write("edges.txt", "b c\nc 5\n"), vertices=write("vertices.txt", "name\nd\nb\n12\n"))
    assert vertices_of(graph) == ["12", "5", "b", "c", "d"]
    assert edges_of(graph) == [("b", "c"), ("c", "5")]


@pytest.mark.parametrize(
    "content",
    ["#mpi\n%hpc\nc\n", "# Tags\n#my own list\n##\n#mpi\n%hpc\n", "#vertex\n#mpi\n%hpc\n", "#mpi,2\n%hpc,3\nc,1\n"],
)
def test_tags_at_the_top_are_names(content, write):
    assert vertices_of(mg.read(write("g", "b c\n"), vertices=write("v", content))) == ["#mpi", "%hpc", "b", "c"]


def test_above_ids_they_are_comments(write):
    assert vertices_of(mg.read(write("g", "1 2\n"), vertices=write("v", "#stations\n#2024\n9\n"))) == [1, 2, 9]


def test_edges_between_tags_may_come_first(write):
    assert edges_of(mg.read(write("g", "#a,#b\n#b,c\nc,d\nd,e\n")))[:2] == [("#a", "#b"), ("#b", "c")]
