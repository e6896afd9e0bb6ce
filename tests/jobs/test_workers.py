"""`mg.launch`, `workers=` and `mpigraph -n`, from plain scripts in an environment that is not activated."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from launching import PATIENCE, SOON, finish, wait_for
from plain_scripts import (
    AS_A_USER,
    PRELUDE,
    announced,
    assert_all_end,
    is_running,
    mpiexec,
    start,
    status_fields,
    succeed,
)

pytestmark = pytest.mark.workers


def test_ranks_form_one_world_stay_for_later_calls_and_end_with_the_script():
    job = succeed("""
        first = pids()
        assert len(set(first)) == 2 and pids() == first and len(pids(3)) == 3 and pids() == first
        assert mg.launch(lambda side, *, source: mg.bfs(mg.read(f"grid:side={side}"), source).summary, 5, source=12,
                         ranks=2).items() >= {"ranks": 2, "max_distance": 4}.items()
        assert "mpi4py.MPI" not in sys.modules and "numba" not in sys.modules
        print(*first)
    """)
    assert job.stderr.count("\n") <= 1  # that three ranks share two cores, if they do
    assert not any(map(is_running, job.stdout.split()))


def test_idle_ranks_use_no_processor_time_and_end_when_the_script_is_killed():
    job = start("""
        open("draft", "w").write(" ".join(map(str, pids())))
        if os.fork() == 0:  # a child that lives on must not keep them alive
            os.closerange(0, 3)
            time.sleep(30)
            os._exit(0)
        os.rename("draft", "pids")
        time.sleep(100)
    """)
    pids = announced(job)
    time.sleep(0.3)
    before = [status_fields(pid)[11:13] for pid in pids]  # ticks in user and in kernel mode
    time.sleep(0.7)
    assert [status_fields(pid)[11:13] for pid in pids] == before
    job.kill()
    assert_all_end(pids)
    os.killpg(job.pid, signal.SIGKILL)
    finish(job)


def test_busy_ranks_and_their_launcher_end_when_the_script_is_killed():
    job = start("mg.launch(announce_and_spin, ranks=2)")
    pids = announced(job)
    launcher = int(status_fields(pids[0])[1])
    job.kill()
    assert_all_end([*pids, launcher])
    finish(job)


def test_ctrl_c_reaches_the_caller_and_the_next_call_works():
    job = start("""
        signal.signal(signal.SIGINT, signal.default_int_handler)
        with pytest.raises(KeyboardInterrupt):
            mg.launch(announce_and_spin, ranks=2)
        print(len(pids()))
    """)
    pids = announced(job)
    os.killpg(job.pid, signal.SIGINT)  # as a terminal does
    assert finish(job, SOON).stdout == "2\n"
    assert_all_end(pids)


def test_an_exception_or_a_death_reaches_the_caller_and_the_next_call_works():
    succeed("""
        class Mine(Exception):
            pass

        def on_rank_1(fault):
            if world().rank == 1:
                fault()
            world().barrier()

        def throw(error):
            raise error

        with pytest.raises(Mine, match="raised on rank 1"):
            mg.launch(on_rank_1, lambda: throw(Mine()), ranks=2)
        with pytest.raises(mg.Error, match="a rank has died"):
            mg.launch(on_rank_1, lambda: os.kill(os.getpid(), signal.SIGKILL), ranks=2)
        with pytest.raises(mg.Error, match="SystemExit: 5"):
            mg.launch(on_rank_1, lambda: sys.exit(5), ranks=2)
        with pytest.raises(mg.Error, match="cannot be pickled"):
            mg.launch(mg.read, "grid:side=3", ranks=2)

        before = pids()
        with pytest.raises(mg.CycleError) as caught:
            mg.launch(lambda: mg.toposort(mg.from_edges([1, 2], [2, 1])), ranks=2)
        assert sorted(caught.value.cycle) == [1, 2] and pids() == before  # all ranks raised it, so they are in step

        os.kill(before[0], signal.SIGKILL)  # while it is idle
        time.sleep(0.5)
        assert set(pids()).isdisjoint(before)
    """)


def test_large_arrays_lie_in_shared_memory_and_behave_as_copies():
    succeed("""
        def file_under(array):
            for line in open("/proc/self/maps"):
                start, stop = (int(end, 16) for end in line.split()[0].split("-"))
                if start <= array.ctypes.data < stop:
                    return line.split()[4:]

        def change(arrays):
            files = world().allgather([file_under(array) for array in arrays[:3]])
            assert files[0] == files[1] and all("memfd" in file[1] for file in files[0])
            if world().rank == 1:
                arrays[0][:] = -1
            world().barrier()
            return arrays

        square = np.arange(250_000.0).reshape(500, 500)
        given = [square, square.T, np.ma.masked_less(square, 9), square[::2, 1:], square[:0], square.astype("M8[s]")]
        returned = mg.launch(change, given, ranks=2)
        assert all(np.array_equal(*pair) for pair in zip(given, returned)) and square.min() == 0
        assert returned[2].count() == square.size - 9 and "memfd" in file_under(returned[0])[1]

        open_files = len(os.listdir("/proc/self/fd"))
        kept = [csgraph.floyd_warshall(square[:99, :99], workers=2) for _ in range(5)]
        assert len(os.listdir("/proc/self/fd")) == open_files and "memfd" in file_under(kept[0])[1]
    """)


def test_ranks_follow_the_callers_folder_variables_and_reloaded_modules():
    job = succeed("""
        import importlib, logging
        logging.basicConfig(format="logged %(message)s")
        pids()
        os.mkdir("elsewhere")
        os.chdir("elsewhere")
        sys.path.append(os.getcwd())
        os.environ["LATER"] = "yes"
        open("own.py", "w").write("def answer(): return 1")
        import own
        assert mg.launch(lambda: (os.getcwd(), os.environ["LATER"], own.answer()), ranks=2) == (os.getcwd(), "yes", 1)
        open("own.py", "w").write("def answer(): return 22")
        importlib.reload(own)
        assert mg.launch(own.answer, ranks=2) == 22
        mg.launch(lambda: (os.environ.update(LATER="no", NEW="1"), setattr(sys, "stdout", None)), ranks=2)
        assert mg.launch(lambda: (os.environ["LATER"], os.getenv("NEW")), ranks=2) == ("yes", None)
        logging.getLogger("mine").setLevel(logging.INFO)
        mg.launch(lambda: logging.getLogger("mine").info("by a rank"), ranks=2)
        mg.launch(lambda: print("from", world().rank), ranks=2)
        mg.launch(lambda: mg.from_numpy(np.eye(3)[::-1]).edge_count, ranks=2)
    """)
    assert sorted(job.stdout.splitlines()) == ["from 0", "from 1"]
    assert job.stderr.count("logged the matrix: 0 is read as no edge") == 1
    assert job.stderr.count("logged by a rank") == 2


def test_ranks_may_print_more_lines_than_files_may_be_open():
    job = succeed("""
        import resource
        resource.setrlimit(resource.RLIMIT_NOFILE, (128, 128))

        class Slow:  # so that lines pile up on their way
            def write(self, text):
                if not lines:
                    time.sleep(0.3)
                lines.append(text)
            def flush(self):
                pass

        def chatter(width, count):
            for number in range(count):
                print(str(number).ljust(width) + "\\n", end="")

        sys.stdout = Slow()
        for width, count in [(9, 3000), (20_000, 300)]:
            lines = []
            mg.launch(chatter, width, count, ranks=2)
            assert sorted(map(int, lines)) == sorted(2 * list(range(count)))
    """)
    assert job.stderr == ""


def test_ranks_keep_to_the_callers_cores():
    job = succeed("""
        core = max(os.sched_getaffinity(0))
        os.sched_setaffinity(0, {core})
        assert len(pids(-1)) == 1
        assert mg.launch(lambda: world().gather(os.sched_getaffinity(0)), ranks=2) == [{core}, {core}]
    """)
    assert "2 ranks will share" in job.stderr


def test_ranks_keep_to_this_nodes_part_of_a_slurm_allocation():
    allocation = {"SLURM_JOBID": "7", "SLURM_JOB_ID": "7", "SLURM_NNODES": "2", "SLURM_CPUS_ON_NODE": "1"}
    allocation |= {
        "SLURM_NODELIST": "localhost,localhost",
        "SLURM_TASKS_PER_NODE": "1(x2)",
        "SLURM_MEM_PER_NODE": "900",
    }
    script = """
        assert len(pids(-1)) == 1
        report = mg.launch(mg.doctor, ranks=2)
        assert report["nodes"] == 1 and report["memory_per_rank"] < 450 * 2**20
        assert mg.launch(os.getenv, "SLURM_NODELIST", ranks=2) is None
    """
    succeed(script, **allocation)


def test_what_keeps_ranks_from_starting_is_said():
    succeed("""
        for count in (0, -2, 1.5, "2"):
            with pytest.raises(mg.InputError, match="-1 for all cores"):
                mg.launch(print, ranks=count)
        with pytest.raises(mg.InputError, match="takes a function"):
            mg.launch(2, ranks=2)

        os.environ["MPI4PY_LIBMPI"] = "absent.so"
        with pytest.raises(mg.Error, match="no MPI library could be loaded"):
            pids()
        del os.environ["MPI4PY_LIBMPI"]

        from unittest import mock
        mock.patch("mpigraph.workers.mpiexec._library", return_value=("Open MPI", pathlib.Path("/libmpi.so"))).start()
        with mock.patch("shutil.which", return_value=None), pytest.raises(mg.Error, match="there is no mpiexec"):
            pids()
        open("mpiexec", "w").write("#!/bin/sh\\necho no slots today; exit 1")
        os.chmod("mpiexec", 0o755)
        broken = mock.patch("mpigraph.workers.mpiexec._mpiexec", return_value=pathlib.Path("mpiexec").absolute())
        with broken, pytest.raises(mg.Error, match="no slots today"):
            pids()
    """)


@pytest.mark.parametrize("first", ["pass", "world()"], ids=["before MPI has started", "after"])
def test_under_mpiexec_a_stand_in_on_one_rank_does_not_wait_for_the_others(first):
    script = f"""
        {first}
        from mpigraph.parallel.launcher import launch
        if launch().rank == 1:
            for workers in (1, 2):
                assert csgraph.shortest_path(np.ones((9, 9)), workers=workers).sum() == 72
            with pytest.raises(mg.InputError, match="is a rank already"):
                pids()
            open("done", "w")
        while not os.path.exists("done"):
            time.sleep(0.05)
        assert world().size == 2
    """
    succeed(script, before=mpiexec(2))


def test_the_command_line_starts_its_own_ranks():
    def command(*words, before=()):
        env = os.environ | {"PATH": os.defpath}
        program = [*AS_A_USER, *before, Path(sys.executable).with_name("mpigraph"), *words]
        return subprocess.run(program, capture_output=True, text=True, env=env, timeout=PATIENCE)

    Path("json.py").write_text("raise SystemExit('the present folder was searched for modules')")
    assert json.loads(command("-n", "2", "bfs", "grid:side=4", "--json").stdout)["ranks"] == 2
    assert json.loads(command("-n1", "bfs", "grid:side=4", "--json").stdout)["ranks"] == 1
    for job, message in [
        (command("-n", "2", "bfs", "absent.csv"), "does not exist"),
        (command("-n", "0", "bfs", "grid:side=4"), "-n cannot be 0"),
        (command("-n", "2", "bfs", "grid:side=4", before=mpiexec(2)), "a launcher has started these"),
    ]:
        assert (job.returncode, job.stderr.count(message)) == (2, 1)


@pytest.mark.long
def test_a_jupyter_kernel_launches_shows_output_and_can_be_interrupted():
    from jupyter_client.manager import start_new_kernel

    manager, client = start_new_kernel()

    def cell(code):
        printed = []
        reply = client.execute_interactive(
            code, timeout=PATIENCE, output_hook=lambda message: printed.append(message["content"].get("text", ""))
        )
        assert reply["content"]["status"] == "ok", reply["content"]
        return "".join(printed)

    try:
        cell(PRELUDE)
        assert cell("def hello():\n    print('size', world().size)\nmg.launch(hello, ranks=2)") == "size 2\n" * 2
        interrupted = client.execute("mg.launch(announce_and_spin, ranks=2)")
        wait_for(manager.provisioner.process, Path("pids").exists)
        manager.interrupt_kernel()
        reply = client.get_shell_msg(timeout=SOON)
        assert (reply["parent_header"]["msg_id"], reply["content"]["ename"]) == (interrupted, "KeyboardInterrupt")
        time.sleep(0.2)  # the kernel drops requests that follow an error at once
        assert cell("print(csgraph.floyd_warshall(np.ones((9, 9)), workers=2).sum())") == "72.0\n"
        pids = cell("print(*pids())").split()
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert_all_end(pids)
