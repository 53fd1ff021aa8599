#!/usr/bin/env bash
# Installs what is missing and runs every test, against the real ngspice.
set -euo pipefail
if [[ -n ${MEMSPIKE_CORPUS:-} ]]; then
    MEMSPIKE_CORPUS=$(cd "$MEMSPIKE_CORPUS" && pwd)
    corpus=(--include-ignored --skip pdks:: --skip verilog_a::)
else
    echo "MEMSPIKE_CORPUS is not set, so tests of other people's files are skipped (\"ignored\")." >&2
fi
cd "$(dirname "${BASH_SOURCE[0]}")/.."
scripts/setup.sh test
# Calibrations of older code must not stand in for this code's.
MEMSPIKE_CACHE=$(mktemp -d)
export MEMSPIKE_CACHE
trap 'rm -rf "$MEMSPIKE_CACHE"' EXIT
cargo test --workspace --locked --no-fail-fast -- ${corpus[@]+"${corpus[@]}"} "$@"
