"""One copy of the graph a node, in shared memory."""

import gc
from pathlib import Path

import numpy as np
import pytest
from mpi4py import MPI

import mpigraph as mg
from mpigraph.parallel.copies import concatenate_on_nodes
from mpigraph.parallel.team import Team

PLACEMENTS = {"one node": lambda rank: 0, "in pairs": lambda rank: rank // 2, "in turn": lambda rank: rank % 2}


@pytest.fixture
def team(own_comm, monkeypatch):
    """On a communicator of its own, and sharing even the smallest array."""
    monkeypatch.setattr("mpigraph.parallel.copies.LEAST_SHARED_BYTES", 1)
    return Team.of(own_comm)


def refuse_sharing(patch):
    patch.setattr("mpigraph.parallel.node_memory._accept", lambda offer: None)


def shared_mappings():
    return Path("/proc/self/maps").read_text().count("memfd:mpigraph")


def answers(comm, method):
    weights = "none" if method == "bfs" else "1..40"
    graph = mg.read(f"random:n=60,degree=8,weights={weights}", comm=comm)
    result = mg.apsp(graph, method=method, predecessors=True)
    result.verify()
    return result.distance.allgather().tolist(), result.predecessor.allgather().tolist()


@pytest.mark.parametrize("placement", PLACEMENTS)
@pytest.mark.parametrize("method", ["dijkstra", "bfs", "elimination"])
def test_shared_copies_give_one_ranks_answers(method, placement, team, own_comm):
    team.nodes = list(map(PLACEMENTS[placement], range(team.size)))
    assert answers(own_comm, method) == answers(MPI.COMM_SELF, method)


@pytest.mark.mpi(min_size=2)
def test_the_ranks_of_a_node_read_the_same_memory(team):
    count = 5 if team.rank % 2 else 0
    copy = concatenate_on_nodes(team, np.full(count, team.rank))
    odd_ranks = np.arange(1, team.size, 2)
    assert copy.tolist() == np.repeat(odd_ranks, 5).tolist()
    assert not copy.flags.writeable
    team.barrier()
    if team.is_root:
        copy.base[0] = 77  # its first byte
    team.barrier()
    assert copy[0] == 77


@pytest.mark.mpi(min_size=2)
def test_ranks_keep_private_copies_where_one_cannot_share(team, own_comm, monkeypatch, notes):
    if team.rank == team.size - 1:
        refuse_sharing(monkeypatch)
    assert answers(own_comm, "elimination") == answers(MPI.COMM_SELF, "elimination")
    assert "each rank keeps its own" in notes()


@pytest.mark.mpi(min_size=2)
@pytest.mark.floors
def test_a_copy_is_freed_with_its_graph(team, own_comm):
    gc.collect()
    before = shared_mappings()
    graph = mg.read("random:n=2000,degree=16", comm=own_comm)
    mg.apsp(graph, [0], method="dijkstra")
    assert shared_mappings() == before + 3  # the run's own narrow weights have gone
    del graph
    assert shared_mappings() == before


@pytest.mark.mpi(min_size=2)
def test_the_memory_check_counts_one_copy_a_node(team, own_comm, monkeypatch):
    graph = mg.read("random:n=2000,degree=16", comm=own_comm)
    memory = 1.5 * graph.replica_bytes
    with monkeypatch.context() as patch, pytest.raises(mg.InputError, match="a copy of the whole graph"):
        refuse_sharing(patch)
        mg.apsp(graph, [0], method="dijkstra", memory=memory)
    assert mg.apsp(graph, [0], method="dijkstra", memory=memory).summary["reachable_pairs"] == 1999
