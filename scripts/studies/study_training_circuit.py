"""Measures the training circuit: its steps at corners, what it learns, and a chip that learns on its pins.

`steps` takes a minute for each corner, `corners` ten minutes, `alike` eight and `chip` twenty.
`alike` needs `pip install scikit-learn`.
"""

import csv
import re
import statistics
import subprocess
from pathlib import Path

from common import Rows, memspike, ngspice, remembered, run_stages, text

# Each that `memspike corners` lists.
CORNERS = {
    "nominal": [],
    **{f"{celsius} C": [f"process.temperature={celsius}"] for celsius in (0, 85)},
    **{f"supply {share}": [f"variation.supply={share}"] for share in (0.95, 1.05)},
    **{f"RC {s}": [f"variation.capacitors={s}", f"variation.resistors={s}"] for s in (0.85, 1.15)},
    **{f"iref {share}": [f"variation.reference={share}"] for share in (0.8, 1.2)},
    **{f"skew {volts}": [f"variation.skew={volts}"] for volts in ("-30m", "30m")},
    **{f"step {volts}": [f"variation.supply_step={volts}"] for volts in ("-20m", "20m")},
}
THRESHOLDS = [f"variation.{key}={volts}" for key in ("thresholds", "skew") for volts in ("30m", "-30m")]
MEASURED = ["--set", "train.update=measured"]
NOT_EPOCHS = 8


def steps(out: Path) -> Rows:
    yield ["chip (ngspice)", "wrong signs", "idle change", "furthest from the rule"]
    chips = [["--set", key, "--mismatch", "30m", "--chip", str(n)] for n, key in enumerate(THRESHOLDS, 1)]
    for index, flags in enumerate([[], *chips, ["--process", "sky130"]]):
        folder = out / f"steps{index}"
        grid = remembered(folder / "grid.json", "characterize", "update", "--out", folder, *flags)
        shares = [f"{grid['worst_idle_change']:.3%}", f"{grid['worst_error']:.1%}"]
        yield [" ".join(flags) or "nominal", grid["wrong_signs"], *shares]


def timing(out: Path) -> Rows:
    """Plots one synapse of the deck that `netlist update` writes."""
    deck = re.sub(r"^\.save .*\n(\+.*\n)*", "", text("netlist", "update"), flags=re.MULTILINE)
    (out / "update.cir").write_text(deck)
    ngspice(out / "update.cir")
    nodes = ["reset", "ramp", "n0_3_trace", "writable", "n0_3_column_up", "n1_5_w3_exc"]
    text("raw", out / "update.raw", "--plot", out / "timing.svg", *(f"--var={node}" for node in nodes))
    yield ["picture"]
    yield [out / "timing.svg"]


def corners(out: Path) -> Rows:
    yield ["corner", "XOR solved of 100 (twin, measured update)", "median epochs"]
    for name, keys in CORNERS.items():
        flags = [*MEASURED, *(word for key in keys for word in ("--set", key))]
        train = ["train", "xor", "--engine", "twin", "--out", out / "xor", "--force", *flags]
        runs = [remembered(out / name / f"{seed}.json", *train, "--seed", seed) for seed in range(1, 101)]
        yield [name, sum(run["solved"] for run in runs), statistics.median(run["epochs"] for run in runs)]


def weights(run: Path) -> list[float]:
    with (run / "weights.csv").open() as file:
        return [float(row["weight"]) for row in csv.DictReader(file)]


def distance(one: list[float], other: list[float]) -> float:
    return sum(abs(a - b) for a, b in zip(one, other, strict=True))


def alike(out: Path) -> Rows:
    """One epoch on every tenth row of Iris, with one neuron for each label, and with two."""
    from study_datasets import write_csv

    write_csv("iris", out / "iris.csv")
    header, *rows = (out / "iris.csv").read_text().splitlines()
    (out / "part.csv").write_text("\n".join([header, *rows[::10], ""]))

    def trained(neurons: int, epochs: int, engine: str, *flags: str) -> list[float]:
        run = out / f"iris-{neurons}-{epochs}-{engine}"
        train = ["train", out / "part.csv", "--layers", neurons, "--out", run, "--force", "--epochs", epochs]
        remembered(run.with_suffix(".json"), *train, "--engine", engine, *flags)
        return weights(run)

    yield ["neurons", "measured update on", "mean difference from onchip, of its mean change"]
    for neurons in (3, 6):
        start, circuit = trained(neurons, 0, "twin"), trained(neurons, 1, "onchip")
        for engine in ("spice", "twin"):
            apart = distance(circuit, trained(neurons, 1, engine, *MEASURED))
            yield [neurons, engine, f"{apart / distance(circuit, start):.1%}"]


def chip(out: Path) -> Rows:
    """A chip that has learnt to repeat its input is taught NOT, in one transient of plain ngspice."""
    (out / "same.csv").write_text("x,y\n0,0\n1,1\n")
    (out / "not.csv").write_text("x,y\n0,1\n1,0\n")
    banks = ["--set", "goodness.banks=2"]
    memspike(
        "train", out / "same.csv", "--layers", 2, "--engine", "twin", "--out", out / "same", "--force", *banks
    )
    flags = ["--task", out / "not.csv", "--weights", out / "same/weights.csv", "--epochs", NOT_EPOCHS, *banks]
    text("netlist", "chip", "--learn", "-o", out / "not.cir", *flags)
    if not (out / "not.log").exists():
        log = subprocess.run(
            ["ngspice", "-b", "not.cir"], cwd=out, check=True, capture_output=True, text=True
        )
        (out / "not.log").write_text(log.stdout)
    volts = dict(re.findall(r"^(\w+_after\d+)\s*=\s*(\S+)", (out / "not.log").read_text(), re.MULTILINE))
    yield ["when (ngspice)", "input", "pins that are high"]
    for when, first in [("before", 1), ("after", 2 * NOT_EPOCHS + 3)]:
        for bit in (0, 1):
            pins = [
                pin for pin in ("done", "label0", "label1") if float(volts[f"{pin}_after{first + bit}"]) > 0.5
            ]
            yield [when, bit, " ".join(pins)]


if __name__ == "__main__":
    run_stages(__doc__, "training_circuit", steps, timing, corners, alike, chip)
