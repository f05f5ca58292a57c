#!/usr/bin/env bash
# Draws the README's gallery anew, with a built rdhpc. It takes a few minutes.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

while read -r example picture; do
  artifacts/bin/rdhpc run "examples/$example.toml" --out "$work/$example" --quiet
  artifacts/bin/rdhpc plot "$work/$example" --frames 1
  cp "$work/$example/plots/$picture.png" "docs/gallery/$example.png"
done <<END
gray-scott v
fitzhugh-nagumo u
cell-signal c
network-epidemic I
random-diffusion u
t-cell-contact particles-xz
END
