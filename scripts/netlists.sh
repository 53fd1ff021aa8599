#!/usr/bin/env bash
# Writes the ready decks and the memristor of each law. Usage: netlists.sh [ROOT]
set -euo pipefail
here=$(dirname "${BASH_SOURCE[0]}")
root=${1:-$here/..}
memspike=${MEMSPIKE:-$here/run.sh}

"$memspike" netlist memristor --subcircuit -o "$root/models/memristor.sub"
"$memspike" netlist memristor --verilog-a -o "$root/models/memristor.va"
for law in yakopcic vteam mms sky130; do
    "$memspike" netlist memristor --subcircuit --set "memristor.model=$law" -o "$root/models/$law.sub"
    "$memspike" netlist memristor --verilog-a --set "memristor.model=$law" -o "$root/models/$law.va"
done
for dialect in ngspice ltspice; do
    write() { "$memspike" netlist "${@:2}" --dialect "$dialect" -o "$root/netlists/$dialect/$1.cir"; }
    for block in memristor neuron trace synapse filter; do
        write "$block" "$block"
    done
    write network network --pattern 011
    write learning network --learn --task "$here/../netlists/not.csv" --config "$here/../netlists/learning.toml"
done
