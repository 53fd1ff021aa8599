#!/usr/bin/env bash
# Installs what `memspike layout --check` runs: magic from conda-forge into DIR/tools, and netgen from the system's
# packages. memspike looks there if DIR is PDK_ROOT or a run's --pdk. Usage: get_layout_tools.sh DIR
set -euo pipefail
if (($# != 1)); then
    echo "Usage: get_layout_tools.sh DIR" >&2
    exit 2
fi
mkdir -p "$1"
tools=$(cd "$1" && pwd)/tools

# Debian's magic is too old for sky130's rules.
if [[ ! -x $tools/bin/magic ]]; then
    if ! conda=$(command -v micromamba || command -v mamba || command -v conda); then
        echo "magic comes from conda-forge. Install micromamba and run this again, or set MAGIC to your own." >&2
        exit 1
    fi
    "$conda" create --quiet --yes --prefix "$tools" --override-channels --channel conda-forge magic=8.3.486 >&2
fi
"$(dirname "${BASH_SOURCE[0]}")/setup.sh" layout
if ! command -v netgen-lvs netgen >/dev/null; then
    echo "Install netgen, the LVS program by Tim Edwards, or set NETGEN to it." >&2
    exit 1
fi
