#!/usr/bin/env bash
# Writes the ready decks and schematics, each law's memristor, and the manual's drawings and reference.
# Usage: netlists.sh [ROOT]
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

# Usage: each_block FUNCTION. It gets a name, and then the arguments of `memspike netlist`.
each_block() {
    for block in memristor neuron trace synapse filter update; do
        "$1" "$block" "$block"
    done
    "$1" network network --pattern 011
    "$1" learning network --learn --task "$here/../netlists/not.csv" --config "$here/../netlists/learning.toml"
}
write() {
    for dialect in ngspice ltspice; do
        "$memspike" netlist "${@:2}" --dialect "$dialect" -o "$root/netlists/$dialect/$1.cir"
    done
    rm -rf "${root:?}/netlists/ltspice/$1"
    "$memspike" netlist "${@:2}" --schematic -o "$root/netlists/ltspice/$1/$1.asc"
}
each_block write

drawings=$(mktemp -d)
trap 'rm -rf "$drawings"' EXIT
mkdir -p "$root/docs/img"
# Usage: draw 'ARGUMENTS OF NETLIST' CELL:PICTURE...
draw() {
    read -ra arguments <<<"$1"
    "$memspike" netlist "${arguments[@]}" --schematic -o "$drawings/a.svg"
    for pair in "${@:2}"; do
        cp "$drawings/a${pair%:*}.svg" "$root/docs/img/${pair#*:}.svg"
    done
}
draw 'network --inputs 2 --layers 2' :network _{neuron:neuron,trace:trace,memristor:memristor,held_synapse:synapse} \
    _{reader:cell_reader,reference:cell_reference,filter:filter}
draw 'network --inputs 2 --layers 2 --config paper' _neuron:neuron_paper _synapse:synapse_paper
draw 'network --learn --task and --layers 1 --epochs 1' _held_trainable_synapse:update_cell \
    _winner_latch:cell_winner_latch _zeroed_trace_for2:cell_zeroed_trace
draw 'chip --task and --layers 1 --set write_path.enabled=true' _held_addressed_synapse:cell_writable
for page in commands settings; do
    "$memspike" reference "$page" >"$root/docs/$page.md"
done
