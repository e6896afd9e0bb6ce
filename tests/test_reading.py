import bz2
import gzip
import io
import lzma

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.sparse
from cases import edges_of

import mpigraph as mg

TRIO = [(1, 2, 5), (2, 3, 7)]
CITIES = [("Bonn", "São Paulo", 2.25), ("Köln", "Bonn", 1.5)]
RING = [(0, 1, 2), (1, 2, 3), (2, 3, 4), (3, 4, 5), (4, 0, 6)]
RING_ROWS = ["0 2 0 0 0", "0 0 3 0 0", "0 0 0 4 0", "0 0 0 0 5", "6 0 0 0 0"]
MTX = "%%MatrixMarket matrix "
TSP = "NAME: t\nTYPE: TSP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n"
TRIANGLE = [(1, 2, 5), (1, 3, 0), (2, 3, 7)]
GRAPHML = """<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d" for="edge" attr.name="weight" attr.type="int"><default>7</default></key><graph edgedefault="directed">
<node id="1"/><node id="2"/><node id="3"/>
<edge source="1" target="2"><data key="d">5</data></edge><edge source="2" target="3"/></graph></graphml>"""
GML = """Creator "x"\ngraph [\n node [ id 0 label "a" ]\n node [ id 1 label "b" ]
 edge [ source 0 target 1 value 4 ]\n edge [ source 0 target 1 value 3 ]\n]"""


def lines(*rows, delimiter=" "):
    return "".join(row.replace(" ", delimiter) + "\n" for row in rows)


def saved(save, *data, **options):
    buffer = io.BytesIO()
    save(buffer, *data, **options)
    return buffer.getvalue()


def parquet(**columns):
    return saved(lambda file: pq.write_table(pa.table(columns), file, row_group_size=1))


# name, content, edges, directed
SAMPLES = [
    ("snap.txt", "# Nodes: 3\n# From\tTo\n1\t2\r\n2\t3\r\n", [(1, 2), (2, 3)], True),
    ("out.konect", "% sym posweighted\n% 2 3 3\n1  2 5\n2 3 7\n", TRIO, False),
    ("three", "0 1 5\n1 2 3\n2 0 1", [(0, 1, 5), (1, 2, 3), (2, 0, 1)], True),
    ("counted", "3 2\n1 2 5\n2 3 7\n", TRIO, True),
    ("counted", "3 2\n1 2\n2 3\n", [(1, 2), (2, 3)], True),
    ("uncounted", "3 9\n1 2\n2 3\n", [(1, 2), (2, 3), (3, 9)], True),
    ("late-name", "1 2\n2 10\n10 x\n", [("1", "2"), ("10", "x"), ("2", "10")], True),
    ("padded", "007 7\n", [("007", "7")], True),
    ("late-float", "1 2 5\n2 3 7\n3 4 0.5\n4 5 1\n", [(1, 2, 5), (2, 3, 7), (3, 4, 0.5), (4, 5, 1)], True),
    ("savetxt", "1.0e+00 2.0e+00 5.0e+00\n2.0e+00 3.0e+00 7.0e+00\n", TRIO, True),
    ("exact", "1 2 0.1234567890123456789\n", [(1, 2, 0.1234567890123456789)], True),
    ("networkx", "1 2 {'weight': 5}\n2 3 {'weight': 7}\n", TRIO, True),
    ("networkx", "a b {'weight': 3}\nb c {'weight': 4, 'x': 1}\n", [("a", "b", 3), ("b", "c", 4)], True),
    ("letters", "s u 1\nu v 3\nv t 4\n", [("s", "u", 1), ("u", "v", 3), ("v", "t", 4)], True),
    ("numbered", "v0 v1\nv1 v2\nv2 v3\n", [("v0", "v1"), ("v1", "v2"), ("v2", "v3")], True),
    ("numbered", "v1 v2\nv3 v4\n", [("v1", "v2"), ("v3", "v4")], True),
    ("arrows", "1 -> 2 5\n2 -> 3 7\n", TRIO, True),
    ("reused.csv", "source,target\na,target\n", [("a", "target")], True),
    ("dated.csv", "a,b,start_date,end_date\n1,2,May,June\n", [(1, 2)], True),
    ("prefixed.csv", "id,to_stop,from_stop\n8,2,1\n9,3,2\n", [(1, 2), (2, 3)], True),
    ("r.csv", "source,target\n1,100000\n1e+05,2\n", [(1, 100000), (100000, 2)], True),
    ("pandas.csv", "0,1,2\na,b,4\nb,c,5\nc,d,6\n", [("a", "b", 4), ("b", "c", 5), ("c", "d", 6)], True),
    ("pandas.csv", ",0,1\n0,1,2\n1,2,3\n2,3,4\n", [(1, 2), (2, 3), (3, 4)], True),
    ("lower.csv", ",A,B,C\nA,,,\nB,1,,\nC,2,3,\n", [("B", "A", 1), ("C", "A", 2), ("C", "B", 3)], True),
    ("lower.csv", ",C,B,A\nA,-,-,-\nB,4,-,-\nC,-,3,2\n", [("B", "C", 4), ("C", "A", 2), ("C", "B", 3)], True),
    ("r.csv", '"","V1","V2","V3"\n"1",0,5,0\n"2",0,0,7\n"3",0,0,0\n', TRIO, True),
    ("g.gml", "graph [ node [ id 0 ] edge [ source 0 target 0 weight 1e-05 ] ]", [(0, 0, 1e-05)], False),
    ("two-mode.net", "*Vertices 3 1\n*Matrix\n9007199254740993 0\n", [(1, 2, 2**53 + 1)], True),
    ("pandas.csv", ",weight,Target,Source\n0,5,2,1\n1,7,3,2\n", TRIO, True),
    ("r.csv", '"","from","to","cost"\n"1",1,2,5\n"2",2,3,7\n', TRIO, True),
    ("quoted.csv", 'source,target\n"a,\n""b""",#c\n#c,NA\n', [("#c", "NA"), ('a,\n"b"', "#c")], True),
    ("bare.csv", "Köln,Bonn,1.5\nBonn,São Paulo,2.25\n", CITIES, True),
    ("any", MTX + "coordinate integer general\n% c\n3 3 2\n1 2 5\n2 3 7\n", TRIO, True),
    ("g.mtx", MTX + "coordinate pattern symmetric\n3 3 2\n2 1\n3 3\n", [(1, 2), (3, 3)], False),
    ("g.mtx", MTX + "coordinate real skew-symmetric\n2 2 1\n2 1 .5\n", [(1, 2, -0.5), (2, 1, 0.5)], True),
    ("g.mtx", MTX + "array integer general\n3 3\n0\n0\n0\n5\n0\n0\n0\n7\n0\n", TRIO, True),
    ("g.mtx", MTX + "array real symmetric\n3 3\n0\n5\n0\n0\n7\n0\n", TRIO, False),
    ("g.mtx", MTX + "array real skew-symmetric\n2 2\n4\n", [(1, 2, -4), (2, 1, 4)], True),
    ("any", "c hi\np sp 3 2\na 1 2 5\na 2 3 7\n", TRIO, True),
    ("g.gr", "a 1 2 5\na 2 3 7\n", TRIO, True),
    ("g.col", "p edge 3 2\ne 2 1\ne 2 3\n", [(1, 2), (2, 3)], False),
    ("any", "4 2\n2\n1 4\n\n2\n", [(1, 2), (2, 4)], False),
    ("g.graph", "% c\n3 2 1\n2 5\n1 5 3 7\n% c\n2 7\n", TRIO, False),
    ("g.graph", "3 2 111 2\n9 8 8 2 5\n9 8 8 1 5 3 7\n9 8 8 2 7\n", TRIO, False),
    ("g.graph", "3 3\n2 3\n1 3\n1 2\n", [(1, 2), (1, 3), (2, 3)], False),
    ("list.graph", "0 1\n1 2\n", [(0, 1), (1, 2)], True),
    ("any", TSP.format("UPPER_ROW") + "5 0\n7\nEOF\n", TRIANGLE, False),
    ("g.tsp", TSP.format("LOWER_DIAG_ROW") + "0 5 0 0 7 0\nDISPLAY_DATA_SECTION\n1 2 3\n", TRIANGLE, False),
    ("g.tsp", TSP.format("UPPER_DIAG_COL") + "9 5 9 0 7 9", TRIANGLE, False),
    ("g.tsp", TSP.format("FULL_MATRIX") + "9 5 0\n5 9 7\n0 7 9\n", TRIANGLE, False),
    ("bare", lines(*RING_ROWS), RING, True),
    ("counted", lines("5", *RING_ROWS), RING, True),
    ("trailing.csv", lines(*(row + " " for row in RING_ROWS), delimiter=","), RING, True),
    ("gaps.csv", ",2,,,\n,,3,,\n,,,,\n,,,,5\n0,,,,\n", [(0, 1, 2), (1, 2, 3), (3, 4, 5), (4, 0, 0)], True),
    ("marked", "- 2 Inf\nNA 0 0.5\n4 nan -\n", [(0, 1, 2), (1, 2, 0.5), (2, 0, 4)], True),
    ("small", "3\n0 2 0\n0 0 3\n0 0 0\n", [(0, 1, 2), (1, 2, 3)], True),
    ("no-index.csv", lines("0 1 2 3 4", *RING_ROWS, delimiter=","), RING, True),
    ("index.csv", lines(" 0 1 2 3 4", *(f"{i} {r}" for i, r in enumerate(RING_ROWS)), delimiter=","), RING, True),
    ("side.csv", lines(*(f"{i} {r}" for i, r in enumerate(RING_ROWS)), delimiter=","), RING, True),
    ("top.csv", "z,y,x\n0,1,0\n0,0,2\n0,0,0\n", [("z", "y", 1), ("y", "x", 2)], True),
    ("side", "z 0 1 0\ny 0 0 2\nx 0 0 0\n", [("z", "y", 1), ("y", "x", 2)], True),
    ("r.txt", '"z" "y" "x"\n"z" 0 1 NA\n"y" NA 0 2\n"x" NA NA 0\n', [("z", "y", 1), ("y", "x", 2)], True),
    ("shuffled.csv", "city,v,u\nu,1,0\nv,0,2\n", [("u", "v", 1), ("v", "u", 2)], True),
    ("ours.csv", "vertex,30,7\n30,0,4\n7,inf,0\n", [(30, 7, 4)], True),
    ("any", GRAPHML, TRIO, True),
    ("any", GML, [("a", "b", 3)], False),
    ("any", "*Vertices 3\n*Arcs\n*Edges\n1 2 5\n2 3 7\n", TRIO, False),
    ("g.net", '*Vertices 2\n1 "a b"\n*Arcs\n1 1\n*Edgeslist\n2 1', [("2", "a b"), ("a b", "2"), ("a b", "a b")], True),
    ("any", parquet(w=[5, 7], dst=[2, 3], src=[1, 2]), TRIO, True),
    ("g.parquet", parquet(a=pa.array(["x"]).dictionary_encode(), b=["y"], length=[1.5]), [("x", "y", 1.5)], True),
]


@pytest.mark.parametrize(("name", "content", "edges", "directed"), SAMPLES, ids=[sample[0] for sample in SAMPLES])
def test_samples(name, content, edges, directed, write, chunks):
    graph = mg.read(write(name, content))
    assert (edges_of(graph), graph.directed) == (edges, directed)


def zstd(data):
    return pa.compress(data, "zstd", asbytes=True)


FORMS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "unmarked utf-16": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no final newline": str.rstrip,
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "quotes": lambda text: '"' + text.replace(",", '","').replace("\n", '"\n"')[:-1] if "," in text else text,
    "spaces": lambda text: text.replace(",", " , ").replace("\n", "  \n "),
    "empty rows": lambda text: "\n" + text.replace("\n", "\n\n,,\n" if "," in text else "\n\n"),
    "title": lambda text: ("Routes of 2024,,\n\n" if "," in text else "c Routes\n") + text,
    "capitals": lambda text: text.replace("from,to,km", "FROM,To,KM").replace("inf", "INF").replace("p sp", "P SP"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode("utf-16")),
    "zstd": lambda text: zstd(text.encode()),
}
CLEAN = [
    ("from,to,km\nKöln,Bonn,1.5\nBonn,São Paulo,2.25\n", CITIES),
    (",Bonn,Köln,São Paulo\nBonn,0,inf,2.25\nKöln,1.5,0,inf\nSão Paulo,inf,inf,0\n", CITIES),
    ("c Köln\np sp 3 2\na 1 2 5\na 2 3 7\n", TRIO),
]


@pytest.mark.parametrize("form", FORMS)
def test_as_people_save_them(form, write, chunks):
    for text, edges in CLEAN:
        assert edges_of(mg.read(write("graph", FORMS[form](text)))) == edges


@pytest.mark.parametrize("dtype", ["<f8", ">f4", "f2", "i1", ">u8", np.longdouble])
@pytest.mark.parametrize("order", "CF")
def test_npy(dtype, order, write, any_comm):
    content = saved(np.save, np.array([row.split() for row in RING_ROWS], float).astype(dtype, order=order))
    assert edges_of(mg.read(write("m.npy.gz", gzip.compress(content)), comm=any_comm)) == RING


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
def test_npz(layout, write):
    matrix = scipy.sparse.csr_array(np.array([row.split() for row in RING_ROWS], int)).asformat(layout)
    assert edges_of(mg.read(write("m", saved(scipy.sparse.save_npz, matrix)))) == RING


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g", "1 2 3\n2 3 4\n3 4\n4 5 6\n5 6 1\n", "line 3: 2 fields"),
        ("g", "1 2 3\n\n# c\n2 3 nan\n", "line 4: the weight 'nan'"),
        ("g", "1 2 9223372036854775808\n", "line 1: .*64 bits"),
        ("g", "3 5\n1 2 3\n2 3 4\n", "line 1: .*5 edges.* 2"),
        ("g", "3 2\n1 2 3\n2 9 4\n", "line 3: the vertex '9'"),
        ("g.csv", 'source,target\na,b\nb,"c\nd,e\n', "line 3: a quote"),
        ("g.csv", "source,target,line,time\na,b,1,2\n", "'line' or 'time'.*--columns"),
        ("g.csv", "from;to;w\na;b;1,5\nb;c;1.5\n", "decimal mark"),
        ("g.csv", "from,to\na,\n", "line 2: .*empty"),
        ("g", "", "empty"),
        ("g.csv", "source,target\n1,2\n2,NA\n", "missing value"),
        ("g", "(1, 2)\n(2, 3)\n", "line 1: .*brackets"),
        ("g.net", "*Vertices 2\n*Arcs\n1 2 x\n", "'x'"),
        ("g", "é b\n".encode() + b"c \xe9\n", "one encoding"),
        ("g.csv", ",a,b,c\na,0,1,x\nb,1,0,y\nc,1,1,0\n", "line 2: the weight 'x'"),
        ("g", b"\x00\x01\x02\xff" * 9, "neither text"),
        ("g.gr", "p sp 2 1\na 1 3 5\n", "line 2: .*outside 1 to 2"),
        ("g.gr", "p sp 999999999999999 0\n", "declares 999,999,999,999,999 vertices"),
        ("g.mtx", MTX + "coordinate real general\n2 3 0\n", "line 2: .*square"),
        ("g.mtx", MTX + "coordinate complex general\n2 2 0\n", "complex"),
        ("g.mtx", MTX + "array real general\n2 2\n1\n", "line 2: .*4 entries"),
        ("g.graph", "3 2\n2\n1 3\n", "line 1: .*4 neighbours"),
        ("g.graph", "3 2\n2\n1 3\n1\n", "both its ends"),
        ("g.tsp", TSP.format("UPPER_ROW") + "5 0\nEOF\n", "line 8: .*3 weights"),
        ("g.tsp", TSP.format("UPPER_ROW") + "5 0 7 1\n", "line 7: .*DIMENSION"),
        ("g", lines(*RING_ROWS[:4]), "line 4: .*square"),
        ("g", lines(*RING_ROWS, RING_ROWS[1]), "line 6: .*square"),
        ("g.csv", ",a,a\na,0,1\na,1,0\n", "twice"),
        ("g.gz", gzip.compress(b"1 2\n" * 999)[:-9], "cut short"),
        ("g.npy", saved(np.save, np.ones((3, 3)))[:-1], "short"),
        ("g.npy", saved(np.save, np.full((1, 1), None)), "object"),
        ("g.npz", saved(np.savez, np.ones((2, 2))), "save_npz"),
        ("g.parquet", parquet(source=[1, None], target=[2, 3]), "missing"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 10 else "",
)
def test_refusals(name, content, message, write, chunks):
    with pytest.raises(mg.InputError, match=message) as raised:
        mg.read(write(name, content))
    assert name in str(raised.value)


@pytest.mark.parametrize(
    ("content", "note", "options", "edges"),
    [
        ("0 1 0\n0 0 3\n0 0 0\n", "--format matrix", {"format": "matrix"}, [(0, 1, 1), (1, 2, 3)]),
        ("3 1\n1 2\n", "--no-header", {"header": False}, [(1, 2), (3, 1)]),
        ("x,y\na,b\n", "--header", {"header": True}, [("a", "b")]),
        ("1 2 9 5\n2 3 9 7\n", "--columns", {"columns": "1,2,4"}, TRIO),
        (",a,b\na,0,0\nb,1,0\n", "--no-edge none", {"no_edge": "none"}, [("a", "b", 0), ("b", "a", 1)]),
        ("Київ b\n".encode("cp1251"), "--encoding", {"encoding": "cp1251"}, [("Київ", "b")]),
    ],
)
def test_a_second_reading_is_noted_and_can_be_chosen(content, note, options, edges, write, notes):
    path = write("g", content)
    assert edges_of(mg.read(path)) != edges
    assert note in notes()
    assert edges_of(mg.read(path, **options)) == edges


def test_declared_vertices(write):
    write("g.v", "1\n2\n9\n")
    assert mg.read(write("g.e", "1 2\n")).vertices.allgather().tolist() == [1, 2, 9]
    for content in ("label,id\nAnn,1\nCy,9\n", "station\n9\n1\n", ",x\n0,9\n"):
        assert mg.read(write("g", "1 2\n"), vertices=write("v", content)).vertices.allgather().tolist() == [1, 2, 9]
    listed = write("people.csv", "name,age\nAda King,36\nb,1\n")
    assert mg.read(write("g", "b c\n"), vertices=listed).vertices.allgather().tolist() == ["Ada King", "b", "c"]


def test_limits(write, monkeypatch):
    monkeypatch.setattr("mpigraph.formats.text.head.MAX_LINE_BYTES", 1 << 17)
    monkeypatch.setattr("mpigraph.formats.text.chunks.CHUNK_BYTES", 1 << 15)
    with pytest.raises(mg.InputError, match=r"line 11: .*longer than the limit"):
        mg.read(write("long", "1 2\n" * 10 + "3" * 600_000))
    monkeypatch.setattr("mpigraph.formats.source.FREE_EXPANSION", 0)
    with pytest.raises(mg.InputError, match="expands past"):
        mg.read(write("bomb", bz2.compress(b"1 2\n" * 500_000)))


def test_info(write):
    summary = mg.info(mg.read(write("g", gzip.compress(b"to;from;w\n1;2;5\n2;1;-3\n3;3;9\n")))).summary
    expected = {"format": "edges", "compression": "gzip", "delimiter": ";", "columns": ["from", "to", "w"]}
    expected |= {"edges": 2, "self_loops": 1, "isolated": 1, "max_degree": 1, "min_weight": -3, "max_weight": 5}
    assert {key: summary[key] for key in expected} == expected
