"""Which teams get a board, and what happens while a rank waits at it. test_exchange.py sends rounds over it."""

import time

import numpy as np
import pytest
from mpi4py import MPI

from mpigraph.parallel import board
from mpigraph.parallel.exchange import DIRECT_RANKS, Exchange
from mpigraph.parallel.team import Team

pytestmark = pytest.mark.usefixtures("one_node")


def test_only_a_world_of_a_few_ranks_has_a_board(comm, own_comm):
    assert (Team.of(comm).board is not None) == (1 < comm.size <= DIRECT_RANKS)
    assert Team.of(own_comm).board is None


def test_one_rank_that_asks_for_mpi4py_keeps_all_from_having_a_board(comm, monkeypatch):
    if comm.rank == comm.size - 1:
        monkeypatch.setenv("MPIGRAPH_MPI4PY_ONLY", "1")
    team = Team._founded_on(comm)
    assert team.board is None
    team.free()


def test_all_ranks_see_the_same_boxes(any_comm):
    boxes = board.open_board(any_comm, is_willing=True)
    boxes[any_comm.rank, 0, 0, -1] = any_comm.rank + 1
    any_comm.barrier()
    assert boxes[:, 0, 0, -1].tolist() == list(range(1, any_comm.size + 1))
    assert np.count_nonzero(boxes) == any_comm.size


@pytest.mark.mpi(min_size=2)
def test_a_rank_that_waits_at_the_board_keeps_its_other_messages_moving(own_comm, monkeypatch):
    monkeypatch.setattr("mpigraph.parallel.exchange.DIRECT_RANKS", 99)
    team = Team.of(own_comm)
    team.board = board.open_board(team.comm, is_willing=True)
    exchange = Exchange(team, np.dtype(np.int64), sending=np.zeros(team.size, np.int64), receiving=0)
    exchange.mailbox.wire.vote[0] = team.size - team.rank
    received = np.zeros(1)
    requests = []
    if team.rank == 0:
        requests.append(own_comm.Irecv(received, 1))
    own_comm.barrier()
    if team.rank == 1:
        time.sleep(0.05)  # so that rank 0 has left the barrier
        own_comm.Ssend(np.ones(1), 0)  # returns only once rank 0, which waits for this rank's vote, has called MPI
    exchange.one_round()
    MPI.Request.Waitall(requests)
    assert exchange.mailbox.wire.agreed[0] == 1
    assert received[0] == (team.rank == 0)
