#!/usr/bin/env bash
# Gets the open PDKs and ngspice 46, and tests on them. It downloads about 150 MB, once.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
scripts/setup.sh test
export PDK_ROOT=$PWD/target/pdk
scripts/get_test_tools.sh
MEMSPIKE_CACHE=$(mktemp -d)
export MEMSPIKE_CACHE
trap 'rm -rf "$MEMSPIKE_CACHE"' EXIT

# Usage: run PROGRAM FILTER... A filter that picks no test is an error, so that a renamed test is not dropped.
run() {
    local program=(cargo test --quiet --workspace --locked --no-fail-fast --test "$1" -- --include-ignored)
    for filter in "${@:2}"; do
        if [[ $("${program[@]}" --list "$filter") != *': test'* ]]; then
            echo "No test of $1 is named $filter; mend this script." >&2
            exit 1
        fi
    done
    "${program[@]}" "${@:2}"
}

run cli pdks:: reram::

MEMSPIKE_LIBNGSPICE=$(scripts/get_ngspice.sh "$PDK_ROOT/ngspice")
OPENVAF=$(scripts/get_openvaf.sh "$PDK_ROOT")
export MEMSPIKE_LIBNGSPICE OPENVAF PATH=$PDK_ROOT/ngspice/usr/bin:$PATH
if [[ -d ${MEMSPIKE_CORPUS:-}/pdk/sky130A ]]; then
    ln -sf "$(cd "$MEMSPIKE_CORPUS/pdk" && pwd)"/sky130[AB] "$PDK_ROOT"
    run cli pdks:: verilog_a:: layout_checks::
else
    echo "MEMSPIKE_CORPUS has no pdk/sky130A with magic's rules, so the tests layout_checks:: are skipped." >&2
    run cli pdks:: verilog_a::
fi
run sim simulator::
run lab corners:: laws:: pieces_with_frozen the_first_spike_sets the_memristor_subcircuit
