#!/usr/bin/env bash
# Fuzzes parsers with libFuzzer, on stable Rust. Needs a C++ compiler.
# Usage: fuzz.sh [SECONDS [settings|card|library|cell|memristor|table|loop|arrays|nir|raw|deck|ltspice|schematic]...]
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../../fuzz"
seconds=${1:-600}
parsers=("${@:2}")
((${#parsers[@]})) || parsers=(settings card library cell memristor table loop arrays nir raw deck ltspice schematic)

# Naming the target keeps these flags away from build scripts.
target=$(rustc -vV | sed -n 's/^host: //p')
coverage=(level=4 inline-8bit-counters pc-table trace-compares)
RUSTFLAGS="-Cpasses=sancov-module ${coverage[*]/#/-Cllvm-args=-sanitizer-coverage-}" \
    cargo build --profile fuzz --features link --target "$target"
program=${CARGO_TARGET_DIR:-$PWD/../target}/$target/fuzz/memspike-fuzz

fuzz() {
    local parser=$1 verdict=passed
    mkdir -p "corpus/$parser" "artifacts/$parser"
    cd "artifacts/$parser"
    PARSER=$parser "$program" "../../corpus/$parser" "../../seeds/$parser" -max_total_time="$seconds" \
        -timeout=10 -rss_limit_mb=1024 -max_len=2048 -verbosity=0 -print_final_stats=1 >log 2>&1 || verdict=FAILED
    echo "$parser $verdict after $(sed -n 's/.*executed_units: *//p' log) inputs; see fuzz/artifacts/$parser"
    [[ $verdict == passed ]]
}
export -f fuzz
export program seconds
# One on each core. A failure does not stop the others.
printf '%s\n' "${parsers[@]}" | xargs -P "$(getconf _NPROCESSORS_ONLN)" -I {} bash -ec 'fuzz {}'
