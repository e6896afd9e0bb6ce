import errno
import os
from fractions import Fraction

import numpy as np
import pytest
from mpi4py import MPI

import mpigraph as mg
from mpigraph.kernels.sums import exact_sum
from mpigraph.parallel.files import drafts
from mpigraph.parallel.memory import parse_bytes
from mpigraph.parallel.partition import Blocks, grid_shape
from mpigraph.parallel.route import Route
from mpigraph.parallel.team import Team


@pytest.fixture(params=["whole", "pieces"])
def team(request, any_comm):
    if request.param == "pieces":
        request.getfixturevalue("small_pieces")
    return Team.of(any_comm)


def share_of(rank):
    return np.arange(rank % 3 * 17) + 100 * rank  # empty on every third rank


@pytest.mark.grid
def test_collectives(team):
    whole = np.concatenate([share_of(rank) for rank in range(team.size)])
    np.testing.assert_array_equal(team.concatenate(share_of(team.rank)), whole)
    np.testing.assert_array_equal(team.gather(share_of(team.rank)), whole if team.is_root else None)
    np.testing.assert_array_equal(team.allreduce(np.arange(50) * team.rank, "max"), np.arange(50) * (team.size - 1))
    assert team.share(list(range(team.rank, 60)), team.size - 1) == list(range(team.size - 1, 60))
    assert team.collect("x" * 50 * team.rank) == ["x" * 50 * rank for rank in range(team.size)]


@pytest.mark.grid
def test_a_route_delivers_in_order_and_replies(team):
    items = share_of(team.rank)
    route = Route.to(team, items % team.size)
    arrived = route.send(items)
    assert arrived.tolist() == [i for rank in range(team.size) for i in share_of(rank) if i % team.size == team.rank]
    np.testing.assert_array_equal(route.reply(-arrived), -items)


def test_fetch_from_uneven_blocks(team):
    blocks = Blocks.of_counts(team, len(share_of(team.rank + 1)))
    wanted = np.arange(blocks.total)[::-3]
    np.testing.assert_array_equal(blocks.fetch(blocks.mine() ** 2, wanted), wanted**2)


def test_traffic_is_counted(comm):
    team = Team.of(comm)
    team.meter.reset()
    with team.meter.phase("compute"):
        team.broadcast(np.zeros(1000))
    usage = team.meter.phases["compute"]
    assert (usage.rounds, usage.bytes) == (int(team.size > 1), 0 if team.is_root else 8000)


def test_one_ranks_error_is_raised_on_all(team):
    with pytest.raises(KeyError, match="last"), team.together():
        if team.rank == team.size - 1:
            raise KeyError("last")


@pytest.mark.mpi(min_size=2)
def test_ranks_that_disagree_get_an_error(comm):
    graph = mg.read("grid:side=3")
    with pytest.raises(mg.InputError, match="disagree on source: 0 on rank 0, but 1 on rank 1"):
        mg.bfs(graph, source=comm.rank)
    with pytest.raises(mg.InputError, match="disagree on function"):
        (mg.mst if comm.rank else mg.components)(graph)
    with pytest.raises(mg.InputError, match="disagree on path"):
        mg.read(f"grid:side={comm.rank}")


def test_the_users_messages_are_left_alone(comm):
    listening = comm.irecv(source=MPI.ANY_SOURCE)
    mg.components(mg.read("grid:side=5"))
    assert not listening.Test()
    comm.barrier()
    comm.send("mine", (comm.rank + 1) % comm.size)
    assert listening.wait() == "mine"


def test_grid_shapes():
    assert [grid_shape(size) for size in (1, 2, 4, 6, 7, 9, 12)] == [
        (1, 1),
        (2, 1),
        (2, 2),
        (3, 2),
        (7, 1),
        (3, 3),
        (4, 3),
    ]


def test_ranks_write_in_order(folder, comm, small_pieces):
    with drafts(Team.of(comm), folder / "out") as (draft,):
        draft.write_in_rank_order([share_of(comm.rank).tobytes()])
    assert (folder / "out").read_bytes() == b"".join(share_of(rank).tobytes() for rank in range(comm.size))


def test_a_full_disk_on_one_rank_harms_no_earlier_file(folder, write, comm, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    result, path = mg.bfs(mg.read("grid:side=4")), write("out.csv", "earlier")
    if comm.rank == comm.size - 1:
        monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(mg.Error, match="No space left"):
        result.save(path)
    comm.barrier()
    assert [(file.name, file.read_text()) for file in folder.iterdir()] == [("out.csv", "earlier")]


def test_exact_sums():
    floats = [1e300, 0.1, -1e300, 5e-324, -2.5, 0.0]
    assert exact_sum(np.array(floats)) == sum(map(Fraction, floats))
    assert exact_sum(np.array([2**63 - 1] * 3 + [-7])) == 3 * (2**63 - 1) - 7


def test_amounts_of_memory():
    assert [parse_bytes(size) for size in (1000, "2k", "2kB", "1.5GiB", "1e9")] == [1000, 2048, 2000, 3 << 29, 10**9]
    with pytest.raises(mg.InputError, match="500M"):
        parse_bytes("lots")
