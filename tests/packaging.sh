#!/usr/bin/env bash
# Builds from a clone of the last commit, and tries each package outside any checkout. It works in the current folder.
set -euo pipefail
checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
work=$PWD
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1

# An example must run alone and on two ranks to the same bits, and be drawn.
try() {
  local name=$1 program=$2
  mkdir "$work/try-$name"
  (
    cd "$work/try-$name"
    "$program" new gray-scott
    "$program" run gray-scott.toml --set time.end=20 --out one --quiet
    mpiexec.openmpi --oversubscribe -n 2 "$program" run gray-scott.toml --set time.end=20 --out two --quiet
    grep --quiet '"transport": "openmpi"' two/run.json
    "$program" compare one two --tolerance 0
    "$program" plot two
    test -s two/plots/v.png
  )
  echo "$name works"
}

git clone --quiet "file://$checkout" clone
clone/cmake-free-build/build.sh
try clone "$work/clone/artifacts/bin/rdhpc"
clone/cmake-free-build/package.sh
mv clone/artifacts/packages .
rm -rf clone

dotnet tool install rdhpc --tool-path tool --source packages
try tool "$work/tool/rdhpc"

tar --extract --file packages/rdhpc-*.tar.gz
(
  set +u
  source /usr/share/modules/init/bash
  module use "$work"/rdhpc-*/modulefiles
  module load rdhpc

  # A program that needed an installed .NET would find only an empty folder.
  export DOTNET_ROOT=$work/try-clone/one
  test -f "$(dirname "$(readlink -f "$(command -v rdhpc)")")/libcoreclr.so"
  try tarball rdhpc
)

# The manual's program, against the library's package. No earlier build of this version may be taken from the cache.
mkdir library
cd library
sed -n '/^```csharp/,/^```$/p' "$checkout/docs/library.md" | grep -v '^```' >Program.cs
sed -n '/^```toml/,/^```$/p' "$checkout/docs/library.md" | grep -v '^```' >front.toml
cat >library.csproj <<END
<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <OutputType>Exe</OutputType>
    <TargetFramework>net10.0</TargetFramework>
    <ImplicitUsings>enable</ImplicitUsings>
    <NuGetAudit>false</NuGetAudit>
    <RestoreAdditionalProjectSources>$work/packages</RestoreAdditionalProjectSources>
    <RestorePackagesPath>$work/cache</RestorePackagesPath>
  </PropertyGroup>
  <ItemGroup>
    <PackageReference Include="RDHpc.Core" Version="$(basename "$work"/packages/RDHpc.Core.*.nupkg .nupkg | cut -d. -f3-)" />
  </ItemGroup>
</Project>
END
dotnet run --disable-build-servers
