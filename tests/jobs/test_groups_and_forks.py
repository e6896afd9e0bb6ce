"""Programs that split their ranks into groups, or fork."""

import json

import pytest
from launching import python

pytestmark = pytest.mark.long

SHARES = """
import json, os, mpigraph as mg
from mpi4py import MPI
from mpigraph.parallel.memory import allowance
from mpigraph.parallel.team import Team
teams = [Team.of(comm) for comm in (MPI.COMM_SELF, MPI.COMM_WORLD.Split(MPI.COMM_WORLD.rank % 2), None)]
shares = [(allowance(team), team.crowded) for team in teams]
if MPI.COMM_WORLD.rank == 0:
    print(json.dumps(shares))
"""


def test_groups_share_their_nodes_memory_and_cores():
    alone, in_group, in_world = json.loads(python(3, "-c", SHARES))
    assert alone == in_group == in_world


FORKS = """
import multiprocessing, mpigraph as mg
from mpi4py import MPI

def reached(graph):
    try:
        return mg.bfs(mg.read("grid:side=3") if graph is None else graphs[graph]).summary["reached"]
    except mg.Error as error:
        return "forked" in str(error) and "refused"

def in_child(graph):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply(reached, [graph])

outcomes = [in_child(None)]
graphs = [mg.read("grid:side=3"), mg.read("grid:side=4", comm=MPI.COMM_SELF)]
outcomes += [in_child(0), in_child(1), reached(0)]
if MPI.COMM_WORLD.rank == 0:
    print(*outcomes)
"""


@pytest.mark.parametrize(("ranks", "outcomes"), [(1, "9 9 16 9\n"), (2, "refused refused 16 9\n")])
def test_a_forked_process_works_alone_or_is_refused(ranks, outcomes):
    assert python(ranks, "-c", FORKS) == outcomes
