# Sourced by submit and by every job: loads the modules, enters the environment, and defines `launch`.

source "$(dirname "${BASH_SOURCE[0]}")/site.sh"
if [[ -n $SLURM_SITE_MODULES ]]; then
    set +u # module systems use unset variables
    type module &>/dev/null || source /etc/profile
    module load $SLURM_SITE_MODULES
    set -u
fi
source "$(dirname "${BASH_SOURCE[0]}")/../scripts/environment.sh"
use_environment plot
: "${SLURM_NTASKS:=${SLURM_JOB_NUM_NODES:-1}}"

# launch RANKS ARGUMENT...
launch() {
    local ranks=$1 nodes
    shift
    if [[ $SLURM_SITE_PLUGIN == mpiexec ]]; then
        mpiexec -n "$ranks" mpigraph "$@"
    else
        nodes=$(((ranks * SLURM_JOB_NUM_NODES + SLURM_NTASKS - 1) / SLURM_NTASKS))
        srun --mpi="$SLURM_SITE_PLUGIN" --ntasks="$ranks" --nodes="$nodes" mpigraph "$@"
    fi
}

# MPICH names its shared memory after the job and the step, and hangs on what a requeued job has left behind.
for ((restart = 0; restart < ${SLURM_RESTART_COUNT:-0}; restart++)); do
    srun --mpi=none --ntasks=1 --nodes=1 true
done
