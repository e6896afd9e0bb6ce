"""A team's collectives and routes deliver, whole or in pieces, and its ranks fail together."""

import numpy as np
import pytest
from mpi4py import MPI

import mpigraph as mg
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.route import Route
from mpigraph.parallel.team import Team


@pytest.fixture(params=["whole", "pieces"])
def team(request, any_comm):
    if request.param == "pieces":
        request.getfixturevalue("small_pieces")
    return Team.of(any_comm)


def share_of(rank):
    return np.arange(rank % 3 * 17) + 100 * rank  # empty on every third rank


def all_shares(team):
    return np.concatenate([share_of(rank) for rank in range(team.size)])


@pytest.mark.grid
def test_concatenate_gives_every_rank_the_whole(team):
    np.testing.assert_array_equal(team.concatenate(share_of(team.rank)), all_shares(team))


@pytest.mark.grid
def test_gather_gives_only_the_root_the_whole(team):
    expected = all_shares(team) if team.is_root else None
    np.testing.assert_array_equal(team.gather(share_of(team.rank)), expected)


@pytest.mark.grid
def test_allreduce_works_item_by_item(team):
    largest = team.allreduce(np.arange(50) * team.rank, "max")
    np.testing.assert_array_equal(largest, np.arange(50) * (team.size - 1))


@pytest.mark.grid
def test_share_gives_every_rank_the_object_of_one(team):
    last = team.size - 1
    assert team.share(list(range(team.rank, 60)), last) == list(range(last, 60))


@pytest.mark.grid
def test_collect_gives_every_rank_the_objects_of_all(team):
    assert team.collect("x" * 50 * team.rank) == ["x" * 50 * rank for rank in range(team.size)]


@pytest.mark.grid
def test_a_route_delivers_in_order_and_replies(team):
    items = share_of(team.rank)
    route = Route.to(team, items % team.size)
    arrived = route.send(items)
    assert arrived.tolist() == [item for item in all_shares(team) if item % team.size == team.rank]
    np.testing.assert_array_equal(route.reply(-arrived), -items)


def test_any_items_can_be_fetched_from_uneven_blocks(team):
    blocks = Blocks.of_counts(team, len(share_of(team.rank + 1)))
    wanted = np.arange(blocks.total)[::-3]
    np.testing.assert_array_equal(blocks.fetch(blocks.mine() ** 2, wanted), wanted**2)


def test_traffic_is_counted(comm):
    team = Team.of(comm)
    team.meter.reset()
    with team.meter.phase("compute"):
        team.broadcast(np.zeros(1000))
    usage = team.meter.phases["compute"]
    assert usage.rounds == (1 if team.size > 1 else 0)
    assert usage.bytes == (0 if team.is_root else 8000)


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
