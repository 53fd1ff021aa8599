#!/usr/bin/env bash
# Installs what is missing on Debian and Ubuntu; elsewhere, says what to install.
# Usage: setup.sh build|test|ci|layout
set -euo pipefail
level=${1:-build}

has() { command -v "$1" >/dev/null 2>&1; }
installed() { dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed; }

if ! has cargo; then
    echo "memspike needs Rust. Install it with rustup, then run this again." >&2
    exit 1
fi

if has apt-get && has dpkg-query; then
    # libclang-dev generates the bindings, and brings the compiler's own headers.
    packages=(libngspice0 libngspice0-dev libclang-dev)
    has cc || packages+=(build-essential)
    [[ $level == build ]] || has ngspice || packages+=(ngspice)
    [[ $level == build ]] || python3 -c 'import ensurepip' 2>/dev/null || packages+=(python3-venv)
    [[ $level != ci ]] || has shellcheck || packages+=(shellcheck)
    [[ $level != layout ]] || packages+=(netgen-lvs)
    missing=()
    for package in "${packages[@]}"; do
        installed "$package" || missing+=("$package")
    done
    ((${#missing[@]})) || exit 0

    as_root=()
    if ((EUID != 0)); then
        if ! has sudo; then
            echo "As root, run: apt-get install ${missing[*]}" >&2
            exit 1
        fi
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
    exit 0
fi

for prefix in /usr /usr/local /opt/homebrew /opt/local "${MINGW_PREFIX:-/usr}"; do
    if [[ -f $prefix/include/ngspice/sharedspice.h ]] && { [[ $level == build ]] || has ngspice; }; then
        exit 0
    fi
done
cat >&2 <<'TEXT'
memspike needs libngspice with its header, and libclang. Its tests also need the ngspice command and Python 3.10.
  Fedora: sudo dnf install libngspice libngspice-devel ngspice clang-devel
  Arch:   sudo pacman -S ngspice clang
  macOS:  brew install libngspice ngspice, then export CPATH="$(brew --prefix)/include"
If they are somewhere else, build with cargo and set MEMSPIKE_LIBNGSPICE to the library.
TEXT
exit 1
