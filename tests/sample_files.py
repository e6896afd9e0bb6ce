"""Small files in every format, as other programs write them, each with the graph that it holds."""

import gzip
import io
import tarfile
import zipfile
from typing import NamedTuple

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import feather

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
INNER_GRAPH = '<graph edgedefault="directed"><node id="4"/><edge source="3" target="4"/></graph>'
GEXF = """<?xml version="1.0"?><gexf xmlns="http://gexf.net/1.3"><graph>
<nodes><node id="1" label="a"/><node id="2" label="b"/><node id="3" label="c"/></nodes>
<edges><edge source="1" target="2" weight="5"/><edge source="2" target="3"/></edges></graph></gexf>"""
TNTP = """<NUMBER OF NODES> 4\n<FIRST THRU NODE> 2\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n
~\tinit_node\tterm_node\tcapacity\tlength\ttime\t;\n\t1\t2\t900\t5\t6\t;\n\t2\t3\t900\t7\t8;\n"""
PAJEK_PROJECT = """*Network one\n*Vertices 2\n*Arcs\n1 2 5\n*Partition sides\n*Vertices 2\n1\n2
*Network two\n*Vertices 3\n*Arcs\n2 3 7\n"""
TRIO_TABLE = pa.table({"source": [1, 2], "target": [2, 3], "weight": [5, 7]})


def lines(*rows, delimiter=" "):
    return "".join(row.replace(" ", delimiter) + "\n" for row in rows)


def saved(save, *data, **options):
    """The bytes that `save(file, *data)` writes."""
    buffer = io.BytesIO()
    save(buffer, *data, **options)
    return buffer.getvalue()


def parquet(**columns):
    return saved(lambda file: pq.write_table(pa.table(columns), file, row_group_size=1))


def arrow_stream(table):
    buffer = io.BytesIO()
    with pa.ipc.new_stream(buffer, table.schema) as writer:
        writer.write_table(table, max_chunksize=1)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(members, compression=""):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode=f"w:{compression}") as archive:
        for name, text in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(text.encode())
            archive.addfile(entry, io.BytesIO(text.encode()))
    return buffer.getvalue()


class Sample(NamedTuple):
    name: str  # of the file. One without a suffix leaves the format to be told from the content.
    content: str | bytes
    edges: list
    directed: bool


_SAMPLES_BY_KIND = {
    "edge list": [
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
    ],
    "labelled matrix": [
        ("lower.csv", ",A,B,C\nA,,,\nB,1,,\nC,2,3,\n", [("B", "A", 1), ("C", "A", 2), ("C", "B", 3)], True),
        ("lower.csv", ",C,B,A\nA,-,-,-\nB,4,-,-\nC,-,3,2\n", [("B", "C", 4), ("C", "A", 2), ("C", "B", 3)], True),
        ("r.csv", '"","V1","V2","V3"\n"1",0,5,0\n"2",0,0,7\n"3",0,0,0\n', TRIO, True),
    ],
    "unusual weight": [
        ("g.gml", "graph [ node [ id 0 ] edge [ source 0 target 0 weight 1e-05 ] ]", [(0, 0, 1e-05)], False),
        ("two-mode.net", "*Vertices 3 1\n*Matrix\n9007199254740993 0\n", [(1, 2, 2**53 + 1)], True),
    ],
    "csv": [
        ("pandas.csv", ",weight,Target,Source\n0,5,2,1\n1,7,3,2\n", TRIO, True),
        ("r.csv", '"","from","to","cost"\n"1",1,2,5\n"2",2,3,7\n', TRIO, True),
        ("quoted.csv", 'source,target\n"a,\n""b""",#c\n#c,NA\n', [("#c", "NA"), ('a,\n"b"', "#c")], True),
        ("bare.csv", "Köln,Bonn,1.5\nBonn,São Paulo,2.25\n", CITIES, True),
    ],
    "matrix market": [
        ("any", MTX + "coordinate integer general\n% c\n3 3 2\n1 2 5\n2 3 7\n", TRIO, True),
        ("g.mtx", MTX + "coordinate pattern symmetric\n3 3 2\n2 1\n3 3\n", [(1, 2), (3, 3)], False),
        ("g.mtx", MTX + "coordinate real skew-symmetric\n2 2 1\n2 1 .5\n", [(1, 2, -0.5), (2, 1, 0.5)], True),
        ("g.mtx", MTX + "array integer general\n3 3\n0\n0\n0\n5\n0\n0\n0\n7\n0\n", TRIO, True),
        ("g.mtx", MTX + "array real symmetric\n3 3\n0\n5\n0\n0\n7\n0\n", TRIO, False),
        ("g.mtx", MTX + "array real skew-symmetric\n2 2\n4\n", [(1, 2, -4), (2, 1, 4)], True),
    ],
    "dimacs": [
        ("any", "c hi\np sp 3 2\na 1 2 5\na 2 3 7\n", TRIO, True),
        ("g.gr", "a 1 2 5\na 2 3 7\n", TRIO, True),
        ("g.col", "p edge 3 2\ne 2 1\ne 2 3\n", [(1, 2), (2, 3)], False),
    ],
    "metis": [
        ("any", "4 2\n2\n1 4\n\n2\n", [(1, 2), (2, 4)], False),
        ("g.graph", "% c\n3 2 1\n2 5\n1 5 3 7\n% c\n2 7\n", TRIO, False),
        ("g.graph", "3 2 111 2\n9 8 8 2 5\n9 8 8 1 5 3 7\n9 8 8 2 7\n", TRIO, False),
        ("g.graph", "3 3\n2 3\n1 3\n1 2\n", [(1, 2), (1, 3), (2, 3)], False),
    ],
    "edge list named as metis": [
        ("list.graph", "0 1\n1 2\n", [(0, 1), (1, 2)], True),
    ],
    "tsplib": [
        ("any", TSP.format("UPPER_ROW") + "5 0\n7\nEOF\n", TRIANGLE, False),
        ("g.tsp", TSP.format("LOWER_DIAG_ROW") + "0 5 0 0 7 0\nDISPLAY_DATA_SECTION\n1 2 3\n", TRIANGLE, False),
        ("g.tsp", TSP.format("UPPER_DIAG_COL") + "9 5 9 0 7 9", TRIANGLE, False),
        ("g.tsp", TSP.format("FULL_MATRIX") + "9 5 0\n5 9 7\n0 7 9\n", TRIANGLE, False),
    ],
    "text matrix": [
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
    ],
    "markup": [
        ("any", GRAPHML, TRIO, True),
        ("any", GML, [("a", "b", 3)], False),
        ("any", "*Vertices 3\n*Arcs\n*Edges\n1 2 5\n2 3 7\n", TRIO, False),
        (
            "g.net",
            '*Vertices 2\n1 "a b"\n*Arcs\n1 1\n*Edgeslist\n2 1',
            [("2", "a b"), ("a b", "2"), ("a b", "a b")],
            True,
        ),
    ],
    "adjacency lists": [
        ("g.adjlist", "# from NetworkX\n1 2 3\n2 3\n3\n", [(1, 2), (1, 3), (2, 3)], True),
        ("g.adjlist", "1: 2, 3\n2: 3\n", [(1, 2), (1, 3), (2, 3)], True),
        ("g.adjlist", "1\t2,5\t3\n2\t3,7\n", [(1, 2, 5), (1, 3, 1), (2, 3, 7)], True),
        ("g.adjlist", "New York;Ely;Rye\nEly;Rye;\n", [("Ely", "Rye"), ("New York", "Ely"), ("New York", "Rye")], True),
        ("g.sif", "1 pp 2 3\n4\n", [(1, 2), (1, 3)], True),
        ("g.sif", "a b\tbinds to\tc\n", [("a b", "c")], True),
    ],
    "others' roads and puzzles": [
        ("any", TNTP, TRIO, True),
        ("g.gr", "p tw 3 2\n1 2\n2 3\n", [(1, 2), (2, 3)], False),
        ("g.gr", "a 0 1 5\na 1 2 7\n", [(0, 1, 5), (1, 2, 7)], True),
        ("g.col", "p edge 3 4\ne 1 2\ne 2 3\n", [(1, 2), (2, 3)], False),
        ("g.mtx", MTX + "coordinate unsigned-integer general\n3 3 2\n1 2 5\n2 3 7\n", TRIO, True),
        ("any", "3\nx\ny 5\nz 0 7\n", [("x", "y", 5), ("x", "z", 0), ("y", "z", 7)], False),
        ("any", "2\nx 0\ny 5 0\n", [("x", "y", 5)], False),
    ],
    "ucinet": [
        ("any", "DL n=3\nformat = edgelist1\ndata:\n1 2 5\n2 3 7\n", TRIO, True),
        ("any", "dl n=3\ndata:\n0 5 0\n0 0 7\n0 0 0\n", TRIO, True),
        ("any", "dl n=3 format=lowerhalf diagonal=absent\ndata:\n5\n0 7\n", TRIO, False),
        ("any", "dl n=2\nlabels:\nx,y\ndata:\n0 5\n0 0\n", [("x", "y", 5)], True),
        ("any", "dl n=2\nlabels embedded\ndata:\nx y\nx 0 5\ny 0 0\n", [("x", "y", 5)], True),
        ("any", "dl\nformat = nodelist1\nn = 3\nlabels embedded:\ndata:\nx y z\n", [("x", "y"), ("x", "z")], True),
    ],
    "structure in markup": [
        ("any", GRAPHML.replace('<node id="3"/>', f'<node id="3">{INNER_GRAPH}</node>'), [*TRIO, (3, 4, 7)], True),
        ("any", GRAPHML.replace("<edge", '<edge id="e"').replace('"2" target="3"', '"1" target="2"'), TRIO[:1], True),
        ("any", GRAPHML.replace('target="3"', 'target="3" directed="false"'), [*TRIO, (3, 2, 7)], True),
        ("any", GEXF, [(1, 2, 5), (2, 3, 1)], False),
        (
            "any",
            '{"directed": true, "edges": [{"source": 1, "target": 2}]}',
            [(1, 2)],
            True,
        ),
        (
            "any",
            '{"nodes": [{}, {}], "links": [{"source": 0, "target": 1, "value": 4}]}',
            [(0, 1, 4)],
            False,
        ),
        ("any", "A title\n*Vertices 3\n*Arcs\n1 2 5\n2 3 7\n", TRIO, True),
        ("g.net", "*Arcs\n1 2 5\n2 3 7\n", TRIO, True),
    ],
    "binary table": [
        ("any", saved(lambda file: feather.write_feather(TRIO_TABLE, file, chunksize=1)), TRIO, True),
        ("any", arrow_stream(TRIO_TABLE), TRIO, True),
        ("any", saved(np.save, np.array([*TRIO, (3, 1, 0.5), (3, 4, 1)])), [*TRIO, (3, 1, 0.5), (3, 4, 1)], True),
        ("any", saved(np.save, np.array([range(5), range(1, 6)], ">i2")), [(i, i + 1) for i in range(5)], True),
        ("any", saved(np.save, np.array(TRIO, [("from", int), ("to", int), ("cost", "f4")])), TRIO, True),
        ("any", workbook(Roads=[("from", "to", "km"), *CITIES]), CITIES, True),
        ("any", workbook(Table=[(None, "x", "y"), ("x", 0, 5), ("y", None, 0)]), [("x", "y", 5)], True),
    ],
    "archive": [
        ("any", zipped({"README": "Roads.", "__MACOSX/._g.txt": "\0", "data/g.txt": "1 2 5\n2 3 7\n"}), TRIO, True),
        ("any", zipped({"g.csv.gz": gzip.compress(b"1,2,5\n2,3,7\n")}), TRIO, True),
        ("any", zipped({"g.parquet": parquet(source=[1], target=[2])}), [(1, 2)], True),
        ("any", tarred({"x/meta.x": "name: x", "x/out.x": "% sym\n1 2 5\n2 3 7\n"}, "bz2"), TRIO, False),
        ("any", tarred({"g.adjlist": "1 2 3\n"}), [(1, 2), (1, 3)], True),
    ],
    "parquet": [
        ("any", parquet(w=[5, 7], dst=[2, 3], src=[1, 2]), TRIO, True),
        ("g.parquet", parquet(a=pa.array(["x"]).dictionary_encode(), b=["y"], length=[1.5]), [("x", "y", 1.5)], True),
    ],
}
SAMPLES_BY_KIND = {kind: [Sample(*fields) for fields in samples] for kind, samples in _SAMPLES_BY_KIND.items()}
