#!/usr/bin/env bash
# One run with one rank per core.
#   sbatch jobs/cpu.sbatch MODEL [options of rdhpc run]
# RDHPC names the program, and SLURM_MPI_TYPE the plugin: pmix for Open MPI, pmi2 for the MPICH family.
#SBATCH --job-name=rdhpc
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=32
#SBATCH --time=01:00:00
set -euo pipefail

srun --mpi="${SLURM_MPI_TYPE:-pmix}" "${RDHPC:-rdhpc}" run "$@"
