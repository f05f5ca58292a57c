#!/usr/bin/env bash
# Starts a one-node SLURM cluster in namespaces of its own, and runs the CPU scripts of jobs/ on it.
#   sudo tests/cluster/slurm.sh
# It needs Debian's slurm-wlm, munge and libpmix-dev, both MPIs, and a built rdhpc. Nothing outlives it.
set -Eeuo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)

if [[ ${1:-} != --inside ]]; then
  exec unshare --net --uts --pid --fork --kill-child --mount-proc bash "$root/tests/cluster/slurm.sh" --inside
fi

work=$(mktemp -d)
trap 'cd /; rm -rf "$work"' EXIT
trap 'tail -n 20 "$work"/*.log "$work"/slurm-*.out >&2' ERR
chmod 755 "$work"
cd "$work"
export RDHPC=$root/artifacts/bin/rdhpc SLURM_CONF=$work/slurm.conf

start_cluster() {
  # Name look-ups for IPv4 fail unless some interface has an address other than 127.0.0.1.
  ip link set lo up
  ip address add 127.0.0.2/8 dev lo
  hostname localhost
  mkdir state spool
  mungekey --create --keyfile=munge.key
  munged --force --key-file=munge.key --socket="$work/munge.socket" --pid-file="$work/munge.pid" \
    --log-file="$work/munge.log" --seed-file="$work/munge.seed"
  cat >slurm.conf <<CONF
ClusterName=test
SlurmctldHost=localhost
SlurmUser=root
AuthInfo=socket=$work/munge.socket,cred_expire=5
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost CPUs=2 State=IDLE
PartitionName=all Nodes=ALL Default=YES State=UP
CONF
  slurmctld
  slurmd
}

enqueue() {
  local script=$1
  shift
  job=$(sbatch --parsable --nodes=1 --ntasks=2 --ntasks-per-node=2 --time="${limit:-5}" "$root/jobs/$script" "$@")
}

# Waits until the job's description matches a pattern. It fails if the job ends otherwise.
await() {
  for _ in $(seq 600); do
    scontrol --oneliner show job "$job" >job.log
    grep -Eq "$1|JobState=(COMPLETED|FAILED|TIMEOUT)" job.log && break
    sleep 0.5
  done
  grep -Eq "$1" job.log
}

submit() {
  enqueue "$@"
  await JobState=COMPLETED
  echo "ran $1 with ${SLURM_MPI_TYPE:-pmix}"
}

same() { "$RDHPC" compare "$1" "$2" --tolerance 0 >compare.log; }

start_cluster
patterns=("$root/examples/gray-scott.toml" --set time.end=2000)
"$RDHPC" run "${patterns[@]}" --out reference --quiet

submit cpu.sbatch "${patterns[@]}" --out open-mpi
grep -q '"transport": "openmpi"' open-mpi/run.json
same reference open-mpi

SLURM_MPI_TYPE=pmi2 submit cpu.sbatch "${patterns[@]}" --out mpich
grep -q '"transport": "mpich"' mpich/run.json
same reference mpich

for kind in strong weak; do
  submit $kind-scaling.sbatch "${patterns[@]}" --out $kind
  grep -q '^2,' $kind/scaling.csv
done

"$RDHPC" run "$root/examples/random-diffusion.toml" --out moments --quiet
submit ensemble.sbatch "$root/examples/random-diffusion.toml" --out ensemble
same moments ensemble

# No machine reaches this end within SLURM's shortest time limit. A hold takes effect when the job is requeued, and
# gives time to move the end to just past the checkpoint.
end_at() { sed "s/^end = .*/end = $1/; s/every = .*/every = 50000/" "$root/examples/gray-scott.toml" >long.toml; }
end_at 1e9
limit=1 enqueue long.sbatch long.toml --out long
await JobState=RUNNING
scontrol hold "$job"
await 'JobState=PENDING.*Restarts=1'
reached=$(sed -n 's/.*"time": \([0-9]*\).*/\1/p' long/run.json)
end_at $((reached + 1000))
scontrol release "$job"
await JobState=COMPLETED
grep -q "resuming *from t = " "slurm-$job.out"
"$RDHPC" run long.toml --out unbroken --quiet
same unbroken long
echo "All job scripts ran."
