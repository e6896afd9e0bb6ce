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

# SLURM signals job steps, but mpiexec may start ranks outside any. So a step of our own listens, and tells mpiexec.
passing_on_usr1() {
    local launcher listener status=0
    "$@" &
    launcher=$!
    (
        srun --overlap --mpi=none --ntasks=1 --nodes=1 --quiet \
            bash -c "trap 'kill \$!; exit 0' USR1; sleep infinity & wait" 2>/dev/null &
        trap 'kill $!' TERM
        wait $! && kill -USR1 "$launcher"
    ) &
    listener=$!
    wait "$launcher" || status=$?
    kill "$listener" 2>/dev/null || true
    return "$status"
}

# launch RANKS ARGUMENT...
launch() {
    local ranks=$1 nodes
    shift
    if [[ $SLURM_SITE_PLUGIN == mpiexec ]]; then
        passing_on_usr1 mpiexec -n "$ranks" mpigraph "$@"
    else
        nodes=$(((ranks * SLURM_JOB_NUM_NODES + SLURM_NTASKS - 1) / SLURM_NTASKS))
        # A site's KillOnBadExit would turn the ranks' exit status into 143. Ranks leave together, so --wait still ends
        # a job of which one rank has died.
        srun --mpi="$SLURM_SITE_PLUGIN" --ntasks="$ranks" --nodes="$nodes" --kill-on-bad-exit=0 --wait=60 mpigraph "$@"
    fi
}

# MPICH names its shared memory after the job and the step, and hangs on what a requeued job has left behind.
for ((restart = 0; restart < ${SLURM_RESTART_COUNT:-0}; restart++)); do
    srun --mpi=none --ntasks=1 --nodes=1 true
done
