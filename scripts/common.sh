# Sourced by the other scripts: goes to the top of the checkout, and installs and builds on request.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

build_packages=(g++ cmake ninja-build pkg-config libcgal-dev libhdf5-dev libtbb-dev libhwy-dev libcli11-dev libfmt-dev
  libfast-float-dev libpugixml-dev libzip-dev libxxhash-dev libprotozero-dev libpolyclipping-dev nlohmann-json3-dev
  libdeflate-dev zlib1g-dev libcairo2-dev fonts-dejavu-core libopenmpi-dev openmpi-bin)
test_packages=(catch2 libxml2-utils sigrok-cli protobuf-compiler python3-venv python3-h5py python3-numpy
  python3-jsonschema python3-xxhash python3-pytest python3-pytest-xdist python3-selenium python3-shapely chromium
  chromium-driver hdf5-tools dpkg-dev file git time)

need_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not a Debian system, so nothing is installed. burin needs the equivalents of: $*" >&2
    return
  fi
  local missing=() package sudo=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *"ok installed"* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || sudo=(sudo)
  echo "Installing missing Debian packages${sudo:+ with sudo}: ${missing[*]}" >&2
  "${sudo[@]}" apt-get update -qq || echo "Some package lists could not be updated; trying with those at hand." >&2
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# need_python FOLDER PACKAGE...: an environment that has Debian's Python modules, and these from PyPI.
need_python() {
  local folder=$1
  shift
  [[ $(cat "$folder/installed" 2>/dev/null) == "$*" ]] && return
  echo "Installing into $folder from PyPI: $*" >&2
  /usr/bin/python3 -m venv --system-site-packages "$folder"
  "$folder/bin/pip" install --quiet --disable-pip-version-check "$@"
  echo "$*" >"$folder/installed"
}

# build FOLDER TARGETS [CMAKE_OPTION...]
build() {
  local folder=$1 targets=$2 generator=()
  shift 2
  [[ -f $folder/CMakeCache.txt ]] || generator=(-G Ninja)
  cmake -S . -B "$folder" "${generator[@]}" "$@" | { grep -E '^-- burin' || true; }
  # shellcheck disable=SC2086
  cmake --build "$folder" --parallel "$(nproc)" --target $targets
}
