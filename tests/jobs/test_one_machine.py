"""What mpigraph starts on one machine stays off the network, fits into a container, and leaves nothing behind."""

import os
import re
import signal
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from launching import ROOT, SOON, finish
from plain_scripts import announced, assert_all_end, mpiexec, start, status_fields, succeed
from sockets import beyond_loopback, listening

pytestmark = pytest.mark.workers

# Each rank of `mpigraph -n` leaves its process id, and then sleeps where it would read the graph.
PAUSING = """
import os, pathlib, time
from mpigraph.cli import job

def pause(*_):
    from mpi4py import MPI
    everyone = MPI.COMM_WORLD.gather(os.getpid())
    if everyone:
        pathlib.Path("draft").write_text(" ".join(map(str, everyone)))
        os.rename("draft", "pids")
    time.sleep(100)

job._read = pause
"""
COMMAND = """
    os.environ["PYTHONPATH"] = "."
    os.execv(sys.executable, [sys.executable, "-m", "mpigraph", "-n", "2", "bfs", "grid:side=3"])
"""
POOL = "mg.launch(announce_and_spin, ranks=2)"


@contextmanager
def paused(script):
    """A job that stands still, its launcher and its ranks. They must all have ended soon after the block."""
    Path("sitecustomize.py").write_text(PAUSING)
    job = start(script)
    ranks = announced(job)
    launcher = int(status_fields(ranks[0])[1])
    try:
        yield job, launcher, ranks
    finally:
        job.terminate()
        finish(job, SOON)
    assert_all_end([launcher, *ranks])


def maps_of(pid):
    return Path(f"/proc/{pid}/maps").read_text()


def is_open_mpi(rank):
    return "/mpi4py/MPI.openmpi" in maps_of(rank)


def test_the_listing_of_sockets_sees_a_listener():
    with socket.create_server(("127.0.0.1", 0)):
        assert "127.0.0.1" in map(str, listening(os.getpid()))


@pytest.mark.parametrize("script", [POOL, COMMAND], ids=["a pool", "-n"])
def test_ranks_stay_off_the_network_and_leave_no_file_when_interrupted(script):
    with paused(script) as (job, launcher, ranks):
        assert beyond_loopback(*ranks) == []
        if not is_open_mpi(ranks[0]):  # whose launcher has no setting that would keep it off
            assert listening(launcher) == listening(job.pid) == []
        files = re.findall(r"/dev/shm/\S+", maps_of(ranks[0]))
    assert [file for file in files if Path(file).exists()] == []


def test_ctrl_c_ends_the_command_with_one_message():
    with paused(COMMAND) as (job, _, ranks):
        has_own_launcher = not is_open_mpi(ranks[0])
        os.killpg(job.pid, signal.SIGINT)  # as a terminal does
        ended = finish(job, SOON)
    assert ended.returncode != 0
    if has_own_launcher:
        assert (ended.returncode, ended.stderr.count("error: interrupted")) == (130, 1)


def test_a_killed_rank_fails_the_command_and_is_named():
    with paused(COMMAND) as (job, _, ranks):
        os.kill(ranks[1], signal.SIGKILL)
        ended = finish(job, SOON)
    assert ended.returncode == 137
    assert re.search(r"(?s)rank 1 .*signal\s9", ended.stderr)


def test_the_commands_ranks_end_when_it_is_killed():
    with paused(COMMAND) as (job, _, ranks):
        job.kill()
        assert_all_end(ranks)


ALONE = """
    from sockets import held_sockets
    inherited = held_sockets(os.getpid())  # from a launcher
    graph = mg.read("grid:side=4")
    mg.sssp(graph).save(f"{os.getpid()}.csv")
    assert csgraph.shortest_path(np.ones((9, 9))).sum() == 72
    assert mg.bfs(graph).summary["reached"] == 16
    assert not [name for name in sys.modules if name.startswith("mpi4py")]
    assert held_sockets(os.getpid()) == inherited
"""


@pytest.mark.parametrize(
    ("ranks", "variables"), [(0, {}), (1, {}), (2, {"MPIGRAPH_ALONE": "1"})], ids=["plain", "job of one", "told so"]
)
def test_a_process_that_is_alone_loads_no_mpi(ranks, variables):
    succeed(ALONE, before=mpiexec(ranks) if ranks else (), PYTHONPATH=str(ROOT / "tests"), **variables)


def test_a_command_that_is_alone_needs_no_mpi():
    script = "sys.argv[1:] = 'bfs', 'grid:side=3'; import mpigraph.__main__"
    assert succeed(script, MPI4PY_LIBMPI="absent.so").stdout.startswith("bfs")


def test_graphs_outlast_the_start_and_the_end_of_mpi():
    succeed("""
        from mpigraph.parallel.team import Team
        early = mg.read("grid:side=4")
        with pytest.raises(mg.InputError, match="intracommunicator"):
            mg.read("grid:side=4", comm="world")
        from mpi4py import MPI
        assert Team.of(MPI.COMM_WORLD) is Team.of() is early.team
        for comm in (None, MPI.COMM_WORLD, MPI.COMM_SELF, MPI.COMM_WORLD.Dup()):
            assert mg.bfs(mg.read("grid:side=4", comm=comm)).summary["reached"] == 16
        MPI.Finalize()
        assert mg.bfs(early).summary["reached"] == mg.bfs(mg.read("grid:side=4")).summary["reached"] == 16
    """)


def test_doctor_alone_looks_at_the_library_and_stays_off_the_network():
    script = """
        from sockets import beyond_loopback
        library = mg.doctor()["library"]
        from mpi4py import MPI
        assert library.startswith(MPI.get_vendor()[0])
        assert beyond_loopback(os.getpid()) == [] and "OMPI_MCA_btl" not in os.environ
        with pytest.raises(ChildProcessError):  # no daemon has been started
            os.waitpid(-1, os.WNOHANG)
    """
    succeed(script, PYTHONPATH=str(ROOT / "tests"))


def with_dev_shm(megabytes):
    """Words that run a program with a /dev/shm of its own."""
    mount = f'mount -t tmpfs -o size={megabytes}m none /dev/shm && exec "$@"'
    words = ["unshare", "--mount", "sh", "-c", mount, "sh"]
    if subprocess.run([*words, "true"], capture_output=True).returncode:
        pytest.skip("it needs the right to mount")
    return words


def test_ranks_fit_into_a_small_dev_shm_or_are_refused():
    """Each has 4 MB, as 16 ranks have under Docker."""
    script = """
        def search():
            from mpigraph.parallel.copies import is_shared
            graph = mg.read("grid:side=9")
            return mg.bfs(graph).summary["reached"], is_shared(graph.team, 100 << 20)

        with pytest.raises(mg.Error, match="16 ranks need .* of /dev/shm.*--shm-size"):
            pids(16)
        assert mg.launch(search, ranks=3) == (81, True)
    """
    succeed(script, outermost=with_dev_shm(12))


@pytest.mark.long
def test_ranks_under_mpiexec_fit_into_a_small_dev_shm():
    script = """
        from mpigraph.parallel.founding import default_communicator
        messages = [bytes(100_000)] * 6
        assert default_communicator().alltoall(messages) == messages
    """
    succeed(script, before=mpiexec(6), outermost=with_dev_shm(24))


def test_copies_are_shared_without_mpi_windows():
    script = """
        def distances():
            from mpigraph.parallel import copies
            copies.LEAST_SHARED_BYTES = 1
            graph = mg.read("grid:side=9")
            return mg.apsp(graph, method="dijkstra").summary["reachable_pairs"], copies.is_shared(graph.team, 1)

        assert mg.launch(distances, ranks=2) == (81 * 80, True)
    """
    succeed(script, OMPI_MCA_osc="ucx")
