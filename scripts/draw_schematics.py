"""Draws the schematics in crates/cli/assets. Update them when a cell in crates/netlist changes."""

from collections.abc import Callable
from pathlib import Path

from schematic_neurons import filter_cell, goodness_mirrored, neuron_mirrored
from schematic_paper import goodness, memristor, neuron, synapse, trace
from schematic_read import bias, held_synapse, reader
from schematic_symbols import Sheet
from schematic_timing import timing
from schematic_training import training, winner

ASSETS = Path(__file__).resolve().parent.parent / "crates" / "cli" / "assets"
DRAWINGS: list[Callable[[], Sheet]] = [
    neuron,
    trace,
    synapse,
    memristor,
    goodness,
    neuron_mirrored,
    filter_cell,
    goodness_mirrored,
    held_synapse,
    reader,
    bias,
    training,
    winner,
    timing,
]


def main() -> None:
    ASSETS.mkdir(parents=True, exist_ok=True)
    for draw in DRAWINGS:
        name = draw.__name__.removesuffix("_cell")
        (ASSETS / f"{name}.svg").write_text(draw().svg(), encoding="utf-8")


if __name__ == "__main__":
    main()
