#!/usr/bin/env bash
# Runs a model by mpiexec --hostfile on two "hosts": network namespaces that are joined by a virtual cable.
#   sudo tests/cluster/two-hosts.sh
# It needs iproute2, both MPIs and a built rdhpc. Nothing outlives it.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)

if [[ ${1:-} != --inside ]]; then
  exec unshare --net --uts --pid --fork --kill-child --mount-proc bash "$root/tests/cluster/two-hosts.sh" --inside
fi

work=$(mktemp -d)
trap 'cd /; rm -rf "$work"' EXIT
cd "$work"
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1

# This namespace is node01. The names and the second namespace are seen only from here.
mount -t sysfs none /sys
mount -t tmpfs none /run
printf '127.0.0.1 localhost\n10.0.0.1 node01\n10.0.0.2 node02\n' >hosts
mount --bind hosts /etc/hosts
hostname node01
ip netns add node02
ip link add cable type veth peer name cable netns node02
for host in 1 2; do
  where=$([[ $host == 2 ]] && echo "-netns node02" || true)
  ip $where address add 10.0.0.$host/24 dev cable
  ip $where link set cable up
  ip $where link set lo up
done

# The link takes up to a second to come up, and MPICH passes over one that is not.
for _ in $(seq 100); do
  [[ $(ip link show cable) == *"state UP"* && $(ip -netns node02 link show cable) == *"state UP"* ]] && break
  sleep 0.1
done

# Stands in for ssh.
cat >remote <<'SCRIPT'
#!/usr/bin/env bash
while [[ $1 == -* ]]; do shift; done
host=$1
shift
exec ip netns exec "$host" unshare --uts bash -c "hostname $host; $*"
SCRIPT
chmod +x remote

run=("$root/artifacts/bin/rdhpc" run "$root/examples/gray-scott.toml" --set time.end=200 --quiet --out)
"${run[@]}" reference

check() {
  local name=$1 before after
  shift
  before=$(awk '/cable:/ { print $2 }' /proc/net/dev)
  timeout --kill-after=5 120 "$@" -n 4 "${run[@]}" "$name"
  after=$(awk '/cable:/ { print $2 }' /proc/net/dev)
  "$root/artifacts/bin/rdhpc" compare reference "$name" --tolerance 0 >/dev/null
  grep -q '"hdf5": "parallel"' "$name/run.json"

  # Each step brings two rows of 256 values of two species over the cable.
  ((after - before >= 200 * 2 * 256 * 2 * 8))
  echo "ran $name on two hosts; $((after - before)) bytes came over the cable"
}

sed 's/slots=4/slots=2/' "$root/hostfile.example" >open-mpi.hosts
check open-mpi mpiexec.openmpi --hostfile open-mpi.hosts --mca plm_rsh_agent "$work/remote" \
  --mca pml ob1 --mca btl self,tcp --mca mpi_yield_when_idle 1 --bind-to none

printf 'node01:2\nnode02:2\n' >mpich.hosts
UCX_TLS=tcp,self check mpich mpiexec.mpich -f mpich.hosts -launcher ssh -launcher-exec "$work/remote"
