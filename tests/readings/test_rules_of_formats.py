"""What a format's own rules say is obeyed, and a rare feature is refused by name."""

import pytest
from judging import edges_of, possible_readings
from sample_files import MTX, TRIO

import mpigraph as mg

GRAPHML = """<graphml><key id="k" for="edge" attr.name="km" attr.type="int"/><graph edgedefault="directed">
<node id="1"/><node id="2"/><node id="3"/>
<edge source="1" target="2"><data key="k">5</data></edge><edge source="2" target="3"><data key="k">7</data></edge>
</graph></graphml>"""
GEXF = """<gexf><graph defaultedgetype="directed" mode="dynamic">
<attributes class="edge" mode="dynamic"><attribute id="weight" title="Weight" type="float"/></attributes>
<nodes><node id="1"/><node id="2"/></nodes>
<edges><edge source="1" target="2"><attvalues>{}</attvalues></edge></edges></graph></gexf>"""
DYNAMIC_WEIGHT = '<attvalue for="weight" value="{}" start="{}"/>'
TNTP = """<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 2\n<END OF METADATA>
~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\ttoll\t;
\t1\t2\t\t5\t1\t0\t;\n\t2\t3\t900\t7\t1\t\t;\n"""
CITIES = "NAME: g\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n"


@pytest.mark.parametrize(
    ("content", "vertex_count", "edges"),
    [
        (GRAPHML, 3, TRIO),
        (GEXF.format(DYNAMIC_WEIGHT.format(5, 2001)), 2, TRIO[:1]),
        (TNTP, 3, TRIO),
        ("dl n=5\nformat=edgelist1\ndata:\n1 2 5\n2 3 7\n3 4 0\n", 5, TRIO),
        (
            "dl n=2\nformat=edgelist1\nlabels embedded:\ndata:\nAnn Bob 5\nbob ANN 7\n",
            2,
            [("Ann", "Bob", 5), ("Bob", "Ann", 7)],
        ),
        ("dl n=2\nlabels:\na,b\nlevel labels:\nfriends\ndata:\n0 5\n0 0\n", 2, [("a", "b", 5)]),
    ],
    ids=["the only number", "one dynamic weight", "empty cells", "isolated and zero", "letter case", "level labels"],
)
def test_a_rule_is_obeyed(content, vertex_count, edges, write):
    graph = mg.read(write("g", content))
    assert (graph.vertex_count, edges_of(graph)) == (vertex_count, edges)


def test_repeated_entries_of_matrix_market_may_add_up_or_be_parallel_edges(write):
    path = write("g.mtx", MTX + "coordinate integer general\n2 2 2\n1 2 3\n1 2 4\n")
    assert [edges for _, edges in possible_readings(mg.read, path)] == [[(1, 2, 7)], [(1, 2, 3)]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GEXF.format(DYNAMIC_WEIGHT.format(5, 2001) + DYNAMIC_WEIGHT.format(9, 2002)), "weight"),
        (CITIES + "EDGE_DATA_SECTION\n1 2\n-1\nEOF\n", "EDGE_DATA_SECTION"),
    ],
    ids=["a weight that changes", "some edges only"],
)
def test_a_rare_feature_is_refused_by_name(content, message, write):
    with pytest.raises(mg.InputError, match=message):
        mg.read(write("g", content))
