"""What the environment says about how this process was started. Needs no MPI."""

import os

# In order of trust: an mpiexec inside a SLURM step inherits the step's variables.
_VARIABLES = (
    ("Open MPI's mpirun", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("a PMI launcher (MPICH's mpiexec or srun --mpi=pmi2)", "PMI_SIZE", "PMI_RANK"),
    ("srun", "SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
)


def launch() -> tuple[str, int, int]:
    """The launcher's name, how many processes it started, and which of them this is."""
    for name, size, rank in _VARIABLES:
        if os.environ.get(size, "").isdigit():
            return name, int(os.environ[size]), int(os.environ.get(rank) or 0)
    return "none", 1, 0


def outside_job() -> dict[str, str]:
    """The environment without what a launcher has added, for starting a job of one's own."""
    added = ("PMI_", "PMIX_", "HYDI_", "OMPI_COMM_", "OMPI_UNIVERSE", "OMPI_MCA_orte_", "OMPI_MCA_ess", "MPI_LOCAL")
    return {name: value for name, value in os.environ.items() if not name.startswith(added)}
