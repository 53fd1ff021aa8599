#!/usr/bin/env bash
# Tries studies on a real Slurm. Usage, as root: slurm-local.sh slurm.sh
set -euo pipefail
memspike=${MEMSPIKE:-$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)/target/release/memspike}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
sweep=(sweep and --engine twin --seeds 1..6)
expect() { [[ $2 == "$3" ]] || { echo "$1: expected $3, got $2" >&2 && exit 1; }; }
queued() { squeue --noheader --array --format="$1"; }

"$memspike" "${sweep[@]}" --out local >/dev/null
"$memspike" "${sweep[@]}" --out 'a study' --slurm --detach --throttle 1 \
    --sbatch=--quiet --sbatch=--time=7 --sbatch=--hold
expect "the throttle" "$(squeue --noheader --format=%K)" '0-5%1'

array=$(queued %F | head -n 1)
scancel "${array}_2" "${array}_4"
"$memspike" collect 'a study' --slurm --detach --sbatch=--hold
expect "each task once" "$(queued %K | sort | xargs)" '0 1 2 3 4 5'
expect "the time limit" "$(queued %l | sort -u)" '7:00'

queued %F | sort -u | xargs -n 1 scontrol release
"$memspike" collect 'a study' --slurm
expect "the tasks that ran" "$(find 'a study/logs' -type f | wc -l)" 6
cmp local/results.csv 'a study/results.csv'
echo "Slurm gave the local results."
