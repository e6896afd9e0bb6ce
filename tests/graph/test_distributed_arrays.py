"""A distributed array gives each rank its part, and the whole only when asked."""

import numpy as np
import pytest
from judging import listed

import mpigraph as mg


@pytest.fixture
def distance():
    return mg.bfs(mg.read("grid:side=2")).distance


def test_the_local_part_lies_between_start_and_stop(distance):
    assert distance.local.tolist() == listed(distance)[distance.start : distance.stop]


def test_only_rank_0_gathers(distance, comm):
    assert (distance.gather() is None) == (comm.rank > 0)


def test_numpy_is_told_to_gather_first(distance):
    with pytest.raises(TypeError, match="gather"):
        np.asarray(distance)
