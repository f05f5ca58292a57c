# Functions for getting packages from Debian and conda-forge. Other scripts source this file.

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

install_missing() {
  if ! command -v apt-get >/dev/null; then
    echo "This is not Debian. Install the likes of these yourself, or what needs them is skipped: $*"
    return
  fi

  local package missing=()
  for package; do
    [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  if ((${#missing[@]})); then
    echo "Installing Debian packages: ${missing[*]}"
    as_root apt-get -qq update
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends "${missing[@]}" >/dev/null
  fi
}

# Only ParaView's VTK has the XDMF reader. Installing its Python modules would remove python3-vtk9, so they are
# unpacked into artifacts/ instead.
unpack_vtk() {
  if command -v apt-get >/dev/null && [[ ! -d artifacts/vtk/usr ]]; then
    echo "Unpacking the Debian package python3-paraview into artifacts/vtk"
    mkdir -p artifacts/vtk
    (
      cd artifacts/vtk
      apt-get -qq download python3-paraview 2>/dev/null || { as_root apt-get -qq update && apt-get -qq download python3-paraview; }
      dpkg-deb --extract python3-paraview_*.deb .
    )
  fi
}

# Debian 12 has no ruff. This puts conda-forge's into artifacts/, unless one is on the PATH.
find_ruff() {
  PATH=$PATH:$PWD/artifacts/ruff/bin
  if ! command -v ruff >/dev/null; then
    if ! command -v micromamba >/dev/null; then
      echo "error: ruff was not found. Install it, or micromamba, which then fetches it from conda-forge." >&2
      return 2
    fi
    echo "Installing ruff from conda-forge into artifacts/ruff"
    micromamba create --yes --quiet --prefix "$PWD/artifacts/ruff" --channel conda-forge "ruff=0.16" >/dev/null
  fi
}
