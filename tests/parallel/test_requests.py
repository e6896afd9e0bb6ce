"""Values are fetched from their owners, and folded into them, without a crowd at any one rank."""

import numpy as np
import pytest
from judging import rows_of
from mpi4py import MPI

import mpigraph as mg
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team

pytestmark = pytest.mark.grid

TOTAL = 24_000


def positions_of(rank, among):
    return np.random.default_rng(rank).integers(0, among, 3000 * (rank != 1))


@pytest.mark.parametrize("among", [1, 2000, TOTAL], ids=["one", "the first rank's", "all"])
def test_fetching_and_combining_agree_with_numpy(any_comm, among):
    team = Team.of(any_comm)
    blocks = Blocks.even(team, TOTAL)
    mine = positions_of(team.rank, among)
    assert blocks.fetch(7 * blocks.mine(), mine).tolist() == (7 * mine).tolist()
    for how in (np.add, np.minimum, np.maximum):
        expected = np.full(TOTAL, 3)
        for rank in range(team.size):
            how.at(expected, positions_of(rank, among), rank + positions_of(rank, 5))
        local = np.full(blocks.count, 3)
        blocks.combine(local, mine, team.rank + positions_of(team.rank, 5), how)
        assert local.tolist() == expected[blocks.mine()].tolist()


def test_a_position_outside_the_array_is_refused():
    with pytest.raises(IndexError):
        Blocks.even(Team.lone(), 5).fetch(np.arange(5), np.array([5]))


@pytest.mark.mpi(min_size=6)
def test_an_owner_hears_of_a_popular_position_once(comm):
    team = Team.of(comm)
    blocks = Blocks.even(team, TOTAL)
    with team.meter.apart() as usage:
        blocks.fetch(blocks.mine().astype(np.uint8), np.arange(2000))
    assert team.max(usage.bytes) < 4 * 2000 * (team.size - 1)


@pytest.mark.parametrize("spell", [lambda ids: 1009 * ids, lambda ids: ids.astype(str)], ids=["sparse", "text"])
def test_the_names_of_first_vertices_come_right_by_two_legs(spell, monkeypatch):
    monkeypatch.setattr("mpigraph.parallel.requests.LEAST_CROWD", 0)
    pieces = spell(np.random.default_rng(0).permutation(600).reshape(-1, 20))
    tables = [
        rows_of(mg.components(mg.from_edges(pieces[:, :-1].ravel(), pieces[:, 1:].ravel(), comm=comm)))
        for comm in (MPI.COMM_WORLD, MPI.COMM_SELF)
    ]
    assert tables[0] == tables[1]
