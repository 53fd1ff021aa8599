#!/usr/bin/env bash
# Holds the libraries' public items to a release. Usage: semver.sh [REVISION]
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
scripts/setup.sh build
PATH=$PWD/target/semver-tools/bin:$PATH
command -v cargo-semver-checks >/dev/null || cargo install --locked --root target/semver-tools cargo-semver-checks
# The tool takes a type that moved to another crate for a removed one, so this test decides for those.
cargo test --workspace --locked --test cli released::
# The version stays 0.1.0 from release to release, which by itself would allow any break.
cargo semver-checks --baseline-rev "${1:-b596b83}" --release-type minor \
    --package memspike-netlist --package memspike-sim --package memspike-lab --package memspike-train
