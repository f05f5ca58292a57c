#!/usr/bin/env bash
# A run that outlasts the time limit. rdhpc stops with a checkpoint before the job's end, or when it is pre-empted,
# and exits with status 75. The job then goes back into the queue.
#   sbatch jobs/long.sbatch MODEL [options of rdhpc run]
#SBATCH --job-name=rdhpc-long
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=32
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

# SLURM signals the script too. It must outlive the ranks, which still have a checkpoint to write.
trap : TERM

status=0
srun --mpi="${SLURM_MPI_TYPE:-pmix}" "${RDHPC:-rdhpc}" run --resume "$@" || status=$?
if ((status == 75)); then
  exec scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
