#!/usr/bin/env bash
# Installs the committed tree outside the checkout, with cargo and with pip, and trains XOR with each.
# Usage: install.sh [cargo|pip]
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$work/target} MEMSPIKE_CACHE=$work/cache
cd "$work"

trains_xor() {
    mkdir "$1/empty"
    (cd "$1/empty" && ../bin/memspike train xor --warm-start | grep '^Solved')
}

with_cargo() {
    cargo install --quiet --locked --git "file://$root" --root from-git memspike
    trains_xor from-git

    cargo package --quiet --manifest-path "$root/Cargo.toml" --workspace --exclude memspike-python --exclude memspike-fuzz --no-verify
    mkdir packages .cargo
    for crate in "$CARGO_TARGET_DIR"/package/memspike*.crate; do
        tar -xzf "$crate" -C packages
    done
    # The packages stand in for their published selves.
    echo '[patch.crates-io]' >.cargo/config.toml
    for folder in packages/memspike-[a-z]*; do
        echo "$(basename "${folder%-*}") = { path = \"$work/$folder\" }" >>.cargo/config.toml
    done
    cargo install --quiet --path packages/memspike-[0-9]* --root from-packages
    trains_xor from-packages

    cp -R "$root/examples/custom-circuit" outside
    sed -i.bak 's/path = "[^"]*", //' outside/Cargo.toml
    (cd outside && cargo run --quiet --release)
}

with_pip() {
    python3 -m venv from-url
    from-url/bin/pip install --quiet "git+file://$root#subdirectory=python"
    python3 -m venv from-wheel
    from-wheel/bin/pip wheel --quiet --no-deps --wheel-dir wheels "$root/python"
    from-wheel/bin/pip install --quiet wheels/memspike-*-abi3-*.whl
    for installed in from-url from-wheel; do
        "$installed/bin/memspike" doctor
        "$installed/bin/python" -c 'import memspike
run = memspike.train("xor", seed=2)
print(run)
assert run.engine == "spice" and run.solved'
    done
}

[[ ${1:-} == pip ]] || with_cargo
[[ ${1:-} == cargo ]] || with_pip
