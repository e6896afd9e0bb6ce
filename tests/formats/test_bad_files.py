"""A file that is malformed or too large is refused with a message that says where and why."""

import bz2
import gzip
import random

import numpy as np
import pytest
from sample_files import MTX, RING_ROWS, SAMPLES_BY_KIND, TNTP, TSP, lines, parquet, saved, zipped

import mpigraph as mg

# The file's name, its content, and a pattern for the message.
MALFORMED = [
    ("g", "1 2 3\n2 3 4\n2 4\n4 5 6\n5 6 1\n", "line 3: 2 fields"),
    ("g", "1 2 3\n\n# c\n2 3 nan\n", "line 4: the weight 'nan'"),
    ("g", "1 2 9223372036854775808\n", "line 1: .*64 bits"),
    ("g", "3 5\n1 2 3\n2 3 4\n", "line 1: .*5 edges.* 2"),
    ("g", "3 2\n1 2 3\n2 9 4\n", "line 3: the vertex '9'"),
    ("g.csv", 'source,target\na,b\nb,"c\nd,e\n', "line 3: a quote"),
    ("g.csv", "source,target,line,time\na,b,1,2\n", "--columns source,target,line .* --columns source,target,time"),
    ("g.csv", "from;to;w\na;b;1,5\nb;c;1.5\n", "decimal mark"),
    ("g.csv", "from,to\na,\n", "line 2: .*empty"),
    ("g", "", "empty"),
    ("g.csv", "source,target\n1,2\n2,NA\n", "missing value"),
    ("g", "(1, 2)\n(2, 3)\n", "line 1: .*brackets"),
    ("g.net", "*Vertices 2\n*Arcs\n1 2 x\n", "'x'"),
    ("g", "é b\n".encode() + b"c \xe9\n", "one encoding"),
    ("g.csv", ",a,b,c\na,0,1,x\nb,1,0,y\nc,1,1,0\n", "line 2: the weight 'x'"),
    ("g", np.arange(99.0).tobytes(), "neither text"),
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
    ("g", 'strict digraph "G" {\n a -> b;\n}\n', "Graphviz"),
    ("g", "1 ant\n2 bee\n#\n1 2\n", "TGF"),
    ("g", "# a\nb 1\nc 2\n# b\nc 5\n", "LGL"),
    ("g", "33D32945 STP File\nSECTION Graph\n", "SteinLib"),
    ("g", b"MATLAB 5.0 MAT-file\0\1IM", "MATLAB"),
    ("g", TSP.format("FULL_MATRIX").replace("TSP", "SOP") + "3\n0 1 2\n-1 0 1\n-1 -1 0\n", "SOP"),
    ("g", TNTP.replace("LINKS> 2", "LINKS> 3"), "line 3: .*3 links"),
    ("g.gr", "p sp 2 1\na 0 1 5\n", "line 2: .*outside 1 to 2"),
    ("g.gr", "p sp 2 2\na 1 2 5\na 0 1 5\n", "line 3: .*outside 1 to 2"),
    ("g.sif", "a pp b\nc pp\n", "line 2: .*no partner"),
    ("g.adjlist", "1 2,5\n" * 300 + "2 3,\n", "line 301: .*NAME,WEIGHT"),
    ("g", "4\nw\nx 5\ny 0 7\nz 1 2\n", "line 1: .*10 labels and entries"),
    ("g", '{"elements": {"edges": []}}', "node-link"),
    ("g", "dl nr=2 nc=3\ndata:\n1 0 1\n0 1 1\n", "one mode"),
    ("g", zipped({"a.csv": "1,2\n", "b.csv": "1,2\n"}), "'a.csv', 'b.csv'.*--member"),
]
BOMB = zipped({"g.txt": "1 2\n" * 1000})
JUNK = [b"", b'"', b"\n", b"-", b"\xff", b",", b" ", b"\0", b"9" * 17, b"0"]


@pytest.mark.parametrize(
    ("name", "content", "message"), MALFORMED, ids=[f"{name}: {message}" for name, _, message in MALFORMED]
)
def test_a_malformed_file_is_refused_by_name(name, content, message, write, chunks):
    with pytest.raises(mg.InputError, match=message) as raised:
        mg.read(write(name, content))
    assert name in str(raised.value)


@pytest.fixture
def short_lines(monkeypatch):
    monkeypatch.setattr("mpigraph.formats.text.head.MAX_LINE_BYTES", 1 << 17)
    monkeypatch.setattr("mpigraph.formats.text.chunks.CHUNK_BYTES", 1 << 15)


def test_a_line_beyond_the_limit_is_refused(write, short_lines):
    with pytest.raises(mg.InputError, match=r"line 11: .*longer than the limit"):
        mg.read(write("long", "1 2\n" * 10 + "3" * 600_000))


def test_a_file_that_expands_beyond_the_limit_is_refused(write, short_lines, monkeypatch):
    monkeypatch.setattr("mpigraph.formats.source.FREE_EXPANSION", 0)
    with pytest.raises(mg.InputError, match="expands past"):
        mg.read(write("bomb", bz2.compress(b"1 2\n" * 500_000)))


def test_a_zip_is_refused_by_the_size_in_its_directory(write, monkeypatch):
    monkeypatch.setattr("mpigraph.formats.source.MAX_MEMORY_MULTIPLE", 0)
    monkeypatch.setattr("zipfile.ZipFile.open", lambda *_: pytest.fail("the member was unpacked"))
    with pytest.raises(mg.InputError, match="expands past"):
        mg.read(write("bomb.zip", BOMB))


def damaged(content, rng):
    """With junk put in at some place: between two bytes, or instead of one, of as many, or of all the rest."""
    data = bytearray(content.encode() if isinstance(content, str) else content)
    start = rng.randrange(len(data))
    junk = rng.choice(JUNK)
    stop = rng.choice([start, start + 1, start + len(junk), len(data)])
    data[start:stop] = junk
    return data


@pytest.mark.floors
def test_damaged_files_give_a_graph_or_an_input_error(write, folder, comm):
    files = [(sample.name, sample.content) for samples in SAMPLES_BY_KIND.values() for sample in samples]
    graph = mg.read("random:n=7,degree=3")
    for suffix in (".npy", ".npz", ".parquet") * 5:
        mg.convert(graph, folder / f"whole{suffix}", drop="isolated")
        files.append((f"g{suffix}", (folder / f"whole{suffix}").read_bytes()))
    rng = random.Random(comm.size)
    outcomes = set()
    for name, content in files * 4:
        path = write(name, damaged(content, rng))
        try:
            mg.components(mg.read(path)).verify()
            outcomes.add("graph")
        except mg.InputError:
            outcomes.add("refusal")
    assert outcomes == {"graph", "refusal"}
