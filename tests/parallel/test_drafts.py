"""Output is written under a hidden name until it is whole, and what ended jobs have left is removed."""

import errno
import fcntl
import os
import re
import resource
import subprocess
import sys
import time

import numpy as np
import pytest
from mpi4py import MPI

import mpigraph as mg
from mpigraph.parallel.shared_files import orphans
from mpigraph.parallel.shared_files.drafts import drafts
from mpigraph.parallel.team import Team

WORLD = MPI.COMM_WORLD


def test_ranks_write_in_order(folder, small_pieces):
    # Every third rank has nothing to write.
    runs = [(np.arange(rank % 3 * 17) + 100 * rank).tobytes() for rank in range(WORLD.size)]
    with drafts(Team.of(), folder / "out") as (draft,), draft.in_rank_order() as stream:
        stream.write(runs[WORLD.rank])
    assert (folder / "out").read_bytes() == b"".join(runs)


def test_a_full_disk_on_one_rank_harms_no_earlier_file(folder, write, comm, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    result = mg.bfs(mg.read("grid:side=4"))
    path = write("out.csv", "earlier")
    if comm.rank == comm.size - 1:
        monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(mg.Error, match="No space left"):
        result.save(path)
    comm.barrier()
    assert [(file.name, file.read_text()) for file in folder.iterdir()] == [("out.csv", "earlier")]


def no_locks(*_):
    raise OSError(errno.ENOLCK, "No locks available")


def hidden_files(folder):
    WORLD.barrier()
    names = {file.name for file in folder.glob(".*")}
    WORLD.barrier()
    return names


@pytest.mark.parametrize("flock", [no_locks, lambda *_: None], ids=["no locks", "local locks"])
def test_only_the_drafts_of_ended_jobs_are_removed(flock, write, folder, monkeypatch):
    monkeypatch.setattr(fcntl, "flock", flock)
    here = orphans._machine()
    ended = WORLD.bcast(int(subprocess.check_output([sys.executable, "-c", "import os; print(os.getpid())"])))
    running = WORLD.bcast(os.getpid())
    # Names, with their ages in seconds. A draft from another machine is judged by its age.
    abandoned = {
        f".out.csv.{here}-{ended}-0123abcd.part": 0,
        ".out.csv.00000000-2-0123abcd.part": 700,
    }
    kept = {
        f".out.csv.{here}-{running}-0123abcd.part": 10**5,
        ".out.csv.00000000-1-0123abcd.part": 60,
        ".out.csv.notes.part": 10**5,
    }
    for name, age in (abandoned | kept).items():
        touched = time.time() - age
        os.utime(write(name, "half"), (touched, touched))
    mg.bfs(mg.read("grid:side=2")).save(folder / "out.csv")
    assert hidden_files(folder) == set(kept)


def test_a_draft_is_kept_fresh_while_nothing_is_written(folder, monkeypatch):
    monkeypatch.setattr(orphans, "_TOUCH_SECONDS", 0.01)
    with drafts(Team.of(), folder / "out"):
        (hidden,) = folder.iterdir()
        os.utime(hidden, (0, 0))
        WORLD.barrier()
        deadline = time.monotonic() + 30
        while hidden.stat().st_mtime == 0 and time.monotonic() < deadline:
            time.sleep(0.01)
        assert hidden.stat().st_mtime > 0
        WORLD.barrier()


def test_a_hidden_name_is_equally_long_for_any_process_id(folder, monkeypatch):
    names = {}
    for process in (7, 4_194_304):
        with monkeypatch.context() as patch:
            patch.setattr(os, "getpid", lambda process=process: process)
            names[process] = orphans.hidden_name(folder / "out.csv")
    assert len(names[7]) == len(names[4_194_304])
    assert int(re.search(orphans.HIDDEN_ENDING, names[7])["process"]) == 7


@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
@pytest.mark.parametrize("culprit", [0, -1])
def test_a_write_that_fails_on_one_rank_leaves_nothing(suffix, culprit, folder):
    result = mg.sssp(mg.read("grid:side=99"))
    result.save(folder / f"first{suffix}")  # so that no kernel is still to be cached
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    if WORLD.rank == culprit % WORLD.size:
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        with pytest.raises(mg.Error, match="Free some space"):
            result.save(folder / f"out{suffix}")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    WORLD.barrier()
    assert [file.name for file in folder.iterdir()] == [f"first{suffix}"]
