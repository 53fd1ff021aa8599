"""Makes the plots of the manual's task pages, with the command itself.

Needs `pip install numpy scikit-learn`, and PDK_ROOT with sky130's models.
"""

import shutil
from pathlib import Path

import numpy as np
from common import ROOT, Rows, ngspice, run_stages, text
from tasks import archive

TWIN = ["--engine", "twin"]


def keep(made: Path, name: str) -> list[object]:
    return [shutil.copyfile(made, ROOT / "docs/img" / name)]


def cells(out: Path) -> Rows:
    yield ["picture"]
    neurons = {
        "rate": [],
        "rate_sky130": ["--process", "sky130"],
        "rate_hillock": ["--neuron", str(ROOT / "models/axon_hillock.sub")],
    }
    for name, flags in neurons.items():
        text("characterize", "neuron", "--currents", "1u,2u,5u,10u,20u,50u", *flags, "--out", out)
        yield keep(out / "neuron.svg", f"{name}.svg")
    text("characterize", "memristor", "--set", "memristor.model=yakopcic", "--out", out)
    yield keep(out / "memristor.svg", "loop.svg")
    text("fit", ROOT / "samples/keithley-4200.xlsx", "--out", out)
    yield keep(out / "fit.svg", "fit.svg")


def networks(out: Path) -> Rows:
    yield ["picture"]
    text("train", archive("digits"), *TWIN, "--force", "--out", out / "digits")
    yield keep(out / "digits/confusion.svg", "confusion.svg")
    drift = ["--set", "variation.drift=0.02", "--set", "variation.drift_spread=0.02"]
    text("eval", out / "digits", *TWIN, *drift, "--age", "10y", "--out", out)
    yield keep(out / "ageing.svg", "ageing.svg")

    text("train", "xor", *TWIN, "--force", "--out", out / "xor")
    stuck = ["--samples", 50, "--grid", "variation.stuck=0,0.02,0.05,0.1"]
    text("vary", out / "xor", *TWIN, *stuck, "--out", out / "yield")
    yield keep(out / "yield/results.svg", "yield.svg")
    grid = ["--grid", "train.rate=0.1,0.2,0.4", "--grid", "train.layers=5,3;4"]
    text("sweep", "and", *TWIN, "--seeds", "1..10", *grid, "--out", out / "sweep")
    yield keep(out / "sweep/results.svg", "sweep.svg")

    points = np.random.default_rng(2).uniform(-2, 2, (1000, 2))
    np.savez(out / "disc.npz", x=points, y=(np.hypot(*points.T) > 1.5).astype(int))
    source = ["--weights", ROOT / "tests/fixtures/snntorch_disc.nir", "--epochs", 5]
    text("train", out / "disc.npz", *TWIN, *source, "--force", "--out", out / "disc")
    yield keep(out / "disc/accuracy.svg", "accuracy.svg")


def pins(out: Path) -> Rows:
    yield ["picture"]
    text("train", "xor", *TWIN, "--force", "--out", out / "xor")
    text("netlist", "chip", "--from", out / "xor", "--pattern", "01", "-o", out / "chip.cir")
    shown = [f"--var={pin}" for pin in ("start", "done", "label1")]
    ngspice(out / "chip.cir")
    text("raw", out / "chip.raw", "--plot", out / "pins.svg", *shown)
    yield keep(out / "pins.svg", "pins.svg")


if __name__ == "__main__":
    run_stages(__doc__, "plots", cells, networks, pins)
