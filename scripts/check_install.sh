#!/usr/bin/env bash
# Installs the committed tree both ways, outside the checkout, and builds the example against the packages.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$work/target} MEMSPIKE_CACHE=$work/cache
cd "$work"

trains_xor() {
    mkdir "$1/empty"
    (cd "$1/empty" && ../bin/memspike train xor --warm-start | grep '^Solved')
}

cargo install --quiet --locked --git "file://$root" --root from-git memspike
trains_xor from-git

cargo package --quiet --manifest-path "$root/Cargo.toml" --workspace --no-verify
mkdir packages .cargo
for crate in "$CARGO_TARGET_DIR"/package/memspike*.crate; do
    tar -xzf "$crate" -C packages
done
# The packages stand in for their published selves.
echo '[patch.crates-io]' >.cargo/config.toml
for name in files netlist sim lab train; do
    echo "memspike-$name = { path = \"$(echo "$work"/packages/memspike-"$name"-*)\" }" >>.cargo/config.toml
done
cargo install --quiet --path packages/memspike-[0-9]* --root from-packages
trains_xor from-packages

cp -R "$root/examples/custom-circuit" outside
sed -i.bak 's/path = "[^"]*", //' outside/Cargo.toml
(cd outside && cargo run --quiet --release)
