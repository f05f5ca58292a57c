#!/usr/bin/env bash
# A problem that grows with the ranks, on 1, 2, 4, ... ranks, up to all that the job has.
#   sbatch jobs/weak-scaling.sbatch MODEL [options of rdhpc scale]
#SBATCH --job-name=rdhpc-weak
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=32
#SBATCH --exclusive
#SBATCH --time=01:00:00
set -euo pipefail

ranks=$SLURM_NTASKS
for ((count = 1; count < SLURM_NTASKS; count *= 2)); do
  ranks+=",$count"
done

"${RDHPC:-rdhpc}" scale --weak --ranks "$ranks" \
  --launcher "srun --mpi=${SLURM_MPI_TYPE:-pmix} --nodes=1-$SLURM_JOB_NUM_NODES --distribution=block,Pack --ntasks={ranks}" "$@"
