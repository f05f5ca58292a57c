#!/usr/bin/env bash
# Checks the style of all Python files with ruff, and the types of the reference scripts with mypy.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

source cmake-free-build/packages.sh
install_missing mypy python3-scipy
find_ruff

ruff check
ruff format --check
mypy
