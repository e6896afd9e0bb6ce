"""A job that is stopped or killed resumes from its checkpoint, on other ranks."""

import random
import signal
import time
from functools import cache
from pathlib import Path

import pytest
from launching import SOON, files, finish, send, start, summary, wait_for

pytestmark = pytest.mark.long

SLOWED = """
from mpigraph.algorithms.apsp import problem
from mpigraph.algorithms.common.saving import Saver

problem.BATCH_BYTES = 20000
due = Saver.due

def slowly_due(self):
    time.sleep(0.1)
    return due(self)

Saver.due = slowly_due
"""
KILLED_IN_WRITE = """
fsync = os.fsync
calls = []

def fatal_fsync(file):
    calls.append(0)
    if len(calls) == {write} and rank == 0:
        os.kill(os.getpid(), signal.SIGKILL)
    fsync(file)

os.fsync = fatal_fsync
"""


def test_usr1_stops_at_a_checkpoint():
    command = "apsp", "grid:side=20", "--method", "dijkstra", "-o", "out.npy", "--checkpoint", "saved"
    job = start(2, *command, first=SLOWED)
    wait_for(job, lambda: any(Path().glob("saved/*.rows")))
    send(1, signal.SIGUSR1)
    assert finish(job, SOON).returncode == 75
    assert files() == ["saved"]
    assert 0 < summary(3, *command, "--verify")["resumed"] < 1
    assert not any(Path("saved").iterdir())


@pytest.mark.parametrize(
    ("options", "ranks_before", "ranks_after"),
    [("--unweighted", 2, 3), ("--edges", 3, 1), ("--method distributed --samples 12", 1, 2)],
)
def test_betweenness_that_is_killed_resumes_on_other_ranks(options, ranks_before, ranks_after):
    command = "betweenness", "neighbours:n=1200", *options.split()
    saving = *command, "-o", "resumed.csv", "--checkpoint", "saved", "--checkpoint-every", 0
    doomed = start(ranks_before, *saving, first=SLOWED)
    wait_for(doomed, lambda: any(Path().glob("saved/*2.json")))
    send(ranks_before - 1)
    assert finish(doomed).returncode != 0
    assert 0 < summary(ranks_after, *saving)["resumed"] < 1
    summary(1, *command, "-o", "undisturbed.csv")
    assert Path("resumed.csv").read_bytes() == Path("undisturbed.csv").read_bytes()
    assert not any(Path("saved").iterdir())


@cache
def undisturbed_bytes(command):
    summary(0, *command, "-o", "undisturbed.npy")
    return Path("undisturbed.npy").read_bytes()


@pytest.mark.parametrize("seed", range(20))
def test_killed_at_random_and_resumed_on_other_ranks(seed):
    rng = random.Random(seed)
    method = rng.choice(["floyd", "floyd-pipelined", "squaring", "dijkstra", "elimination"])
    ranks_before, ranks_after = rng.sample([1, 2, 3], 2)
    command = "apsp", "random:n=500,weights=0.0..1.0", "--method", method
    saving = *command, "-o", "resumed.npy", "--checkpoint", "saved", "--checkpoint-every", 0
    if seed % 2:  # in the middle of writing a part or a manifest
        doomed = start(ranks_before, *saving, first=SLOWED + KILLED_IN_WRITE.format(write=rng.randint(1, 9)))
    else:
        doomed = start(ranks_before, *saving, first=SLOWED)
        wait_for(doomed, lambda: any(Path().glob("saved/*")))
        time.sleep(rng.uniform(0, 0.6))
        send(rng.randrange(ranks_before))
    assert finish(doomed).returncode != 0
    assert not Path("resumed.npy").exists()

    was_saved = any(Path().glob("saved/*.json"))
    has_resumed = summary(ranks_after, *saving)["resumed"] > 0
    assert has_resumed == was_saved
    assert Path("resumed.npy").read_bytes() == undisturbed_bytes(command)
