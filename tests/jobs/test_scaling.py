import json
import subprocess
import sys
from functools import cache

import numpy as np
import pytest
from launching import summary

pytestmark = pytest.mark.long

# One job counts at every size, on its first ranks, while the others sleep.
COUNT = """
import json, time
from mpi4py import MPI
import mpigraph as mg
world, rows = MPI.COMM_WORLD, []
runs = [("apsp", method, "dense:n=1100") for method in ("floyd", "floyd-pipelined", "squaring")]
runs += [("apsp", "floyd-pipelined", "dense:n=1100,directed=false"), ("apsp", "floyd", "dense:n=2048")]
runs += [("mst", "prim", "dense:n=300"), ("sssp", "dijkstra", "dense:n=300")]
for ranks in (2, 4, 6, 9, 16):
    comm = world.Split(world.rank < ranks)
    for command, method, graph in runs if world.rank < ranks else ():
        counted = getattr(mg, command)(mg.read(graph, comm=comm), method=method).summary["traffic"]
        rows.append([command, method, graph, ranks, counted])
    done = world.Ibarrier()
    while not done.Test():
        time.sleep(0.05)
if world.rank == 0:
    for row in rows:
        row.append(mg.plan(row[2], row[0], method=row[1], ranks=row[3], comm=MPI.COMM_SELF)["traffic"])
    print(json.dumps(rows))
"""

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


def python(ranks, program):
    words = ["mpiexec", "-n", str(ranks), sys.executable, "-m", "mpi4py", "-c", program]
    return subprocess.run(words, stdout=subprocess.PIPE, text=True, timeout=280, check=True).stdout


@cache
def traffic():
    return json.loads(python(16, COUNT))


def test_predicted_traffic_is_within_a_tenth_of_the_counted():
    rows = [(*run, key, counted[key], predicted[key]) for *run, counted, predicted in traffic() for key in predicted]
    assert len(rows) == 70 and [row for row in rows if abs(row[-1] - row[-2]) > 0.1 * row[-2]] == []


def test_floyds_traffic_falls_with_more_ranks():
    received = {ranks: counted["bytes"] for _, _, graph, ranks, counted, _ in traffic() if graph == "dense:n=2048"}
    assert received[16] <= 0.85 * received[4]


def test_a_message_above_2_gib():
    assert python(2, HUGE_MESSAGE + "print(team.rank)").split() in (["0", "1"], ["1", "0"], ["01"], ["10"])


def test_a_matrix_file_above_2_gib():
    side, last = 130, 130**2 - 1
    summary(2, "apsp", f"grid:side={side},weights=none", "-o", "huge.npy")
    matrix = np.load("huge.npy", mmap_mode="r")
    assert matrix.nbytes > 2**31 and matrix[last].tolist() == [
        2 * side - 2 - v // side - v % side for v in range(last + 1)
    ]
    back = summary(1, "sssp", "huge.npy", "--source", last)
    assert (back["max_distance"], back["sum_distance"]) == (2 * side - 2, matrix[last].sum())
