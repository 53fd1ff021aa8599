#!/usr/bin/env bash
# Installs what is missing and runs every test, against the real ngspice. Arguments filter the Rust tests,
# and leave out the Python ones.
set -euo pipefail
if [[ -n ${MEMSPIKE_CORPUS:-} ]]; then
    MEMSPIKE_CORPUS=$(cd "$MEMSPIKE_CORPUS" && pwd)
    corpus=(--include-ignored --skip pdks:: --skip layout_checks:: --skip reram:: --skip verilog_a:: --skip slow_)
else
    echo "MEMSPIKE_CORPUS is not set, so tests of other people's files are skipped (\"ignored\")." >&2
fi
cd "$(dirname "${BASH_SOURCE[0]}")/.."
scripts/setup.sh test
# Calibrations of older code must not stand in for this code's.
MEMSPIKE_CACHE=$(mktemp -d)
export MEMSPIKE_CACHE
trap 'rm -rf "$MEMSPIKE_CACHE"' EXIT
rust_tests() {
    cargo test --workspace --locked --no-fail-fast -- ${corpus[@]+"${corpus[@]}"} "$@"
}
if (($# > 0)); then
    rust_tests "$@"
    exit
fi

# This builds what the Rust tests use too. checks/install.sh builds the wheel itself.
scripts/python_tools.sh
cargo build --workspace --lib --tests --locked
cp -R python/memspike "$MEMSPIKE_CACHE/"
built=${CARGO_TARGET_DIR:-target}/debug/lib_native
[[ -f $built.so ]] && built+=.so || built+=.dylib
cp "$built" "$MEMSPIKE_CACHE/memspike/_native.abi3.so"

# Either suite alone leaves a core idle for much of its time.
PYTHONPATH=$MEMSPIKE_CACHE target/python/bin/python -m pytest --quiet python/tests >"$MEMSPIKE_CACHE/python.log" 2>&1 &
python_tests=$!
status=0
rust_tests || status=$?
wait "$python_tests" || status=$?
cat "$MEMSPIKE_CACHE/python.log"
exit "$status"
