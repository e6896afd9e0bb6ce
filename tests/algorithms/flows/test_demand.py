import gzip
import io

import numpy as np
import openmatrix
import pandas as pd
import polars as pl
import pytest
from checkpointing import on_root

import mpigraph as mg

ZONES = [30, 10, 20]
MATRIX = np.array([[9, 1.5, 2], [0, 0, 4], [8, 0, 0]])
LONG = "origin,destination,trips\n30,10,1.5\n30,20,2\n10,20,1\n20,30,8\n30,30,9\n10,20,3\n"
TNTP = """<NUMBER OF ZONES> 3
<TOTAL OD FLOW> 24.5
<END OF METADATA>

Origin 30
   10 :  1.5;  20 : 2.0;
   30 :  9;
~ a remark
Origin\t10
20:4;
Origin 20
   30 : 8;
"""


@pytest.fixture
def ring():
    """One way round, so that 30 → 20 passes 10."""
    return mg.from_edges([10, 20, 30], [20, 30, 10], [1, 1, 1])


def assert_loaded(result):
    assert result.flow.allgather().tolist() == [6, 8, 3.5]


def as_npy(array):
    data = io.BytesIO()
    np.save(data, array)
    return data.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        ("od.csv", LONG, {}),
        ("od.csv", LONG.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-8-sig"), {}),
        ("od.txt", LONG.partition("\n")[2].replace(",", " "), {}),
        ("od.csv", "o,d,cars,vans\n30,10,1.5,1\n30,20,2,1\n10,20,4,1\n20,30,8,1\n", {"trips": "cars"}),
        ("od.csv", "zone,30,10,20\n30,9,1.5,2\n10,0,,4\n20,8,0,0\n", {}),
        ("od.tsv", "origin\t30\t10\t20\n30\t9\t1.5\t2\n10\t0\t0\t4\n20\t8\t0\t0\n", {}),
        ("od.csv", "Trips,,,\n,,,\nzone,30,10,20\n30,9,1.5,2\n10,0,,4\n20,8,0,0\n", {}),
        ("od.csv", "trip,origin,destination,trips\n1,30,10,1.5\n2,30,20,2\n3,10,20,4\n4,20,30,8\n", {}),
        ("od.csv", ",X30,X10,X20\n30,9,1.5,2\n10,0,0,4\n20,8,0,0\n", {}),
        ("od_trips.tntp", TNTP, {}),
        ("od_trips.tntp.gz", gzip.compress(TNTP.encode(), mtime=0), {}),
        ("od.npy", as_npy(np.asfortranarray(MATRIX)), {"zones": ZONES}),
        ("od.npy", as_npy(MATRIX[np.ix_([1, 2, 0], [1, 2, 0])].astype(np.float32)), {}),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_files(name, content, options, ring, write, chunks):
    assert_loaded(mg.flows(ring, write(name, content), **options))


def test_parquet_and_open_matrix(ring, folder):
    def save():
        pd.read_csv(io.StringIO(LONG)).to_parquet(folder / "od.parquet")
        with openmatrix.open_file(folder / "od.omx", "w") as file:
            file["cars"], file["vans"] = MATRIX, MATRIX.T.copy()
            file.create_mapping("taz", ZONES)

    on_root(save)
    assert_loaded(mg.flows(ring, folder / "od.parquet"))
    assert_loaded(mg.flows(ring, folder / "od.omx", trips="cars"))
    with pytest.raises(mg.InputError, match=r"cars.*vans.*--trips"):
        mg.flows(ring, folder / "od.omx")


def test_objects(ring, comm):
    table = pd.read_csv(io.StringIO(LONG))
    frame = pd.DataFrame(MATRIX, ZONES, ZONES)
    for demand in (table, pl.from_pandas(table), frame, frame[[10, 20, 30]], frame.stack(), frame.stack().to_dict()):
        assert_loaded(mg.flows(ring, demand))
        assert_loaded(mg.flows(ring, demand if comm.rank == 0 else None))
    shares = np.array_split(MATRIX, comm.size)
    for demand in (MATRIX, MATRIX.tolist(), shares[comm.rank], MATRIX if comm.rank == 0 else None):
        assert_loaded(mg.flows(ring, demand, zones=ZONES))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("od.csv", LONG + "10,20,-3\n", "line 8: the demand from 10 to 20 is -3"),
        ("od.csv", LONG + "10,20,inf\n", "line 8: .*not a finite number"),
        ("od.csv", LONG + "10,40,3\n", "line 8: 40 is not a vertex"),
        ("od.csv", "origin,destination\n10,20\n", "no column of demand"),
        ("od.csv", "zone,30,10,20\n30,9,1,2\n10,0,nan,4\n20,8,0,0\n", "line 3: the demand in column 2 is inf"),
        ("od.csv", "zone,30,10,21\n30,9,1,2\n10,0,0,4\n21,8,0,0\n", "21' is not a vertex"),
        ("od.tntp", TNTP.replace("20:4", "20:-4"), "line 10: the demand from 10 to 20 is -4"),
        ("od.tntp", TNTP.replace("20:4", "20"), "line 10: .*lacks a zone or an amount"),
        ("od.tntp", TNTP.partition("Origin 20")[0], "line 2: .*cut short"),
        ("od.npy", as_npy(-MATRIX), "row 1: the demand in column 1 is -9"),
        ("od.npy", as_npy(np.ones((2, 2))), "2 × 2, but the graph has 3 vertices.*--zones"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_faulty_demand_is_refused_with_its_row(name, content, message, ring, write):
    with pytest.raises(mg.InputError, match=message):
        mg.flows(ring, write(name, content))


def test_faulty_objects(ring):
    with pytest.raises(mg.InputError, match="row 2: the demand from 20 to 10 is -1"):
        mg.flows(ring, {(10, 20): 1, (20, 10): -1})
    with pytest.raises(mg.InputError, match="row 1: the demand in column 2 is nan"):
        mg.flows(ring, pd.DataFrame([[0, np.nan]], [10], [10, 20]))


@pytest.mark.parametrize("corner", ["", "origin"])
@pytest.mark.parametrize("destinations", [[2, 3, 4], [3, 4, 5, 6], [1, 2]])
def test_a_pivot_table_may_have_other_origins_than_destinations(corner, destinations, write):
    ring = mg.from_edges([1, 2, 3, 4, 5, 6], [2, 3, 4, 5, 6, 1])
    trips = 10 + np.arange(3 * len(destinations)).reshape(3, -1)
    frame = pd.DataFrame(trips, pd.Index([1, 2, 3], name=corner), destinations)
    hops = (np.array(destinations) - np.array([[1], [2], [3]])) % 6
    assert mg.flows(ring, write("od.csv", frame.to_csv())).summary["total_cost"] == (trips * hops).sum()


@pytest.mark.parametrize("header", ["dest,orig", "d_zone,o_zone", "DTAZ,OTAZ", "D,O", "dst,org"])
def test_the_destination_may_come_first(header, ring, write):
    assert mg.flows(ring, write("od.csv", f"{header},trips\n20,10,6\n")).flow.allgather().tolist() == [6, 0, 0]


def test_listed_zones_make_a_small_square_a_matrix(ring, write):
    assert_loaded(mg.flows(ring, write("od.csv", "9,1.5,2\n0,7,4\n8,0,5\n"), zones=ZONES))
    assert mg.flows(ring, write("od.csv", "1,2\n3,4\n"), zones=[10, 20]).flow.allgather().tolist() == [2, 3, 3]


def test_labels_outrank_the_order_of_listed_zones(ring, folder, write):
    def save():
        with openmatrix.open_file(folder / "od.omx", "w") as file:
            file["cars"] = MATRIX
            file.create_mapping("taz", ZONES)
        with openmatrix.open_file(folder / "numbered.omx", "w") as file:
            file["cars"] = MATRIX
            file.create_mapping("index", [1, 2, 3])

    on_root(save)
    labelled = write("od.csv", pd.DataFrame(MATRIX, ZONES, ZONES).to_csv())
    assert_loaded(mg.flows(ring, folder / "od.omx", zones=sorted(ZONES)))
    assert_loaded(mg.flows(ring, labelled, zones=sorted(ZONES)))
    assert_loaded(mg.flows(ring, folder / "numbered.omx", zones=ZONES))
    with pytest.raises(mg.InputError, match="names its own zones"):
        mg.flows(ring, labelled, zones=ZONES[:2])


def test_a_distance_is_not_taken_for_the_trips(ring, write):
    rows = "10,20,6,1.5\n20,30,8,2.5\n"
    result = mg.flows(ring, write("od.csv", "origin,destination,trips,distance\n" + rows))
    assert result.flow.allgather().tolist() == [6, 8, 0]
    with pytest.raises(mg.InputError, match=r"2 columns could be.*--trips"):
        mg.flows(ring, write("od.csv", "origin,destination,volume,cost\n" + rows))


def test_other_shapes_that_pandas_gives(ring, write):
    table = pd.read_csv(io.StringIO(LONG))
    assert_loaded(mg.flows(ring, table.groupby(["destination", "origin"]).trips.sum()))
    untitled = pd.DataFrame(table.to_numpy(int).tolist())
    assert mg.flows(ring, untitled[untitled[2] > 3]).flow.allgather().tolist() == [0, 8, 0]
    with pytest.raises(mg.InputError, match="pandas' titles"):
        mg.flows(ring, write("od.csv", untitled.to_csv(index=False)))
    pairs = mg.apsp(ring, pairs=table.assign(vans=20).set_index(["origin", "destination"]))
    assert pairs.distance.allgather().tolist() == [1, 2, 1, 1, 0, 1]
