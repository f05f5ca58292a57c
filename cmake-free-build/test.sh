#!/usr/bin/env bash
# Installs what the tests need, builds, and runs them.
#   test.sh          all but the slow tests
#   test.sh --slow   only the slow ones: long statistics, kills, packages, and a SLURM cluster (which takes root)
#   test.sh --all    both
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1

packages=(openmpi-bin mpich libhdf5-openmpi-103-1 libhdf5-mpich-103-1 hdf5-tools python3-h5py python3-scipy clang time
  libfftw3-double3 libmetis5 gmsh python3-jsonschema)
slow=(slurm-wlm munge libpmix-dev iproute2 environment-modules chromium)
case ${1:-} in
  "") filter=(--filter "Category!=Slow") ;;
  --slow) filter=(--filter "Category=Slow") packages+=("${slow[@]}") ;;
  --all) filter=() packages+=("${slow[@]}") ;;
  *) echo "usage: $0 [--slow | --all]" >&2 && exit 2 ;;
esac

source cmake-free-build/packages.sh
install_missing "${packages[@]}" paraview
unpack_vtk
cmake-free-build/build.sh

log=artifacts/test.log status=0
dotnet test tests/RDHpc.Tests --configuration Release --disable-build-servers -p:RestoreLockedMode=true "${filter[@]}" |
  tee "$log" || status=$?
sed -En 's/.*Failed: +([0-9]+), Passed: +([0-9]+), Skipped: +([0-9]+).*/\2 passed, \1 failed, \3 skipped/p' "$log"
exit "$status"
