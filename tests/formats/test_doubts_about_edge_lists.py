"""An edge list's reading is stated, and checked against all of its lines."""

import re

import pytest
from judging import edges_of
from sample_files import TRIO

import mpigraph as mg

SQUARE = [(10, 20), (10, 40), (20, 30), (30, 40)]
STOPS = [(10, 20, 5), (20, 30, 7), (30, 40, 1)]
REGULAR = [(1, 2), (1, 3), (2, 3), (2, 4), (3, 1), (3, 4), (4, 1), (4, 2), (5, 1), (5, 4)]
TIMED = [(1, 2), (1, 3), (2, 3)]


@pytest.mark.parametrize(
    ("content", "reading"),
    [
        ("id,node_a,node_b,length\n1,10,20,5\n", "CSV, header on line 1; node_a → node_b, weight length; directed"),
        ("% sym\n1 2\n", "edge list, no header; column 1 → column 2, unweighted; undirected"),
        ("p sp 2 1\na 1 2 5\n", "DIMACS; weighted; directed"),
        (
            ",a,b\na,0,1\nb,0,0\n",
            "matrix in CSV, labels on line 1, labels in column 1; row → column, weighted, 0 is no edge; directed",
        ),
    ],
)
def test_every_summary_says_how_the_file_was_read(content, reading, write):
    assert mg.components(mg.read(write("g", content))).summary["reading"] == reading


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("id,node_a,node_b,length\n1,10,20,5\n2,20,30,7\n3,30,40,1\n", STOPS),
        ("edge_id,stop1,stop2\n7,1,2\n9,2,3\n", [(1, 2), (2, 3)]),
        ("id,who,whom\n7,a,b\n9,b,c\n", [("a", "b"), ("b", "c")]),
        ("10 is 20\n20 has 30\n30 is 10\n30 is 20\n", [(10, 20), (20, 30), (30, 10), (30, 20)]),
        ("id,friend,year\n1,2,1999\n2,3,2004\n", [(1, 2), (2, 3)]),
        ("#id\tsource\ttarget\n1\t10\t20\n2\t20\t30\n3\t30\t40\n4\t10\t40\n", SQUARE),
        ("# made by hand\n# weight target source\n5 2 1\n7 3 2\n", TRIO),
        ("source,target\n1,2\nsource,target\n2,3\n", [(1, 2), (2, 3)]),
        ("a,b,km\n1,2,5\n\ufeffa,b,km\n2,3,7\n", TRIO),
        ("Source,Target,Type\n1,2,Directed\n3,2,UNDIRECTED\n", [(1, 2), (2, 3), (3, 2)]),
        (
            "source,target,cost,reverse_cost\n1,2,4,5\n3,2,-1,6\n3,4,2,-1\n",
            [(1, 2, 4), (2, 1, 5), (2, 3, 6), (3, 4, 2)],
        ),
    ],
)
def test_where_the_evidence_decides_the_right_reading_is_taken(content, edges, write, chunks, any_comm):
    assert edges_of(mg.read(write("g", content), comm=any_comm)) == edges


def test_a_table_whose_edges_are_all_undirected_is_an_undirected_graph(write, chunks):
    graph = mg.read(write("g.csv", "Source,Target,Type,Weight\n2,1,Undirected,5\n2,3,Undirected,7\n"))
    assert (graph.directed, edges_of(graph)) == (False, TRIO)


def options_in(note):
    """The options that a note names, as arguments of `read`."""
    if "--format adjacency" in note:
        return {"format": "adjacency"}
    options = dict.fromkeys(re.findall(r"--(header|unweighted|undirected)", note), True)
    return options | dict(re.findall(r"--(columns) ([0-9,]+)", note))


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("protein1 protein2\nTP53 MDM2\nMDM2 ATM\n", [("MDM2", "ATM"), ("TP53", "MDM2")]),
        ("#Drug\tGene\nd1\tg1\nd2\tg1\n", [("d1", "g1"), ("d2", "g1")]),
        ("0,1,2\n10,20,5\n20,30,7\n30,40,1\n", STOPS),
        ("2020-01-01,1,2\n2020-01-01,1,3\n2020-02-01,2,3\n2020-02-01,2,3\n", TIMED),
        ("1: 2 3\n2: 3 4\n3: 1 4\n4: 1 2\n5: 1 4\n", REGULAR),
        ("0,1,2\n0,2,0.5\n1,2,1.5\n2,0,2.0\n", [(0, 2, 0.5), (1, 2, 1.5), (2, 0, 2.0)]),
        ("40 3 2\n10 20 5\n20 30 7\n30 40 1\n", STOPS),
        ("40 40 3\n10 20 5\n20 30 7\n30 40 1\n", STOPS),
        ("0,10,20\n1,20,30\n2,30,40\n3,10,40\n", SQUARE),
        ("10 is 20\n20 has 30\n30 is 40\n10 is 40\n", SQUARE),
        ("1 2 1082040961\n2 3 1082155839\n1 3 1082414391\n1 2 1082414392\n", TIMED),
        ("1082040961000 1 2\n1082155839000 2 3\n1082414391000 1 3\n1082414392000 1 3\n", TIMED),
        ("1\t2,3,4\n2\t1,3,4\n3\t1\n", [(1, 2), (1, 3), (1, 4), (2, 1), (2, 3), (2, 4), (3, 1)]),
        ("1 2 3\n2 3 4\n3 4 1\n4 1 2\n5 1 4\n", REGULAR),
        ("source,target,oneway\n2,1,no\n3,2,no\n", [(1, 2), (2, 3)]),
    ],
)
def test_where_two_readings_remain_a_note_names_the_option_for_the_other(content, edges, write, chunks, notes):
    path = write("g", content)
    assert edges_of(mg.read(path)) != edges
    assert edges_of(mg.read(path, **options_in(notes()))) == edges


@pytest.mark.parametrize(
    "content",
    [
        "0,1,2\n1,2,5\n2,3,7\n3,0,1\n0,2,9\n",
        "".join(f"{vertex} {vertex + 1} {vertex % 7}\n" for vertex in range(30)),
        "".join(f"{vertex} {vertex // 2} 1\n" for vertex in range(1, 30)),
        "# FromNodeId\tToNodeId\n1\t2\n2\t3\n",
        "ant,bee\n" + "".join(f"cat{i},dog{i}\n" for i in range(300)) + "bee,cat1\n",
        "1082040961 1082155839 3\n1082155839 1082414391 4\n",
        "source,target,weight\n1,2,1082040961\n2,3,1082155839\n",
    ],
    ids=["from 0 and 1", "path", "tree", "SNAP", "recurring late", "long ids", "named weight"],
)
def test_a_plain_file_raises_no_doubt(content, write, notes):
    mg.read(write("g", content))
    assert notes() == ""


@pytest.mark.parametrize("mark", ["n/a", "#N/A", "<NA>", "?", "#REF!"])
def test_a_mark_among_integer_ids_is_refused(mark, write, chunks):
    with pytest.raises(mg.InputError, match="missing value"):
        mg.read(write("g.csv", f"source,target\n1,2\n2,{mark}\n"))


@pytest.mark.parametrize("mark", ["#N/A", "#REF!", "#DIV/0!", "#NAME?"])
def test_a_row_that_opens_with_a_spreadsheets_mark_is_no_comment(mark, write):
    with pytest.raises(mg.InputError, match="missing value"):
        mg.read(write("g.csv", f"source,target\n1,2\n{mark},3\n"))


def test_a_comment_in_capitals_is_still_a_comment(write):
    assert mg.read(write("g.csv", "1,2\n#NOTE! see below\n2,3\n")).edge_count == 2


def test_marks_for_no_edge_may_stand_in_a_list_if_the_user_says_so(write, chunks):
    path = write("g.csv", "source,target,weight\n1,2,5\n2,3,7\n1,4,inf\n")
    with pytest.raises(mg.InputError, match="--no-edge inf"):
        mg.read(path)
    graph = mg.read(path, no_edge="inf")
    assert (graph.vertex_count, graph.weight_type.kind, edges_of(graph)) == (4, "i", TRIO)


def test_lists_of_neighbours_that_fail_as_an_edge_list_are_pointed_to_their_format(write):
    with pytest.raises(mg.InputError, match="--format adjacency"):
        mg.read(write("g", "1 2 3 4 5 6\n2 1 3\n3 1 2 4\n4 1\n"))


def test_a_row_of_totals_among_integer_ids_is_noted(write, chunks, notes):
    mg.read(write("g.csv", "from,to,km\n" + "1,2,5\n2,3,7\n" * 150 + "Total,0,1800\n"))
    assert "'Total' stands among integer ids" in notes()
