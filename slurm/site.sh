# Your site's settings: the only file here that needs editing. A variable set in the environment wins.

: "${SLURM_SITE_ACCOUNT:=}"   # sbatch --account
: "${SLURM_SITE_PARTITION:=}" # sbatch --partition
: "${SLURM_SITE_MODULES:=}"   # to load, such as "python/3.12 openmpi/5"

# "site" uses the MPI that the modules provide, and so the fast network. "wheel" installs the mpich wheel.
: "${MPIGRAPH_MPI:=site}"

# The plugin for srun --mpi: pmix for Open MPI, pmi2 for MPICH and its kin. "mpiexec" launches without srun.
: "${SLURM_SITE_PLUGIN:=$([[ $MPIGRAPH_MPI == wheel ]] && echo pmi2 || echo pmix)}"
