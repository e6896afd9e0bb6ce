"""An edge list is read rightly where the evidence decides, and is refused with the options where it does not."""

import pytest
from judging import edges_of, possible_readings
from sample_files import TRIO

import mpigraph as mg
from mpigraph.algorithms.parts.reading import read_with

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
        ("protein1 protein2\nTP53 MDM2\nMDM2 ATM\n", [("MDM2", "ATM"), ("TP53", "MDM2")]),
        ("drug,gene\nd1,g1\nd2,g1\n", [("d1", "g1"), ("d2", "g1")]),
        ("u,v\nv1,v2\nv2,v3\n", [("v1", "v2"), ("v2", "v3")]),
        ("u v w\nu w 5\nw v 7\n", [("u", "w", 5), ("w", "v", 7)]),
        ("0,a,b,5\n1,b,c,7\n", [("a", "b", 5), ("b", "c", 7)]),
        ("source,target,weight,,\n1,2,5,,\n2,3,7,,\n", TRIO),
        ("from,to,km,modes\n1,2,5,walk;bike\n2,3,7,walk;bike;car\n", TRIO),
        ("node1,node2,start,end\n1,2,2020-01-01,2020-02-01\n2,3,2020-01-05,2020-03-01\n", [(1, 2), (2, 3)]),
        ("source,target,oneway\n2,1,no\n3,2,yes\n", [(1, 2), (2, 1), (3, 2)]),
        ("link_id,from_node_id,to_node_id,directed\n1,1,2,true\n2,2,3,false\n", [(1, 2), (2, 3), (3, 2)]),
        ('from,to,km\n1,2,"1,250"\n2,3,"2,000.5"\n', [(1, 2, 1250), (2, 3, 2000.5)]),
        ("from;to;km\n1;2;1.250\n2;3;2,5\n", [(1, 2, 1250), (2, 3, 2.5)]),
        ("from;to;km\n1;2;1 250\n2;3;12'000\n", [(1, 2, 1250), (2, 3, 12000)]),
        ("3 2\n1 2\n2 3\n", [(1, 2), (2, 3)]),
        ("cost,a,b,,,\n5,1,2\n7,2,3\n", TRIO),
        ("cost,a,b\n5,1,2,,\n7,2,3,,\n", TRIO),
        ("head,relation,tail\nann,knows,bob\n", [("ann", "bob")]),
        ("t,i,j\n" + "".join(f"{20 * step},1,2\n" for step in range(20)), [(1, 2)]),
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


LONG = [(vertex, vertex * 7 % 40 + 1, vertex % 9 + 1) for vertex in range(1, 41) if vertex * 7 % 40 + 1 != vertex]
LONG_TEXT = "".join(f"{source} {target} {weight}\n" for source, target, weight in LONG)


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("Col,Row\nann,bob\nbob,cy\n", [("ann", "bob"), ("bob", "cy")]),
        ("0,1,2\n10,20,5\n20,30,7\n30,40,1\n", STOPS),
        ("2020-01-01,1,2\n2020-01-01,1,3\n2020-02-01,2,3\n2020-02-01,2,3\n", TIMED),
        ("1: 2 3\n2: 3 4\n3: 1 4\n4: 1 2\n5: 1 4\n", REGULAR),
        ("0,1,2\n0,2,0.5\n1,2,1.5\n2,0,2.0\n", [(0, 2, 0.5), (1, 2, 1.5), (2, 0, 2.0)]),
        (f"40 40 {len(LONG)}\n{LONG_TEXT}", LONG),
        ("0,10,20\n1,20,30\n2,30,40\n3,10,40\n", SQUARE),
        ("1 2 1082040961\n2 3 1082155839\n1 3 1082414391\n1 2 1082414392\n", TIMED),
        ("1082040961000 1 2\n1082155839000 2 3\n1082414391000 1 3\n1082414392000 1 3\n", TIMED),
        ("1\t2,3,4\n2\t1,3,4\n3\t1\n", [(1, 2), (1, 3), (1, 4), (2, 1), (2, 3), (2, 4), (3, 1)]),
        ("1 2 3 4 5 6\n2 1\n3 1\n", [(1, 2), (1, 3), (1, 4), (1, 5), (1, 6), (2, 1), (3, 1)]),
        ("source,target,lanes,km\n1,2,1,5\n2,3,2,7\n", TRIO),
        ("source,target,direction\n1,2,1\n3,2,-1\n", [(1, 2), (2, 3)]),
        ('from,to,km\n1,2,"1,250"\n2,3,700\n', [(1, 2, 1250), (2, 3, 700)]),
        ("a;b,c\nd;e,f\n", [("a;b", "c"), ("d;e", "f")]),
        ("A,B\nann,bob\n", [("ann", "bob")]),
        ("1 2 1600000000\n1 3 1650000000\n2 3 1700000000\n", TIMED),
        (
            "".join(f"{9000 + 20 * step} {1 + step % 3} {1 + (step + 1) % 3}\n" for step in range(15)),
            [(1, 2), (2, 3), (3, 1)],
        ),
    ],
)
def test_where_two_readings_remain_the_refusal_gives_the_options_for_each(content, edges, write, chunks, any_comm):
    readings = [found for _, found in possible_readings(mg.read, write("g", content), comm=any_comm)]
    assert edges in readings


@pytest.mark.parametrize(
    ("content", "options", "edges"),
    [
        ("source,target\n1,2\n", {"header": False}, [("1", "2"), ("source", "target")]),
        ("x,y\na,b\n", {"header": True}, [("a", "b")]),
        ("3 1\n1 2\n", {"header": False}, [(1, 2), (3, 1)]),
        ("1 2 9 5\n2 3 9 7\n", {"columns": "1,2,4"}, TRIO),
        ("1 2 3\n2 3 4\n3 4 1\n4 1 2\n5 1 4\n", {"format": "adjacency"}, REGULAR),
        ("1:2:5\n2:3:7\n", {"delimiter": ":"}, TRIO),
        ("a,b c\n", {"delimiter": "space"}, [("a,b", "c")]),
        ("1 2 1.250\n", {"decimal": "comma"}, [(1, 2, 1250)]),
        ("source,target,oneway\n2,1,no\n", {"direction": "none"}, [(2, 1)]),
        ("a,b,km,way\n1,2,5,B\n", {"columns": "a,b,km", "direction": "way", "undirected": False}, [(1, 2, 5)]),
    ],
)
def test_an_option_is_obeyed(content, options, edges, write):
    assert edges_of(mg.read(write("g", content), **options)) == edges


def test_a_column_that_is_mostly_numbers_is_a_weight_with_a_bad_cell(write, chunks):
    with pytest.raises(mg.InputError, match="line 3: the weight 'tbd'"):
        mg.read(write("g.csv", "from,to,km\n1,2,5\n2,3,tbd\n3,4,1\n"))


@pytest.mark.parametrize("rest", ["lanes,km\n1,2,1,5\n2,3,2,7", "km\n1,2,5\n2,3,tbd\n1,2,1"])
def test_a_column_that_is_not_used_is_no_reason_to_refuse(rest, write):
    path = write("g.csv", f"from,to,{rest}\n")
    assert edges_of(read_with(path, uses_weights=False)) == [(1, 2), (2, 3)]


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
def test_a_plain_file_that_resembles_a_doubtful_one_is_read(content, write):
    rows = [line for line in content.splitlines() if not line.startswith(("#", "source"))]
    graph = mg.read(write("g", content))
    assert graph.edge_count == len(rows)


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


def test_thousands_that_cut_a_weight_in_two_are_refused(write):
    with pytest.raises(mg.InputError, match="put them in quotes"):
        mg.read(write("g.csv", "a,b,1,250\nb,c,700\n"))


def test_adjacency_lists_are_not_offered_for_a_table(write):
    with pytest.raises(mg.InputError, match="line 3: 2 fields") as refusal:
        mg.read(write("g", "1 2 3\n2 3 4\n2 4\n4 5 6\n"))
    assert "adjacency" not in str(refusal.value)


def test_a_row_of_totals_among_integer_ids_is_refused(write, chunks):
    with pytest.raises(mg.InputError, match="'Total' stands once among integer ids"):
        mg.read(write("g.csv", "from,to,km\n" + "1,2,5\n2,3,7\n" * 150 + "Total,0,1800\n"))


def test_a_long_list_of_columns_says_how_many_it_leaves_out(write):
    titles = ",".join(f"c{number}x" for number in range(40))
    with pytest.raises(mg.InputError, match="'c29x' and 10 more"):
        mg.read(write("g.csv", f"{titles}\n{','.join('1' * 40)}\n"), columns="c1x,missing")


@pytest.mark.parametrize("header", ["winner,loser,ORtg,DRtg", "from_node,to_node,orig,dest"])
def test_short_titles_further_on_are_not_the_ends(header, write):
    graph = mg.read(write("games.csv", f"{header}\n1,2,101,99\n2,3,97,104\n"), unweighted=True)
    assert edges_of(graph) == [(1, 2), (2, 3)]
