"""Jobs as clusters start them: by other launchers, in a shell, and as independent tasks."""

import os
from pathlib import Path

import pytest
from launching import files, run, summary

from mpigraph.parallel.launcher import launch, ranks_on_node

COMMAND = "bfs", "grid:side=3"
JOB = *COMMAND, "-o", "out.csv"
FOUR_TASKS = {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0"}
SRUN_SHELL = FOUR_TASKS | {"SLURM_PTY_PORT": "4711"}
SRUN_PMI = {"PMI_SIZE": "4", "PMI_RANK": "0", "PMI_FD": "99", "PMI_JOBID": "7.0"}


@pytest.mark.parametrize(
    "variables",
    [
        FOUR_TASKS,
        SRUN_SHELL | {"SLURM_TASK_PID": str(os.getpid())},  # a task that runs a program, and not a shell
        SRUN_SHELL | {"PALS_RANKID": "1", "PALS_LOCAL_SIZE": "2"},
        {"PALS_RANKID": "2"},
        {"ALPS_APP_PE": "1"},
    ],
)
def test_a_foreign_launcher_is_refused(variables):
    job = run(0, *JOB, env=variables)
    assert job.returncode == 2
    assert files() == []
    for words in ("world of its own", "srun --mpi=", "MPIGRAPH_ALONE=1"):
        assert words in job.stderr


@pytest.mark.parametrize(
    "variables", [SRUN_SHELL, SRUN_SHELL | SRUN_PMI, FOUR_TASKS | {"SLURM_PROCID": "3", "MPIGRAPH_ALONE": "1"}]
)
def test_a_process_that_is_alone_runs_and_speaks(variables):
    assert summary(0, *JOB, env=variables)["ranks"] == 1


def test_a_pmix_launcher_inside_a_step_is_recognised(monkeypatch):
    for name, value in {"PMIX_RANK": "1", "SLURM_STEP_NUM_TASKS": "1", "SLURM_PROCID": "0"}.items():
        monkeypatch.setenv(name, value)
    assert launch() == ("a PMIx launcher", None, 1)
    assert launch().is_one_of_many


def test_slurms_count_of_tasks_on_each_node_is_read(monkeypatch):
    monkeypatch.setenv("SLURM_STEP_TASKS_PER_NODE", "4(x2),3")
    for node, tasks in enumerate([4, 4, 3]):
        monkeypatch.setenv("SLURM_NODEID", str(node))
        assert ranks_on_node() == tasks


def test_an_mpiexec_in_the_shell_of_srun_is_one_job():
    assert summary(2, *JOB, env=SRUN_SHELL)["ranks"] == 2


def test_tasks_may_be_independent_under_the_librarys_own_launcher():
    job = run(2, *COMMAND, "--json", env={"MPIGRAPH_ALONE": "1"})
    assert job.stdout.count('"ranks": 1') == 2


def test_the_command_line_asks_for_no_more_threads_than_it_uses():
    assert summary(2, "doctor")["threads"] == "funneled"


@pytest.mark.parametrize("arguments", [["doctor"], ["plan", "grid:side=3", "--command", "bfs"], ["info", "dag:n=3"]])
def test_mpi_starts_before_numpy_has_used_the_heap(arguments):
    report = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=open(f'modules{rank}', 'w')))"
    run(2, *arguments, first=report)
    modules = Path("modules0").read_text().split()
    assert modules.index("mpi4py.MPI") < modules.index("numpy")
