#!/usr/bin/env bash
# One run with one rank per GPU. The ranks of a node take its devices in turn.
#   sbatch jobs/gpu.sbatch MODEL [options of rdhpc run]
#SBATCH --job-name=rdhpc-gpu
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --time=01:00:00
set -euo pipefail

srun --mpi="${SLURM_MPI_TYPE:-pmix}" "${RDHPC:-rdhpc}" run --device cuda "$@"
