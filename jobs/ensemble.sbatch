#!/usr/bin/env bash
# An ensemble or a sweep. Its runs need no fast network, so the ranks may lie on any nodes.
# Submit it again to go on after the time limit, or with --set ensemble.runs=N to add runs.
#   sbatch jobs/ensemble.sbatch MODEL [options of rdhpc run]
#SBATCH --job-name=rdhpc-ensemble
#SBATCH --ntasks=128
#SBATCH --time=01:00:00
set -euo pipefail

srun --mpi="${SLURM_MPI_TYPE:-pmix}" "${RDHPC:-rdhpc}" run --resume "$@"
