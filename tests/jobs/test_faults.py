"""A fault on any rank ends the whole job soon, with one message, and harms no earlier output."""

import signal
from pathlib import Path

import pytest
from launching import SOON, files, finish, run, start, summary, wait_for

pytestmark = pytest.mark.long

COMMAND = "apsp", "grid:side=20", "--method", "dijkstra"
JOB = *COMMAND, "-o", "out.npy"


def while_writing(fault, ranks):
    """Lines that run `fault` when the output is half written, on the ranks for which the condition `ranks` holds."""
    return f"""
from mpigraph.algorithms.apsp import problem
from mpigraph.algorithms.apsp.rows import table
from mpigraph.parallel.shared_files import stripes

problem.BATCH_BYTES = 20000
stripes.STRIPE_BYTES = 4096  # so that every rank writes
sound = table.true_distances
calls = []

def faulty(*arguments):
    calls.append(0)
    if len(calls) == 3 and {ranks}:
        pathlib.Path(".pidready").touch()
        {fault}
    return sound(*arguments)

table.true_distances = faulty
"""


def run_with_fault(fault, ranks="rank == 1", then=None):
    """The ended job, which must have failed and left the earlier output. `then(job)` is called at the fault."""
    Path("out.npy").write_text("earlier")
    job = start(3, *JOB, first=while_writing(fault, ranks))
    wait_for(job, Path(".pidready").exists)
    if then is not None:
        then(job)
    outcome = finish(job, SOON)
    assert outcome.returncode != 0
    assert Path("out.npy").read_text() == "earlier"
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
    job = run_with_fault(fault, ranks)
    assert job.stderr.count(message) == 1
    assert files() == ["out.npy"]


def test_a_full_disk_ends_the_job_with_a_remedy():
    job = run_with_fault("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))")
    assert job.returncode == 1
    assert job.stderr.count("Free some space") == 1
    assert files() == ["out.npy"]


def test_ctrl_c_leaves_no_draft():
    run_with_fault("time.sleep(60)", then=lambda job: job.send_signal(signal.SIGINT))
    assert files() == ["out.npy"]


def test_the_next_run_removes_what_a_killed_rank_has_left():
    run_with_fault("os.kill(os.getpid(), signal.SIGKILL)")
    assert [name for name in files() if not name.startswith(".")] == ["out.npy"]
    summary(1, *JOB)
    assert files() == ["out.npy", "out.vertices.csv"]


# With no board a round goes through MPI, where rank 1 gives a datatype that is none.
BAD_DATATYPE = """
from mpigraph.parallel import ports, runtime, team
runtime.start()
team.DIRECT_RANKS = 0
if rank == 1:
    spoilt = ports._library()._replace(byte=ports._word(runtime.MPI.DATATYPE_NULL.handle))
    ports._library = lambda: spoilt
"""
BAD_RANK = """
from mpigraph.parallel import ports, rounds
os.environ["MPIGRAPH_MPI4PY_ONLY"] = "1"
if rank == 1:
    rounds.start_send = lambda port, request, data, _, *rest: ports.start_send(port, request, data, 99, *rest)
"""


@pytest.mark.parametrize("fault", [BAD_DATATYPE, BAD_RANK], ids=["in a kernel", "in mpi4py"])
def test_an_mpi_error_on_one_rank_ends_the_job(fault):
    job = run(2, "bfs", "grid:side=9", first=fault)
    assert job.returncode == 1
    assert job.stderr.count("mpigraph: error:") == 1
    assert "rank 1 cannot communicate" in job.stderr
    assert "Traceback" not in job.stderr


@pytest.mark.parametrize("culprit", [0, 1])
def test_an_error_that_only_one_rank_has_ends_the_job(culprit):
    fault = f"""
import mpigraph as mg
from mpigraph.cli import job, process
process._AGREEMENT_SECONDS = 0.2
def refuse(*_):
    raise mg.InputError("planted")
if rank == {culprit}:
    job._read = refuse
"""
    job = run(2, *JOB, first=fault)
    assert (job.returncode, job.stderr.count("error: planted")) == (2, 1)


@pytest.mark.parametrize("option", ["-o", "--predecessors", "--timeline", "--checkpoint"])
def test_an_unwritable_folder_is_found_before_computing(option):
    suffix = {"--timeline": ".json", "--checkpoint": ""}.get(option, ".npy")
    no_computing = "import mpigraph.algorithms.apsp.methods.dijkstra as m; m.dijkstra = None"
    job = run(2, *COMMAND, option, f"/dev/null/out{suffix}", first=no_computing)
    assert job.returncode == 2
    assert job.stderr.count("cannot write") == 1


@pytest.mark.parametrize("arguments", [["-n", "2", *JOB], ["doctor"]])
def test_a_missing_mpi_is_explained(arguments):
    job = run(0, *arguments, env={"MPI4PY_LIBMPI": "/dev/null/libmpi.so"})
    assert job.returncode == 1
    assert "pip install mpich" in job.stderr
    assert "Traceback" not in job.stderr
