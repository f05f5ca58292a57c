#!/usr/bin/env bash
# Builds artifacts/bin/rdhpc. It needs only the .NET 10 SDK.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

if ! command -v dotnet >/dev/null; then
  echo "error: dotnet was not found. Install the .NET 10 SDK (https://dotnet.microsoft.com/download)." >&2
  exit 2
fi

export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1

# Compiling ahead of time makes a start several times faster. It restores for this platform only, so it gets a build
# folder and lock files of its own. Analyzers run with the tests.
dotnet publish src/RDHpc.Cli --output artifacts/bin --artifacts-path artifacts/publish --verbosity quiet \
  --use-current-runtime --self-contained false --disable-build-servers \
  -p:PublishReadyToRun=true -p:RunAnalyzers=false -p:PlatformRestore=true

echo "Built artifacts/bin/rdhpc"
