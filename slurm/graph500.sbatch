#!/usr/bin/env bash
# The Graph500 benchmark, into graph500-JOB.txt:  slurm/submit graph500 --nodes=4 --ntasks-per-node=64 -- --scale 28
# A rank needs about 1.8 kB for each of its share of the 2^SCALE ids.
#SBATCH --job-name=mpigraph-graph500
#SBATCH --time=01:00:00
set -euo pipefail
source "${MPIGRAPH_ROOT:-$SLURM_SUBMIT_DIR}/slurm/common.sh"
launch "$SLURM_NTASKS" graph500 "$@" | tee "graph500-$SLURM_JOB_ID.txt"
