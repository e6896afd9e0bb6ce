"""A list of vertices adds those that no edge names."""

import pandas as pd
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


def test_a_tag_may_hold_more_than_letters(write):
    assert vertices_of(mg.read(write("g", "b c\n"), vertices=write("v", "#c++\n#covid-19\n")))[:2] == [
        "#c++",
        "#covid-19",
    ]


def test_above_ids_they_are_comments(write):
    assert vertices_of(mg.read(write("g", "1 2\n"), vertices=write("v", "#stations\n#2024\n9\n"))) == [1, 2, 9]


def test_edges_between_tags_may_come_first(write):
    assert edges_of(mg.read(write("g", "#a,#b\n#b,c\nc,d\nd,e\n")))[:2] == [("#a", "#b"), ("#b", "c")]


@pytest.mark.parametrize(
    "content",
    [
        '"x"\n"1" 5\n"2" 7\n',
        "fid,node_id,x,y\n1,5,0.1,0.2\n2,7,0.3,0.4\n",
        "OBJECTID,TAZ\n1,5\n2,7\n",
        "Unnamed: 0,zone\n0,5\n1,7\n",
        ",zone\n3,5\n8,7\n",
        "TAZ ID\tDistrict\n5\t1\n7\t2\n",
        "node\n5\n#6\n7\n",
        "#source:census\n#Zones, 2020\n5\n7\n",
    ],
)
def test_row_numbers_and_further_columns_are_no_vertices(content, write):
    assert vertices_of(mg.read("grid:side=3", only=write("v", content))) == [5, 7]


@pytest.mark.parametrize(
    "content",
    [
        *(f"{header}\n5,1\n7,2\n" for header in (",people", "district,employees", "site,number")),
        *(f"{header}\n1,5\n2,7\n" for header in ("jobs,zone", "count,zone", "beds,stop_id")),
        "Zone ID\tjobs\n5\t1\n7\t2\n",
    ],
)
def test_values_are_told_from_their_vertices(content, write):
    result = mg.centrality(mg.read("grid:side=3,weights=none"), limit=0, values=write("v", content))
    assert result.within_reach.allgather().tolist() == [0, 0, 0, 0, 0, 1, 0, 2, 0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("5,7,8\n", "on one line"),
        (",jobs\n5,1\n7,2\n", "its index or its column"),
        ("#mpi\nNorth\nSouth\n", "a comment or a name"),
    ],
)
def test_a_doubtful_list_is_refused(content, message, write):
    with pytest.raises(mg.InputError, match=message):
        mg.read("grid:side=3", only=write("v", content))


def test_a_number_that_is_cut_in_two_is_refused(write):
    with pytest.raises(mg.InputError, match="line 2: 3 fields, but the header has 2"):
        mg.centrality(mg.read("grid:side=3"), values=write("v", "zone,jobs\n5,1,200\n7,200\n8,5\n"))


@pytest.mark.parametrize("header", ["#stations", "zone"])
def test_a_title_above_text_names(header, write):
    assert vertices_of(mg.read(write("g", "b c\n"), vertices=write("v", f"{header}\nd\n"))) == ["b", "c", "d"]


def test_zones_may_be_a_mask_but_not_a_frame():
    assert mg.read("grid:side=2", no_through=[False, False, True, True]).no_through == [2, 3]
    with pytest.raises(mg.InputError, match="one of its columns"):
        mg.read("grid:side=2", no_through=pd.DataFrame([2, 3]))
