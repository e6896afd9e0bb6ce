"""What the environment says about how this process was started. Needs no MPI."""

import functools
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

# Each launcher's name, and its variables for the size and the rank. In order of trust: an mpiexec inside a SLURM step
# inherits the step's variables.
_LAUNCHERS = (
    ("Open MPI's mpirun", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("a PMI launcher (mpigraph -n, MPICH's mpiexec or srun --mpi=pmi2)", "PMI_SIZE", "PMI_RANK"),
    ("MVAPICH's mpirun_rsh", "MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"),
    ("MPICH's mpiexec -pmi-port", None, "PMI_ID"),
    ("PALS", None, "PALS_RANKID"),
    ("aprun", None, "ALPS_APP_PE"),
    ("srun", "SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
    ("a PMIx launcher", None, "PMIX_RANK"),
    ("a PMI launcher", None, "PMI_RANK"),
)
PLACE_VARIABLES = {variable for _, *variables in _LAUNCHERS for variable in variables if variable}
_RANKS_ON_NODE = ("OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "MV2_COMM_WORLD_LOCAL_SIZE", "PALS_LOCAL_SIZE")

# The beginnings of the variables by which a process finds its place in a job.
_JOB_VARIABLES = (
    *("PMI_", "PMIX_", "PALS_", "HYDI_", "MPI_LOCAL", "MV2_COMM_WORLD_", "ALPS_APP_"),
    *("OMPI_COMM_", "OMPI_UNIVERSE", "OMPI_MCA_orte_", "OMPI_MCA_ess"),
)


class Launch(NamedTuple):
    launcher: str
    size: int | None  # some launchers do not say
    rank: int

    @property
    def is_one_of_many(self) -> bool:
        return self.rank > 0 or (self.size or 1) > 1


def launch() -> Launch:
    """Which launcher has started how many processes, and which of them this is."""
    found = Launch("none", 1, 0)
    if is_alone():
        return found
    for launcher, size_variable, rank_variable in _LAUNCHERS:
        size = number_in(size_variable)
        rank = number_in(rank_variable)
        telltale = rank if size_variable is None else size  # set only if this launcher has started the process
        if telltale is None:
            continue
        found = Launch(launcher, size, rank or 0)
        if launcher != "srun" or found.is_one_of_many:  # a step of one task may be a PMIx launcher's daemon
            break
    return found


def is_alone() -> bool:
    """Whether this process is a job of its own, whatever a launcher's variables say."""
    return os.environ.get("MPIGRAPH_ALONE", "0") not in ("", "0") or _is_typed_into_srun_shell()


def needs_mpi() -> bool:
    """Whether this process may be one of several. MPIGRAPH_ALONE=0 says so for a launcher that is not known here."""
    return launch().size != 1 or os.environ.get("MPIGRAPH_ALONE") == "0"


def ranks_on_node() -> int | None:
    """How many of the job's processes share this node, if the launcher says."""
    for variable in _RANKS_ON_NODE:
        if count := number_in(variable):
            return count
    counts = _slurm_tasks_on_each_node()
    node = number_in("SLURM_NODEID")
    if node is None or node >= len(counts):
        return None
    return counts[node]


def _slurm_tasks_on_each_node() -> list[int]:
    # SLURM writes "4(x2),3" for two nodes of four tasks and one of three.
    runs = re.findall(r"([0-9]+)(?:\(x([0-9]+)\))?", os.environ.get("SLURM_STEP_TASKS_PER_NODE", ""))
    return [int(tasks) for tasks, nodes in runs for _ in range(int(nodes or 1))]


def usable_cores(process: int = 0) -> set[int]:
    """The cores that a process may run on; by default, this one."""
    with suppress(AttributeError, OSError):  # not every system tells
        return os.sched_getaffinity(process)
    return set(range(os.cpu_count() or 1))


def is_job_variable(name: str) -> bool:
    return name.startswith(_JOB_VARIABLES)


def outside_job() -> dict[str, str]:
    """The environment without what a launcher has added, for starting a job of one's own."""
    return {name: value for name, value in os.environ.items() if not is_job_variable(name) and name != "MPIGRAPH_ALONE"}


def number_in(variable: str | None) -> int | None:
    """An environment variable's value, or None unless it is a whole number."""
    text = os.environ.get(variable or "", "")
    return int(text) if text.isdecimal() else None


def _is_typed_into_srun_shell() -> bool:
    """The shell of `srun -n 4 --pty bash` has the variables of four tasks, but what is typed there runs once."""
    has_terminal = "SLURM_PTY_PORT" in os.environ and not number_in("SLURM_PROCID")  # only task 0 gets it
    if not has_terminal:
        return False
    has_own_pmi = "PMI_SIZE" in os.environ and "PMI_JOBID" not in os.environ  # srun's PMI sets both
    if has_own_pmi or any(variable in os.environ for variable in (*_RANKS_ON_NODE, "OMPI_COMM_WORLD_SIZE")):
        return False  # an mpiexec was typed
    return _is_interactive(number_in("SLURM_TASK_PID"))


@functools.cache
def _is_interactive(task: int | None) -> bool:
    """Whether the process `task` is a shell that waits for typing, as it was started with nothing but options.

    A task that was given a script or a command runs it on every rank, as does an srun typed into the shell.
    """
    try:
        _, *arguments = Path(f"/proc/{task}/cmdline").read_bytes().rstrip(b"\0").split(b"\0")
    except OSError:
        return True
    return all(argument.startswith(b"-") for argument in arguments)
