#!/usr/bin/env bash
# Makes artifacts/packages: the rdhpc .NET tool, the RDHpc.Core library, and a tarball for machines without .NET.
#   package.sh [RUNTIME]   such as linux-arm64; by default this machine's
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1

packages=artifacts/packages
options=(--verbosity quiet --disable-build-servers -p:RunAnalyzers=false)
runtime=${1:-$(dotnet msbuild src/RDHpc.Cli -getProperty:NETCoreSdkPortableRuntimeIdentifier)}
version=$(dotnet msbuild src/RDHpc.Cli -getProperty:Version)
tree=artifacts/tarball/rdhpc-$version

dotnet pack src/RDHpc.Core --output "$packages" "${options[@]}"
dotnet pack src/RDHpc.Cli --output "$packages" "${options[@]}"

rm -rf artifacts/tarball
dotnet publish src/RDHpc.Cli --output "$tree/lib" --artifacts-path artifacts/publish --runtime "$runtime" --self-contained \
  -p:PublishReadyToRun=true -p:PlatformRestore=true "${options[@]}"
mkdir -p "$tree/bin" "$tree/modulefiles/rdhpc"
ln -s ../lib/rdhpc "$tree/bin/rdhpc"
cp cmake-free-build/modulefile "$tree/modulefiles/rdhpc/$version"
cp -r README.md LICENSE rdhpc.schema.json docs examples jobs "$tree"
tar --create --gzip --file "$packages/rdhpc-$version-$runtime.tar.gz" --directory artifacts/tarball "rdhpc-$version"

ls -1 "$packages"/*
