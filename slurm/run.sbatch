#!/usr/bin/env bash
# Any command:  slurm/submit run --nodes=2 --ntasks-per-node=64 -- bfs roads.gr -o levels.csv
#SBATCH --job-name=mpigraph
#SBATCH --time=00:30:00
set -euo pipefail
source "${MPIGRAPH_ROOT:-$SLURM_SUBMIT_DIR}/slurm/common.sh"
launch "$SLURM_NTASKS" "$@"
