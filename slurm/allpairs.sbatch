#!/usr/bin/env bash
# apsp, centrality or betweenness, for however long it takes:
#     slurm/submit allpairs --ntasks=256 -- apsp roads.gr -o all.npy
# Five minutes before the time limit it saves a checkpoint and requeues itself.
#SBATCH --job-name=mpigraph-allpairs
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
source "${MPIGRAPH_ROOT:-$SLURM_SUBMIT_DIR}/slurm/common.sh"

status=0
launch "$SLURM_NTASKS" "$1" --checkpoint "checkpoint-$SLURM_JOB_ID" "${@:2}" || status=$? # a later --checkpoint wins
if ((status == 75)); then
    scontrol requeue "$SLURM_JOB_ID"
    sleep 60 # until SLURM ends this run
elif ((status == 0)); then
    rmdir "checkpoint-$SLURM_JOB_ID" 2>/dev/null || true
fi
exit "$status"
