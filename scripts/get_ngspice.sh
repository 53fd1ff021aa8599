#!/usr/bin/env bash
# Unpacks a recent ngspice, which can load compiled Verilog-A, into a folder of its own. It needs no root.
# Prints the library's path, for MEMSPIKE_LIBNGSPICE. Usage: get_ngspice.sh DIR
set -euo pipefail
if (($# != 1)); then
    echo "Usage: get_ngspice.sh DIR" >&2
    exit 2
fi
mkdir -p "$1"
folder=$(cd "$1" && pwd)
library() { find "$folder" -name 'libngspice.so.0' -print -quit; }

if [[ -z $(library) ]]; then
    # shellcheck source=/dev/null
    release=$(. /etc/os-release 2>/dev/null && [[ $ID == debian ]] && echo "$VERSION_CODENAME") || true
    if [[ -z $release ]]; then
        echo "This takes ngspice from Debian's backports. Elsewhere, install ngspice 42 or later, or build it" >&2
        echo "with ./configure --with-ngshared --enable-osdi; \`memspike doctor\` says whether it will do." >&2
        exit 1
    fi
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    mkdir -p "$work/lists/partial" "$work/cache/archives/partial"
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' "Release: $release" | sed -n 1p)
    echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $release-backports main" >"$work/list"
    apt=(apt-get -qq -o "Dir::Etc::sourcelist=$work/list" -o Dir::Etc::sourceparts=- -o "Dir::State::lists=$work/lists"
        -o "Dir::Cache=$work/cache" -o "APT::Sandbox::User=$(id -un)")
    "${apt[@]}" update >&2
    (cd "$work" && "${apt[@]}" download {libngspice0,ngspice}"/$release-backports" >&2)
    for package in "$work"/*.deb; do
        dpkg-deb -x "$package" "$folder"
    done
fi
library
