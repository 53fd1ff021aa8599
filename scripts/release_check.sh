#!/usr/bin/env bash
# Runs the slow checks that a release needs beyond .ci/run, and prints a line for each. All take over three hours.
# Usage: [FUZZ_SECONDS=600] release_check.sh [semver|cargo|pip|kills|circuits|large|limits|slow|fuzz]...
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
checks=("$@")
((${#checks[@]})) || checks=(semver cargo pip kills circuits large limits slow fuzz)
logs=target/release-check
mkdir -p "$logs"

run() {
    case $1 in
    semver) scripts/checks/semver.sh ;;
    cargo | pip) scripts/checks/install.sh "$1" ;;
    kills | circuits | large | limits) scripts/run.sh doctor && python3 scripts/studies/study_faults.py "$1" ;;
    slow) MEMSPIKE_CORPUS='' scripts/test.sh --ignored slow_ ;;
    fuzz) scripts/checks/fuzz.sh "${FUZZ_SECONDS:-600}" ;;
    *) echo "There is no check $1; see the top of this script." && false ;;
    esac
}

status=0
for check in "${checks[@]}"; do
    SECONDS=0 verdict=passed
    run "$check" >"$logs/$check.log" 2>&1 || verdict=FAILED status=1
    printf '%-9s %s in %5d s; see %s\n' "$check" "$verdict" "$SECONDS" "$logs/$check.log"
done
exit "$status"
