#!/usr/bin/env bash
# Gets the open PDKs and ngspice 46, and tests on them. It downloads about 150 MB, once.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
scripts/setup.sh test
export PDK_ROOT=$PWD/target/pdk
for process in sky130 gf180 ihp; do
    scripts/get_pdk.sh "$process" "$PDK_ROOT" >/dev/null
done
MEMSPIKE_CACHE=$(mktemp -d)
export MEMSPIKE_CACHE
trap 'rm -rf "$MEMSPIKE_CACHE"' EXIT
run() { cargo test --workspace --locked --no-fail-fast "$@"; }

run --test cli -- --ignored pdks::

MEMSPIKE_LIBNGSPICE=$(scripts/get_ngspice.sh "$PDK_ROOT/ngspice")
export MEMSPIKE_LIBNGSPICE PATH=$PDK_ROOT/ngspice/usr/bin:$PATH
run --test cli -- --ignored pdks::
OPENVAF=$(scripts/get_openvaf.sh "$PDK_ROOT") run --test cli -- --ignored verilog_a::
run --test simulator
run --test lab -- corners:: laws:: pieces_with_frozen the_first_spike_sets the_memristor_subcircuit
