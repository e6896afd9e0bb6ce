import json
from functools import cache

import numpy as np
import pytest
from launching import python, summary

pytestmark = pytest.mark.long

# One job counts at every size, on its first ranks, while the others sleep.
COUNT = """
import json, sys, time
from mpi4py import MPI
import mpigraph as mg, mpigraph.planning.rates as rates
rates.minplus_rate = rates.step_rate = rates.fill_rate = lambda: 1.0
world, rows = MPI.COMM_WORLD, []
sizes, runs = json.loads(sys.argv[1])
for ranks in sizes:
    comm, graphs = world.Split(world.rank < ranks), {}
    for command, method, recipe in runs if world.rank < ranks else ():
        graph = graphs.pop(recipe, None) or mg.read(recipe, comm=comm)
        graphs = {recipe: graph}
        counted = getattr(mg, command)(graph, method=method).summary["traffic"]
        scanned = graph.team.sum(graph.team.meter.phases["compute"].scanned)
        run = {"command": command, "method": method, "graph": recipe, "ranks": ranks, "arcs": graph.arc_count}
        rows.append(run | {"scanned": scanned, "counted": counted})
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
SPARSE_RUNS = [
    *((command, "auto", graph) for graph in SPARSE_GRAPHS for command in ("bfs", "sssp", "mst", "components")),
    ("sssp", "auto", "dag:n=50000,weights=-9..9"),
    ("components", "pointer-jumping", "random:n=50000,degree=4"),
]

HUGE_MESSAGE = """
import numpy as np
from mpigraph.parallel.team import Team
team, size = Team.of(), 2**31 + 12345
data = np.zeros(size, np.uint8)
marks = [0, 2**30, 2**31 - 1, 2**31, size - 1]
data[marks] = [1, 2, 3, 4, 5] if team.is_root else 0
team.transfer({1: data} if team.is_root else {}, {} if team.is_root else {0: data})
assert data[marks].tolist() == [1, 2, 3, 4, 5]
data[marks] *= team.rank + 1
assert team.broadcast(data, 1)[marks].tolist() == [2, 4, 6, 8, 10]
"""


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
    assert len(dense_traffic()) == 35 and mispredicted(dense_traffic(), 0.9, 1.1) == []


def test_predicted_sparse_traffic_is_within_a_factor_of_two():
    rows = [row for row in sparse_traffic() if row["ranks"] > 1]
    assert len(rows) == 88 and mispredicted(rows, 0.5, 2) == []


@pytest.mark.parametrize("command", ["bfs", "sssp"])
def test_a_search_of_a_shuffled_mesh_wastes_little(command):
    alone, *shared = [row for row in sparse_traffic() if (row["command"], row["graph"]) == (command, SHUFFLED_MESH)]
    assert [row["ranks"] for row in shared] == [2, 4, 8, 16] and alone["scanned"] > 0.9 * alone["arcs"]
    for row in shared:
        assert row["counted"]["bytes"] <= 16 * row["arcs"] / row["ranks"]
        assert row["scanned"] <= 2 * alone["scanned"]


def test_floyds_traffic_falls_with_more_ranks():
    received = {row["ranks"]: row["counted"]["bytes"] for row in dense_traffic() if row["graph"] == "dense:n=2048"}
    assert received[16] <= 0.85 * received[4]


def test_a_message_above_2_gib():
    assert python(2, "-c", HUGE_MESSAGE + "print(team.rank)").split() in (["0", "1"], ["1", "0"], ["01"], ["10"])


def test_a_matrix_file_above_2_gib():
    side, last = 130, 130**2 - 1
    summary(2, "apsp", f"grid:side={side},weights=none", "-o", "huge.npy")
    matrix = np.load("huge.npy", mmap_mode="r")
    assert matrix.nbytes > 2**31 and matrix[last].tolist() == [
        2 * side - 2 - v // side - v % side for v in range(last + 1)
    ]
    back = summary(1, "sssp", "huge.npy", "--source", last)
    assert (back["max_distance"], back["sum_distance"]) == (2 * side - 2, matrix[last].sum())
