import io
import json

import networkx as nx
import pandas as pd
import pyarrow as pa
import pytest
from checkpointing import on_root
from pyarrow import feather

import mpigraph as mg

CSV = "from,to,weight,km,toll\n3,1,2,0.5,7\n1,2,4,9.5,1\n1,2,3,2.5,2\n1,2,3,1.5,3\n2,2,1,4.0,0\n"
FRAME = pd.read_csv(io.StringIO(CSV))
TITLES = ["km", "toll"]
EDGES = [[1, 2, 3, 3, 1.5, 3], [2, 2, 1, 4, 4.0, 0], [3, 1, 2, 0, 0.5, 7]]  # with each one's row before its km
LINKS = FRAME.rename(columns={"from": "source", "to": "target"}).to_dict("records")


def edges_of(graph):
    return [list(row.values()) for row in graph.team.share(mg.to_table(graph).to_pylist())]


def assert_kept(graph):
    assert edges_of(graph) == EDGES
    assert graph.attributes["km"].allgather().tolist() == FRAME["km"].tolist()
    assert graph.attributes["toll"].dtype == "int64"


@pytest.mark.parametrize(
    ("name", "text", "options"),
    [
        ("g.csv", CSV, {}),
        ("g.csv", CSV.replace(",", ";").replace(".", ",").replace("\n2;2", "\n\n# a loop\n2;2"), {}),
        ("g.tntp", "<NUMBER OF LINKS> 5\n~ " + CSV.replace(",", "\t"), {"columns": "1,2,3"}),
        ("g.json", json.dumps({"directed": True, "links": LINKS}), {}),
        (
            "g.edgelist",
            "".join(f"{u} {v} {dict(weight=w, km=km, toll=t)}\n" for u, v, w, km, t in FRAME.itertuples(False)),
            {},
        ),
    ],
    ids=["csv", "semicolons", "tntp", "json", "networkx"],
)
def test_text_files(name, text, options, write, chunks):
    assert_kept(mg.read(write(name, text), attributes=TITLES, **options))


def test_typed_files_and_parts(folder):
    def save():
        FRAME.to_parquet(folder / "g.parquet", row_group_size=2)
        feather.write_feather(pa.table(FRAME), folder / "g.arrow", chunksize=1)
        for kind in ("csv", "parquet"):
            (folder / kind).mkdir()
            for start in (0, 2, 4):
                getattr(FRAME[start : start + 2], f"to_{kind}")(folder / kind / f"part-{start}.{kind}", index=False)

    on_root(save)
    for name in ("g.parquet", "g.arrow", "csv", "parquet"):
        assert_kept(mg.read(folder / name, attributes=TITLES))


def test_objects(comm):
    assert_kept(mg.from_table(FRAME, attributes=TITLES))
    share = FRAME[5 * comm.rank // comm.size : 5 * (comm.rank + 1) // comm.size]
    assert_kept(mg.from_table(share, attributes="km,toll"))
    network = nx.from_pandas_edgelist(FRAME, "from", "to", True, nx.MultiDiGraph)
    assert_kept(mg.from_networkx(network, attributes=TITLES))


def test_a_row_that_goes_both_ways_gives_both_edges_its_values(write):
    path = write("g.csv", "from,to,cost,oneway,km\na,b,1,no,5\nb,c,2,yes,6\n")
    graph = mg.read(path, attributes=["km"])
    assert edges_of(graph) == [["a", "b", 1, 0, 5], ["b", "a", 1, 0, 5], ["b", "c", 2, 1, 6]]
    assert mg.flows(graph, {("a", "c"): 1, ("b", "a"): 2}).by_row.allgather().tolist() == [3, 1]


def test_an_attribute_settles_which_column_is_the_weight_or_raises_the_question(write):
    graph = mg.read(write("g.csv", "from,to,minutes,km\na,b,4,10\n"), attributes=["km"])
    assert edges_of(graph) == [["a", "b", 4, 0, 10]]
    with pytest.raises(mg.InputError, match="2 columns could be the weight"):
        mg.read(write("h.csv", "from,to,minutes,length\na,b,4,10\n"), attributes=["length"])


def test_a_graph_that_asks_for_none_has_none(write):
    graph = mg.read(write("g.csv", CSV))
    assert (graph.attributes, graph.links) == ({}, None)


@pytest.mark.parametrize(
    ("name", "text", "options", "message"),
    [
        ("g.csv", CSV, {"attributes": ["speed"]}, "no column 'speed'"),
        ("g.csv", CSV + "1,3,1,,2\n", {}, "line 7: the km value '' is not a finite number"),
        ("g.csv", CSV + "1,3,1\n", {}, "line 7: 3 fields"),
        ("g.csv", CSV, {"duplicates": "sum"}, "none is kept"),
        ("g.json", json.dumps({"links": [*LINKS, {"source": 1, "target": 3}]}), {}, "from 1 to 3 has no 'km'"),
        ("g.gr", "p sp 2 1\na 1 2 3\n", {"format": "dimacs"}, "--attributes does not apply"),
    ],
    ids=range(6),
)
def test_refusals(name, text, options, message, write):
    with pytest.raises(mg.InputError, match=message):
        mg.read(write(name, text), **({"attributes": TITLES} | options))
