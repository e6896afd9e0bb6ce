#!/usr/bin/env bash
# Strong scaling on 1, 2, 4, ... of the job's ranks:  slurm/submit sweep --ntasks=128 -- apsp dense:n=16384
# SWEEP_RANKS="16 32 48" and SWEEP_METHODS="floyd floyd-pipelined" choose others. For edges a second,
# give a search --roots 8. Chart the results with
#     mpigraph scale GRAPH --command COMMAND --results sweep-JOB.jsonl
#SBATCH --job-name=mpigraph-sweep
#SBATCH --time=01:00:00
set -euo pipefail
source "${MPIGRAPH_ROOT:-$SLURM_SUBMIT_DIR}/slurm/common.sh"

doubling() {
    for ((ranks = 1; ranks < SLURM_NTASKS; ranks *= 2)); do echo "$ranks"; done
    echo "$SLURM_NTASKS"
}

status=0
for ranks in ${SWEEP_RANKS:-$(doubling)}; do
    for method in ${SWEEP_METHODS:-""}; do
        # Too few ranks for the graph are no reason to lose the rest of the sweep.
        launch "$ranks" "$1" --repeat 3 ${method:+--method "$method"} --json "${@:2}" >>"sweep-$SLURM_JOB_ID.jsonl" ||
            status=$?
    done
done
exit "$status"
