#!/usr/bin/env bash
# Installs what is missing, builds memspike and runs it with these arguments.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
"$root/scripts/setup.sh" build
cargo build --release --locked --manifest-path "$root/Cargo.toml" --package memspike
exec "${CARGO_TARGET_DIR:-$root/target}/release/memspike" "$@"
