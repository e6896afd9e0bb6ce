"""A script under a plain `mpiexec python` ends with one message where its ranks would wait for each other for ever."""

from pathlib import Path

import pytest
from launching import SOON, finish, python
from plain_scripts import mpiexec, start, succeed

pytestmark = pytest.mark.workers


@pytest.mark.parametrize(
    ("first", "ranks"),
    [("mg.read('grid:side=3')", "{1}"), ("mg.read('grid:side=3')", "{0, 1}"), ("world()", "{0}"), ("pass", "{1}")],
    ids=["on one rank", "on all", "before any call", "before MPI has started"],
)
def test_an_uncaught_exception_ends_the_job(first, ranks):
    script = f"""
        import networkx
        from mpigraph.parallel.launcher import launch
        {first}
        if launch().rank in {ranks}:
            log = open(f"log{{launch().rank}}", "w")
            log.write("not flushed")
            raise KeyError("planted")
        mg.read("grid:side=3")
    """
    job = finish(start(script, before=mpiexec(2)), 2 * SOON)
    assert job.returncode != 0
    assert job.stderr.count("KeyError: 'planted'") == 1
    assert min(Path().glob("log?")).read_text() == "not flushed"


def test_a_program_that_uses_only_networkx_is_left_alone():
    script = """
import sys, networkx
from mpi4py import MPI
assert "mpigraph" in sys.modules
if MPI.COMM_WORLD.rank == 0:
    sys.excepthook(KeyError, KeyError(), None)  # which would have the job aborted at its end
MPI.COMM_WORLD.barrier()
print("done")
"""
    assert python(2, "-c", script).count("done") == 2


OFFSPRING = """
    import multiprocessing, subprocess

    def reached(is_alone):
        assert csgraph.shortest_path(np.ones((9, 9))).sum() == 72
        if is_alone:
            os.environ["MPIGRAPH_ALONE"] = "1"
        return mg.bfs(mg.read("grid:side=3")).summary["reached"]

    def in_child(method):
        with multiprocessing.get_context(method).Pool(1) as pool:
            with pytest.raises(mg.Error, match="started by a rank.*MPIGRAPH_ALONE=1"):
                pool.apply(reached, [False])
            assert pool.apply(reached, [True]) == 9

    if __name__ == "__main__":
        in_child("fork")  # before MPI has started
        if world().rank == 1:
            in_child("spawn")
            command = subprocess.run([sys.executable, "-m", "mpigraph", "bfs", "grid:side=3"], capture_output=True)
            assert (command.returncode, command.stderr.count(b"started by a rank")) == (1, 1)
        assert mg.bfs(mg.read("grid:side=3")).summary["ranks"] == 2
"""


def test_a_process_that_a_rank_has_started_works_alone_or_is_refused():
    succeed(OFFSPRING, before=mpiexec(2))


def test_a_wrapper_may_start_the_rank():
    succeed("assert mg.read('grid:side=3').team.size == 2", before=[*mpiexec(2), "sh", "-c", '"$@" && true', "sh"])
