"""Files that several nodes write or read, on file systems that are less kind than a local one."""

import os
import time

import numpy as np
import pytest
from mpi4py import MPI

import mpigraph as mg
from mpigraph.parallel.shared_files.drafts import drafts
from mpigraph.parallel.team import Team

WORLD = MPI.COMM_WORLD
PAGE = 4096


@pytest.fixture(params=[PAGE, 1 << 22], ids=["small stripes", "one stripe"])
def nfs(request, monkeypatch):
    """Each rank is a client that writes from the start of a page, with zeros for what it has not written itself."""
    pwrite = os.pwrite
    first_offsets = {}  # of this rank, in each file

    def write_pages(descriptor, data, offset):
        inode = os.fstat(descriptor).st_ino
        own_from = first_offsets.setdefault(inode, offset) if WORLD.rank else 0
        page_start = offset // PAGE * PAGE
        zeros = max(own_from - page_start, 0)
        if zeros:
            time.sleep(0.01)  # such a page tends to reach the server last
        pwrite(descriptor, bytes(zeros), own_from - zeros)
        return pwrite(descriptor, data, offset)

    monkeypatch.setattr(os, "pwrite", write_pages)
    monkeypatch.setattr("mpigraph.parallel.shared_files.stripes.STRIPE_BYTES", request.param)


WRITERS = {
    "distances.npy": lambda graph, path: mg.apsp(graph, output=path),
    "distances.csv": lambda graph, path: mg.apsp(graph, output=path),
    "before.npy": lambda graph, path: mg.apsp(graph, predecessors=path),
    "paths.csv": lambda graph, path: mg.sssp(graph).save(path),
    **{
        f"graph.{suffix}": lambda graph, path: mg.convert(graph, path, drop="names")
        for suffix in ("csv", "mtx", "gr", "graph", "npy", "npz", "parquet")
    },
}


@pytest.mark.parametrize("name", WRITERS)
def test_no_page_has_two_writers(name, nfs, folder):
    recipe = "random:n=90,degree=40"
    WRITERS[name](mg.read(recipe), folder / name)
    if WORLD.rank == 0:
        WRITERS[name](mg.read(recipe, comm=MPI.COMM_SELF), folder / f"alone-{name}")
    WORLD.barrier()
    assert (folder / name).read_bytes() == (folder / f"alone-{name}").read_bytes()


@pytest.mark.grid
@pytest.mark.parametrize("seed", range(4))
def test_runs_of_any_lengths_are_joined(seed, nfs, folder):
    lengths = np.random.default_rng(seed).choice([0, 0, 1, PAGE - 1, PAGE, 3 * PAGE + 5], WORLD.size)
    runs = [bytes([rank + 1]) * length for rank, length in enumerate(lengths)]
    mine = runs[WORLD.rank]
    with drafts(Team.of(), folder / "out") as (draft,), draft.in_rank_order() as stream:
        stream.writelines([mine[:7], mine[7:]])
    assert (folder / "out").read_bytes() == b"".join(runs)


@pytest.fixture
def own_folder(folder, monkeypatch):
    """Each rank sees other files under the same names."""
    (folder / str(WORLD.rank)).mkdir()
    monkeypatch.chdir(folder / str(WORLD.rank))
    monkeypatch.setattr("mpigraph.parallel.shared_files.coherence._PAUSES", (0.01,))
    return folder / str(WORLD.rank)


@pytest.mark.mpi(min_size=2)
def test_a_rank_that_sees_an_older_file_is_noticed(own_folder):
    is_last = WORLD.rank == WORLD.size - 1
    (own_folder / "g.txt").write_text("0 1 7\n1 2 8\n" if is_last else "0 1 5\n1 2 6\n")
    os.utime(own_folder / "g.txt", (WORLD.rank, WORLD.rank))
    with pytest.raises(mg.InputError, match=f"rank {WORLD.size - 1} sees another version of g.txt"):
        mg.read("g.txt")


def test_each_node_may_have_its_own_equal_copy(own_folder):
    (own_folder / "g.txt").write_text("0 1 5\n1 2 6\n")
    os.utime(own_folder / "g.txt", (WORLD.rank, WORLD.rank))
    assert mg.mst(mg.read("g.txt")).summary["weight"] == 11
