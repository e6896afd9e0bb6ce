"""Jobs as clusters start them: by other launchers, in a shell, in groups, and on nodes that differ."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from launching import ROOT, files, python, run, summary

from mpigraph.parallel.launcher import launch, ranks_on_node

JOB = "bfs", "grid:side=3", "-o", "out.csv"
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
    ],
)
def test_a_foreign_launcher_is_refused(variables):
    job = run(0, *JOB, env=variables)
    assert (job.returncode, files()) == (2, [])
    assert all(words in job.stderr for words in ("world of its own", "srun --mpi=", "MPIGRAPH_ALONE=1"))


@pytest.mark.parametrize(
    "variables", [SRUN_SHELL, SRUN_SHELL | SRUN_PMI, FOUR_TASKS | {"SLURM_PROCID": "3", "MPIGRAPH_ALONE": "1"}]
)
def test_a_process_that_is_alone_runs_and_speaks(variables):
    assert summary(0, *JOB, env=variables)["ranks"] == 1


def test_a_pmix_launcher_inside_a_step_is_recognised(monkeypatch):
    for name, value in {"PMIX_RANK": "1", "SLURM_STEP_NUM_TASKS": "1", "SLURM_PROCID": "0"}.items():
        monkeypatch.setenv(name, value)
    assert launch() == ("a PMIx launcher", None, 1) and launch().is_one_of_many


def test_slurms_count_of_tasks_on_a_node(monkeypatch):
    monkeypatch.setenv("SLURM_STEP_TASKS_PER_NODE", "4(x2),3")
    for node, tasks in enumerate([4, 4, 3]):
        monkeypatch.setenv("SLURM_NODEID", str(node))
        assert ranks_on_node() == tasks


def test_an_mpiexec_in_the_shell_of_srun_is_one_job():
    assert summary(2, *JOB, env=SRUN_SHELL)["ranks"] == 2


def test_independent_tasks_under_the_librarys_own_launcher():
    job = run(2, *JOB[:2], "--json", env={"MPIGRAPH_ALONE": "1"})
    assert job.stdout.count('"ranks": 1') == 2


def test_the_command_line_asks_for_no_more_threads_than_it_uses():
    assert summary(2, "doctor")["threads"] == "funneled"


SHARES = """
import json, os, mpigraph as mg
from mpi4py import MPI
from mpigraph.parallel.memory import allowance
from mpigraph.parallel.team import Team
teams = [Team.of(comm) for comm in (MPI.COMM_SELF, MPI.COMM_WORLD.Split(MPI.COMM_WORLD.rank % 2), None)]
shares = [(allowance(team), team.crowded) for team in teams]
if MPI.COMM_WORLD.rank == 0:
    print(json.dumps(shares))
"""


def test_groups_share_their_nodes_memory_and_cores():
    alone, in_group, in_world = json.loads(python(3, "-c", SHARES))
    assert alone == in_group == in_world


FORKS = """
import multiprocessing, mpigraph as mg
from mpi4py import MPI

def reached(graph):
    try:
        return mg.bfs(mg.read("grid:side=3") if graph is None else graphs[graph]).summary["reached"]
    except mg.Error as error:
        return "forked" in str(error) and "refused"

def in_child(graph):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply(reached, [graph])

outcomes = [in_child(None)]
graphs = [mg.read("grid:side=3"), mg.read("grid:side=4", comm=MPI.COMM_SELF)]
outcomes += [in_child(0), in_child(1), reached(0)]
if MPI.COMM_WORLD.rank == 0:
    print(*outcomes)
"""


@pytest.mark.parametrize(("ranks", "outcomes"), [(1, "9 9 16 9\n"), (2, "refused refused 16 9\n")])
def test_a_forked_process_works_alone_or_is_refused(ranks, outcomes):
    assert python(ranks, "-c", FORKS) == outcomes


def on_two_nodes(settings, *arguments):
    """Run Python on two ranks, of which the second has these variables."""
    program = [sys.executable, *arguments]
    words = ["mpiexec", "-n", "1", *program, ":", "-n", "1", "env", *settings, *program]
    return subprocess.run(words, capture_output=True, text=True, timeout=580)


def test_ranks_with_different_sources_are_refused():
    shutil.copytree(ROOT / "mpigraph", "site/mpigraph", ignore=shutil.ignore_patterns("__pycache__"))
    with Path("site/mpigraph/errors.py").open("a") as source:
        source.write("# patched\n")
    job = on_two_nodes(["PYTHONPATH=site"], "-m", "mpigraph", *JOB)
    assert (job.returncode, job.stderr.count("different versions of mpigraph"), files()) == (2, 1, ["site"])


# Runs each of its arguments as a command line, in one job.
COMMANDS = """
import sys
from mpigraph.cli.commands import mpigraph
for line in sys.argv[2:]:
    mpigraph.main(line.format(sys.argv[1]).split(), standalone_mode=False)
"""
OLD_CPU = [
    "NUMBA_CPU_NAME=nehalem",
    "NUMBA_CPU_FEATURES=+sse4.2,+popcnt",
    "NPY_ENABLE_CPU_FEATURES=SSE42",
    "ARROW_USER_SIMD_LEVEL=SSE4_2",
]
FLOATS = "weights=0.5..9.5"
SPARSE = f"neighbours:n=400,{FLOATS}"
RUNS = [
    "apsp dense:n=200,weights=1..100",
    *(f"apsp dense:n=200,{FLOATS} --method {method}" for method in ("floyd", "squaring")),
    f"apsp random:n=400,degree=12,{FLOATS} --method elimination --checkpoint saved",
    "apsp dag:n=150,degree=20,weights=-1.0..1.0 --method floyd-pipelined",
    f"centrality {SPARSE}",
    *(f"{command} dense:n=200,{FLOATS}" for command in ("sssp", "mst")),
    *(f"{command} {SPARSE}" for command in ("sssp", "bfs", "mst", "components", "dfs", "cycle", "bipartite", "mis")),
    "color kronecker:scale=8",
    "toposort dag:n=300",
]


@pytest.mark.long
@pytest.mark.timeout(900)
@pytest.mark.skipif(os.uname().machine != "x86_64", reason="the second CPU is an older x86-64")
def test_ranks_on_different_cpus_write_one_ranks_bytes():
    from mpigraph.cli.commands import mpigraph

    lines = [f"{line} -o {{}}/{number}.csv" for number, line in enumerate(RUNS)]
    lines += [f"convert {SPARSE} {{}}/graph.csv", "convert {0}/graph.csv {0}/again.tsv", "info {}/graph.csv"]
    lines += ["doctor", "plan dense:n=200 --command apsp"]
    assert {line.split()[0] for line in lines} == set(mpigraph.commands) - {"scale"}  # which only starts other jobs
    for folder in ("alone", "mixed"):
        Path(folder).mkdir()
    python(1, "-c", COMMANDS, "alone", *lines)
    job = on_two_nodes(OLD_CPU, "-m", "mpi4py", "-c", COMMANDS, "mixed", *lines)
    assert job.returncode == 0 and "nehalem" in job.stdout, job.stderr
    alone, mixed = ({file.name: file.read_bytes() for file in Path(name).iterdir()} for name in ("alone", "mixed"))
    assert len(alone) == len(RUNS) + 2 and [name for name in alone if alone[name] != mixed[name]] == []
