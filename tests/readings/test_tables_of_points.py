"""Tables of points, and TSPLIB's cities."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from judging import edges_of, possible_readings, rows_of
from sample_files import saved

import mpigraph as mg

NAMED = [("p", "q", 5), ("p", "r", 13), ("q", "r", math.sqrt(68))]
COUNTED = [(0, 1, 5), (0, 2, 13), (1, 2, math.sqrt(68))]
FRAME = pd.DataFrame({"name": ["p", "q", "r"], "x": [0, 3, 5], "y": [0.0, 4.0, 12.0]})


@pytest.mark.parametrize(
    ("content", "options", "edges"),
    [
        ("0 0\n3 4\n5 12\n", {}, COUNTED),
        ("x,y\n0,0\n3,4\n5,12", {}, COUNTED),
        ("name,1990,2000\np,0,0\nq,3,4\nr,5,12", {}, NAMED),
        ("p;0;0\r\nq;3,0;4\r\nr;5;12\r\n", {}, NAMED),
        ('"x" "y"\n"p" 0 0\n"q" 3 4\n"r" 5 12\n', {}, NAMED),
        (",0,1\n0,0,0\n1,3,4\n2,5,12\n", {}, COUNTED),
        ("0,1\n0.0,0.0\n3.0,4.0\n5.0,12.0\n", {}, COUNTED),
        ("x,y,name\n0,0,p\n3,4,q\n5,12,r\n", {}, NAMED),
        ("name,x,y,people\np,0,0,700\nq,3,4,20\nr,5,12,9\n", {}, NAMED),
        ("stop_I,name,x_coord,y_coord,z_coord\n0,,0,0,\n1,,3,4,\n2,,5,12,\n", {}, COUNTED),
        ("id,x,y,kind\n0,0,0,a\n1,3,4,a\n2,5,12,b\n", {}, COUNTED),
        ("x,y,z,town\n0,0,7,p\n3,4,1,q\n5,12,9,r\n", {"columns": "x,y", "names": "town"}, NAMED),
        (FRAME.to_parquet(), {}, NAMED),
        (saved(np.save, FRAME[["x", "y"]].to_numpy(np.float32)), {}, COUNTED),
    ],
    ids=lambda value: "binary" if isinstance(value, bytes) else None,
)
def test_a_table_of_points(content, options, edges, write, chunks):
    assert edges_of(mg.read(write("points", content), points=True, **options)) == edges


def test_a_frame_names_its_points():
    assert edges_of(mg.from_points(FRAME)) == edges_of(mg.from_points(FRAME.set_index("name"))) == NAMED


def test_latitude_and_longitude_are_found_by_their_titles(write):
    path = write("towns.csv", "town,lon,people,lat\na,120,5,90\nb,10,7,0\n")
    assert edges_of(mg.read(path, points=True, metric="haversine")) == [("a", "b", pytest.approx(10007.557221))]


@pytest.mark.parametrize("titles", ["x,y", "Longitude (deg),Latitude (deg)", "stop_lon,stop_lat"])
def test_on_the_globe_x_is_the_longitude(titles, write):
    graph = mg.read(write("p.csv", f"name,{titles}\na,80,60\nb,80,30\n"), points=True, metric="haversine")
    assert edges_of(graph) == [("a", "b", pytest.approx(10007.557221 / 3))]
    assert "coordinates {1}, {0}, names name".format(*titles.split(",")) in mg.info(graph).summary["reading"]


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("1 0 0\n2 3 4\n3 3 4\n4 3 4\n", [(1, 2, 5), (1, 3, 5), (1, 4, 5), (2, 3, 0), (2, 4, 0), (3, 4, 0)]),
        ("name,x,y,depth\np,0,0,0.5\nq,3,4,9.5\nr,5,12,1.5\n", NAMED),
        ("name,lat,lon\np,0,0\nq,3,4\nr,5,12\n", NAMED),
    ],
)
def test_where_two_readings_remain_the_refusal_gives_the_options_for_each(content, edges, write):
    readings = [found for _, found in possible_readings(mg.read, write("points", content), points=True)]
    assert edges in readings
    assert len(readings) == 2


def test_a_table_of_places_is_not_taken_for_edges(write):
    with pytest.raises(mg.InputError, match="--points"):
        mg.read(write("p.csv", "id,lat,lon\n0,50,8\n2,51,8\n"))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("n,x,y\np,0,0\nq,nan,1\n", {}, r"line 3: the point in row 2 \('q'\) has a coordinate"),
        ("0,0\n1,1\n2,\n", {}, "line 3: the point in row 3 has a coordinate"),
        ("0 0\n1 1\n2 x\n", {}, "line 3: the coordinate 'x' is not a number"),
        ("n/a,0.5\n1,1\n2,2\n", {}, "line 1: the coordinate 'n/a'"),
        ("0 0\n1 1\n2\n", {}, "line 3: 1 field"),
        ("1 1\n0 0\n", {"metric": "cosine"}, "row 2 is all zeros"),
        ("1 1 1\n", {"metric": "haversine"}, "a latitude and a longitude"),
        ("1 1\n", {"metric": "hamming"}, "--metric cannot be"),
        ("x,y\n", {}, "has no points"),
        ("name,x,y\np,0,0\np,1,1\n", {}, "--names none"),
        ("name,x,y\np,1,2\nq,3,5\nTotal,4,7\n", {}, "holds the totals"),
        ("zone,a,b,c\na,0,1,4\nb,1,0,3\nc,4,3,0\n", {}, "a matrix of distances"),
    ],
)
def test_a_faulty_table_is_refused(content, options, message, write):
    with pytest.raises(mg.InputError, match=message):
        mg.read(write("points", content), points=True, **options)


def geo(one, other):
    def radians(value):
        return 3.141592 * (int(value) + 5 * (value - int(value)) / 3) / 180

    (lat1, lon1), (lat2, lon2) = (map(radians, city) for city in (one, other))
    q1, q2, q3 = math.cos(lon1 - lon2), math.cos(lat1 - lat2), math.cos(lat1 + lat2)
    return int(6378.388 * math.acos(((1 + q1) * q2 - (1 - q1) * q3) / 2) + 1)


def att(one, other):
    exact = math.sqrt(sum((a - b) ** 2 for a, b in zip(one, other, strict=True)) / 10)
    rounded = int(exact + 0.5)
    return rounded + (rounded < exact)


RULES = {
    "EUC_2D": lambda one, other: int(math.dist(one, other) + 0.5),
    "EUC_3D": lambda one, other: int(math.dist(one, other) + 0.5),
    "CEIL_2D": lambda one, other: math.ceil(math.dist(one, other)),
    "MAN_2D": lambda one, other: int(abs(one[0] - other[0]) + abs(one[1] - other[1]) + 0.5),
    "ATT": att,
    "GEO": geo,
}


def cities_file(kind, cities):
    lines = [f"{number} {' '.join(map(str, city))}\n" for number, city in enumerate(cities, 1)]
    opening = f"NAME: t\nTYPE: TSP\nDIMENSION : {len(cities)}\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n"
    return opening + "".join(reversed(lines)) + "EOF\n"


@pytest.mark.parametrize("kind", RULES)
def test_cities_are_measured_by_tsplibs_rules(kind, write):
    cities = (np.random.default_rng(3).integers(-340, 340, (40, 3 if "3D" in kind else 2)) / 4).tolist()
    graph = mg.read(write("t.tsp", cities_file(kind, cities)))
    expected = [(u + 1, v + 1, RULES[kind](cities[u], cities[v])) for u, v in itertools.combinations(range(40), 2)]
    assert edges_of(graph) == expected
    assert rows_of(mg.mst(graph)) == rows_of(mg.mst(graph, method="boruvka"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("1 0 0\n", "", "expected one of 2 cities"), ("1 0 0", "2 0 0", "same number"), ("EOF", "3 1 1", "follows the 2")],
)
def test_faulty_cities_are_refused(old, new, message, write):
    with pytest.raises(mg.InputError, match=message):
        mg.read(write("t.tsp", cities_file("EUC_2D", [[0, 0], [3, 4]]).replace(old, new)))
