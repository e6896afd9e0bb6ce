"""Memory that ranks share, by either kind of file, and what happens where it cannot be had."""

import errno
import os
import tempfile
from pathlib import Path

import pytest

from mpigraph.parallel import dev_shm, node_memory
from mpigraph.parallel.node_memory import shared_zeros

pytestmark = [pytest.mark.usefixtures("one_node", "own_dev_shm"), pytest.mark.mpi(min_size=2)]


@pytest.fixture
def own_dev_shm(folder, monkeypatch, comm):
    """A folder in place of /dev/shm, in which nothing may be left."""
    monkeypatch.setattr(dev_shm, "DEV_SHM", folder)
    yield
    comm.barrier()
    assert list(folder.iterdir()) == []


@pytest.fixture
def in_containers(monkeypatch):
    """The path to rank 0's descriptor leads to a different file."""
    accept = node_memory._accept

    def misled(offer):
        if offer is not None and offer.path.is_relative_to("/proc"):
            offer = offer._replace(path=Path(other_file.name))
        return accept(offer)

    monkeypatch.setattr(node_memory, "_accept", misled)
    with tempfile.NamedTemporaryFile() as other_file:
        other_file.truncate(100)
        yield


def fail(*_, **__):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def assert_is_shared(comm):
    memory = shared_zeros(comm, comm.size + 1)
    memory[comm.rank] = comm.rank + 1
    comm.barrier()
    assert memory.tolist() == [*range(1, comm.size + 1), 0]


def test_ranks_share_memory_where_dev_shm_is_full(any_comm, monkeypatch):
    monkeypatch.setattr(dev_shm, "free_bytes", lambda: 0)
    assert_is_shared(any_comm)


def test_ranks_in_containers_of_their_own_share_through_dev_shm_while_it_has_room(comm, in_containers, monkeypatch):
    assert_is_shared(comm)
    monkeypatch.setattr(dev_shm, "free_bytes", lambda: 0)
    assert shared_zeros(comm, 1) is None


@pytest.mark.parametrize(
    ("failing", "culprit"), [("os.truncate", 0), ("pathlib.Path.open", 0), ("pathlib.Path.open", -1)]
)
def test_no_rank_has_the_memory_if_one_cannot(comm, monkeypatch, failing, culprit):
    with monkeypatch.context() as patch:
        if comm.rank == culprit % comm.size:
            patch.setattr(failing, fail)
        memory = shared_zeros(comm, 1)
    assert memory is None
