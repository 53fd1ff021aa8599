#!/usr/bin/env bash
# Gets what test_pdks.sh needs into target/pdk: the open PDKs, ngspice 46, OpenVAF, and magic
# if MEMSPIKE_CORPUS has its rules.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
for process in sky130 gf180 ihp; do
    scripts/get_pdk.sh "$process" "$PWD/target/pdk"
done >/dev/null
scripts/get_ngspice.sh "$PWD/target/pdk/ngspice" >/dev/null
[[ ! -d ${MEMSPIKE_CORPUS:-}/pdk/sky130A ]] || scripts/get_layout_tools.sh "$PWD/target/pdk"
