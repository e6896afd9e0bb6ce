"""Traffic and work, counted on many ranks, are what plan predicts, and fall as ranks are added."""

import json
from functools import cache

import pytest
from launching import python

pytestmark = pytest.mark.long

# One job counts at every size, on its first ranks, while the others sleep.
COUNT = """
import json, sys, time
from mpi4py import MPI
import mpigraph as mg
from mpigraph.planning import rates

rates.minplus_rate = rates.step_rate = rates.fill_rate = lambda: 1.0
world = MPI.COMM_WORLD
sizes, runs = json.loads(sys.argv[1])

def counted_on(comm):
    last_recipe = None
    for command, method, recipe in runs:
        if recipe != last_recipe:
            graph = mg.read(recipe, comm=comm)
            last_recipe = recipe
        counted = getattr(mg, command)(graph, method=method).summary["traffic"]
        scanned = graph.team.sum(graph.team.meter.phases["compute"].scanned)
        run = {"command": command, "method": method, "graph": recipe, "ranks": comm.size, "arcs": graph.arc_count}
        yield run | {"scanned": scanned, "counted": counted}

rows = []
for ranks in sizes:
    takes_part = world.rank < ranks
    comm = world.Split(takes_part)
    if takes_part:
        rows.extend(counted_on(comm))
    done = world.Ibarrier()
    while not done.Test():
        time.sleep(0.05)
if world.rank == 0:
    for row in rows:
        plan = mg.plan(row["graph"], row["command"], method=row["method"], ranks=row["ranks"], comm=MPI.COMM_SELF)
        row["predicted"] = plan["traffic"]
    print(json.dumps(rows))
"""

DENSE_RUNS = [
    *(("apsp", method, "dense:n=1100") for method in ("floyd", "floyd-pipelined", "squaring")),
    ("apsp", "floyd-pipelined", "dense:n=1100,directed=false"),
    ("apsp", "floyd", "dense:n=2048"),
    ("mst", "prim", "dense:n=300"),
    ("sssp", "dijkstra", "dense:n=300"),
]
SHUFFLED_MESH = "grid:side=256,keep=0.7,shuffle=true"
SPARSE_GRAPHS = [
    "grid:side=256",
    SHUFFLED_MESH,
    "neighbours:n=60000",
    "kronecker:scale=15",
    "random:n=100000,degree=16",
]
STRUCTURE = {"cores": "auto", "triangles": "auto", "communities": "label-propagation"}
SPARSE_RUNS = [
    *((command, "auto", graph) for graph in SPARSE_GRAPHS for command in ("bfs", "sssp", "mst", "components")),
    *((command, method, graph) for graph in SPARSE_GRAPHS[3:] for command, method in STRUCTURE.items()),
    ("sssp", "auto", "dag:n=50000,weights=-9..9"),
    ("components", "pointer-jumping", "random:n=50000,degree=4"),
    ("bfs", "2d", "random:n=50000,degree=16"),
]


@cache
def dense_traffic():
    return json.loads(python(16, "-c", COUNT, json.dumps([[2, 4, 6, 9, 16], DENSE_RUNS])))


@cache
def sparse_traffic():
    return json.loads(python(16, "-c", COUNT, json.dumps([[1, 2, 4, 8, 16], SPARSE_RUNS])))


def mispredicted(rows, least, most):
    """The runs whose predicted rounds or bytes are not within these multiples of the counted."""
    ratios = [(row, row["predicted"][key] / row["counted"][key]) for row in rows for key in ("rounds", "bytes")]
    return [row for row, ratio in ratios if not least <= ratio <= most]


def test_predicted_dense_traffic_is_within_a_tenth_of_the_counted():
    rows = dense_traffic()
    assert len(rows) == 35
    assert mispredicted(rows, 0.9, 1.1) == []


def test_predicted_sparse_traffic_is_within_a_factor_of_two():
    rows = [row for row in sparse_traffic() if row["ranks"] > 1]
    assert len(rows) == 116
    assert mispredicted(rows, 0.5, 2) == []


@pytest.mark.parametrize("command", ["bfs", "sssp"])
def test_a_search_of_a_shuffled_mesh_wastes_little(command):
    alone, *shared = [row for row in sparse_traffic() if (row["command"], row["graph"]) == (command, SHUFFLED_MESH)]
    assert [row["ranks"] for row in shared] == [2, 4, 8, 16]
    assert alone["scanned"] > 0.9 * alone["arcs"]
    for row in shared:
        assert row["counted"]["bytes"] <= 16 * row["arcs"] / row["ranks"]
        assert row["scanned"] <= 2 * alone["scanned"]


FALLING = """
import json, sys
import numpy as np
from mpi4py import MPI
import mpigraph as mg

if MPI.COMM_WORLD.rank == 0:
    edges = mg.to_table(mg.read(sys.argv[1], comm=MPI.COMM_SELF)).to_pandas().sample(frac=1, random_state=0)
    edges[["source", "target"]] *= 7919
    edges.to_csv("sparse-ids.csv", index=False)
MPI.COMM_WORLD.barrier()
traffic = {}
for command in ("bfs", "sssp", "components", "mst", "pagerank", "cores"):
    graph = mg.read("sparse-ids.csv", undirected=True)
    options = {"bfs": {"source": 7919}, "sssp": {"source": 7919}, "pagerank": {"iterations": 9}}
    result = getattr(mg, command)(graph, **options.get(command, {}))
    result.save("result.csv")
    traffic[command] = result.summary["traffic"]
if MPI.COMM_WORLD.rank == 0:
    print(json.dumps(traffic))
"""


def test_the_busiest_ranks_bytes_fall_in_every_phase():
    few, many = (json.loads(python(ranks, "-c", FALLING, "random:n=60000,degree=8")) for ranks in (9, 36))
    phases = "load_bytes", "bytes", "write_bytes"
    falls = {(command, key): few[command][key] / many[command][key] for command in few for key in phases}
    assert len(falls) == 18
    assert {case: fall for case, fall in falls.items() if fall < 1.6} == {}


def test_floyds_traffic_falls_with_more_ranks():
    received = {row["ranks"]: row["counted"]["bytes"] for row in dense_traffic() if row["graph"] == "dense:n=2048"}
    assert received[16] <= 0.85 * received[4]
