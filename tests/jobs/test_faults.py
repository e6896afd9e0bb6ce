import random
import signal
import time
from pathlib import Path

import pytest
from launching import PATIENCE, files, finish, run, send, start, summary

JOB = "apsp", "grid:side=20", "--method", "dijkstra", "-o", "out.npy"
SOON = 20  # seconds in which a fault must have ended the job


def while_writing(fault, ranks="rank == 1"):
    """Lines that run `fault` when the output is half written."""
    return f"""
import mpigraph.algorithms.apsp.rows.batches as batches, mpigraph.algorithms.apsp.problem as problem
problem.BATCH_BYTES, sound, calls = 20000, batches._true_distances, []
def faulty(*arguments):
    calls.append(0)
    if len(calls) == 3 and {ranks}:
        pathlib.Path(".pidready").touch()
        {fault}
    return sound(*arguments)
batches._true_distances = faulty
import mpigraph.parallel.stripes as stripes
stripes.STRIPE_BYTES = 4096  # so that every rank writes
"""


def wait_for(job, condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert job.poll() is None and time.monotonic() < deadline, finish(job, 1).stderr
        time.sleep(0.005)


def ended(fault, then=None, **options):
    Path("out.npy").write_text("earlier")
    job = start(3, *JOB, first=while_writing(fault, **options))
    wait_for(job, Path(".pidready").exists)
    if then is not None:
        then(job)
    outcome = finish(job, SOON)
    assert outcome.returncode != 0 and Path("out.npy").read_text() == "earlier"
    return outcome


@pytest.mark.parametrize(
    ("fault", "ranks", "message"),
    [
        ("raise KeyError('planted')", "rank == 1", "KeyError: 'planted'"),
        ("raise KeyError('planted')", "True", "KeyError: 'planted'"),
        ("bytearray(1 << 50)", "rank == 2", "ran out of memory"),
    ],
)
def test_an_exception_ends_the_job(fault, ranks, message):
    assert (ended(fault, ranks=ranks).stderr.count(message), files()) == (1, ["out.npy"])


def test_a_full_disk():
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    job = ended(limit)
    assert (job.returncode, job.stderr.count("Free some space"), files()) == (1, 1, ["out.npy"])


def test_ctrl_c():
    ended("time.sleep(60)", then=lambda job: job.send_signal(signal.SIGINT))
    assert files() == ["out.npy"]


def test_a_killed_rank_and_the_next_run():
    ended("os.kill(os.getpid(), signal.SIGKILL)")
    assert [name for name in files() if not name.startswith(".")] == ["out.npy"]
    summary(1, *JOB)
    assert files() == ["out.npy", "out.vertices.csv"]


@pytest.mark.parametrize("option", ["-o", "--predecessors", "--timeline", "--checkpoint"])
def test_an_unwritable_folder_is_found_before_computing(option):
    name = "/dev/null/out" + {"--timeline": ".json", "--checkpoint": ""}.get(option, ".npy")
    job = run(
        2, *JOB[:4], option, name, first="import mpigraph.algorithms.apsp.methods.dijkstra as m; m.dijkstra = None"
    )
    assert (job.returncode, job.stderr.count("cannot write")) == (2, 1)


@pytest.mark.parametrize("arguments", [JOB, ["doctor"]])
def test_a_missing_mpi_is_explained(arguments):
    job = run(0, *arguments, env={"MPI4PY_LIBMPI": "/dev/null/libmpi.so"})
    assert (job.returncode, "pip install mpich" in job.stderr, "Traceback" in job.stderr) == (1, True, False)


def test_usr1_stops_at_a_checkpoint():
    job = start(2, *JOB, "--checkpoint", "saved", first=SLOWED)
    wait_for(job, lambda: any(Path().glob("saved/*.rows")))
    send(1, signal.SIGUSR1)
    assert (finish(job, SOON).returncode, files()) == (75, ["saved"])
    assert 0 < summary(3, *JOB, "--checkpoint", "saved", "--verify")["resumed"] < 1
    assert not any(Path("saved").iterdir())


SLOWED = """
import mpigraph.algorithms.apsp.rows.checkpoints as checkpoints, mpigraph.algorithms.apsp.problem as problem
problem.BATCH_BYTES, due = 20000, checkpoints.FolderCheckpoints.due
checkpoints.FolderCheckpoints.due = lambda self: time.sleep(0.1) or due(self)
"""
KILLED_IN_WRITE = """
sync, calls = os.fsync, []
os.fsync = lambda file: calls.append(0) or (os.kill(os.getpid(), 9) if len(calls) == {} and rank == 0 else sync(file))
"""


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(2, 20))])
def test_killed_at_random_and_resumed_on_other_ranks(seed):
    r = random.Random(seed)
    method, (before, after) = (
        r.choice(["floyd", "floyd-pipelined", "squaring", "dijkstra", "elimination"]),
        r.sample([1, 2, 3], 2),
    )
    job = "apsp", "random:n=500,weights=0.0..1.0", "--method", method
    saving = *job, "-o", "resumed.npy", "--checkpoint", "saved", "--checkpoint-every", 0
    if seed % 2:  # in the middle of writing a part or a manifest
        doomed = start(before, *saving, first=SLOWED + KILLED_IN_WRITE.format(r.randint(1, 9)))
    else:
        doomed = start(before, *saving, first=SLOWED)
        wait_for(doomed, lambda: any(Path().glob("saved/*")))
        time.sleep(r.uniform(0, 0.6))
        send(r.randrange(before))
    assert finish(doomed).returncode != 0 and not Path("resumed.npy").exists()
    was_saved = any(Path().glob("saved/*.json"))
    assert (summary(after, *saving)["resumed"] > 0) == was_saved
    summary(0, *job, "-o", "undisturbed.npy")
    assert Path("resumed.npy").read_bytes() == Path("undisturbed.npy").read_bytes()
