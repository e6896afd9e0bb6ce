"""The command that starts ranks on this machine alone, by a launcher that suits the MPI library."""

import functools
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from mpigraph.errors import Error
from mpigraph.logs import log
from mpigraph.parallel.dev_shm import require_room
from mpigraph.parallel.launcher import outside_job
from mpigraph.parallel.one_machine import WITHOUT_NETWORK
from mpigraph.workers.cores import free_cores

# A launcher that sees these spreads its ranks over a batch job's nodes.
_SCHEDULER_VARIABLES = ("SLURM_", "PBS_", "LSB_", "PE_HOSTFILE", "SGE_ROOT", "HYDRA_HOST_FILE", "I_MPI_HYDRA_")
_MEMORY_VARIABLES = ("SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU", "SLURM_CPUS_ON_NODE")  # the ranks still need these

# The user's own values win. Where Open MPI has two names, they are those of its versions 4 and 5.
_SETTINGS = {
    **WITHOUT_NETWORK,
    # Ranks are the parallelism, so each has one thread.
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    # Open MPI would bind ranks to cores of its own choice, even outside the caller's affinity.
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
    # It counts no hardware threads, and would refuse one rank for each.
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    # The ranks have no rights that their caller lacks, and in a container that is often root.
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
}

# These libraries find their ranks by PMI-1, which our own launcher speaks. A site may have set another way.
_SPEAKERS_OF_PMI = ("MPICH", "Intel MPI", "MVAPICH", "MVAPICH2")
_OTHER_WAYS = ("MPIR_CVAR_PMI_VERSION", "I_MPI_PMI")


class Command(NamedTuple):
    words: list[str]
    environment: dict[str, str]
    has_own_launcher: bool

    def failure(self, cause: OSError) -> Error:
        """The error to raise if the system cannot run it."""
        return Error(f"cannot start ranks by {self.words[0]}: {cause.strerror}. Install MPI again")


def local_job(ranks: int, module: str, *arguments: str) -> Command:
    """Runs a module on so many ranks. They inherit this process's cores, and find modules where it does."""
    vendor, library = _library()
    require_room(ranks)
    if ranks > free_cores():
        log.warning("%d ranks will share the %d cores that this process may use, which is slow", ranks, free_cores())
    environment = _python_environment()
    if vendor in _SPEAKERS_OF_PMI:
        launcher = _python("mpigraph.workers.own_launcher")
    else:
        mpiexec = _mpiexec(vendor, library)
        launcher = [str(mpiexec)]
        environment["PATH"] = os.pathsep.join([str(mpiexec.parent), environment.get("PATH", os.defpath)])
    return Command([*launcher, "-n", str(ranks), *_python(module), *arguments], environment, vendor in _SPEAKERS_OF_PMI)


def handed_down() -> dict[str, str]:
    """The variables of this process that its ranks get too."""
    return {
        name: value
        for name, value in outside_job().items()
        if name in _MEMORY_VARIABLES or not name.startswith(_SCHEDULER_VARIABLES + _OTHER_WAYS)
    }


def _python(module: str) -> list[str]:
    return [sys.executable, "-P", "-m", module]  # -P keeps the present folder out of the search for modules


def _python_environment() -> dict[str, str]:
    return _SETTINGS | handed_down() | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}


def _mpiexec(vendor: str, library: Path) -> Path:
    """Looks in the `bin` of each folder above the library, and then on PATH."""
    names = ["mpiexec.openmpi", "mpiexec"] if vendor == "Open MPI" else ["mpiexec"]  # Debian's plain one may be MPICH's
    folders = [str(folder / "bin") for folder in library.parents if folder != folder.parent]
    for folder in [*folders, *os.get_exec_path()]:
        for name in names:
            if shutil.which(name, path=folder):
                return Path(folder).resolve() / name  # Open MPI fails if it is called in /bin, and not /usr/bin
    raise Error(
        f"cannot start ranks, as there is no mpiexec beside {library} or on PATH. Load the module of that {vendor}, "
        "or run: pip install mpich"
    )


@functools.cache
def _library() -> tuple[str, Path]:
    """The vendor and the file of the MPI that ranks would load. Another process asks, so that this one loads none."""
    words = _python("mpigraph.parallel.whereabouts")
    answer = subprocess.run(words, env=_python_environment(), stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if answer.returncode:
        raise Error(
            "cannot start ranks, as no MPI library could be loaded. Load your site's MPI module, or run: "
            "pip install mpich"
        )
    vendor, file = json.loads(answer.stdout.splitlines()[-1])
    return vendor, Path(file).parent.resolve() / Path(file).name
