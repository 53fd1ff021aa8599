"""The twin's stages of benchmark.py: the digits, the vector path, Brian2, growth, and overheads."""

import json
import random
import statistics
from collections.abc import Sequence
from itertools import starmap
from pathlib import Path

from common import engine_bench, measured, print_table, text
from study_datasets import write_csv

# The twin's own, for the default neuron.
WINDOW, STEP = 500e-9, 500e-9 / 236
SPREADS = "mismatch=30m device_spread=0.1 threshold_spread=50m reset_spread=0.1 write_spread=0.1 stuck=0.01"
VARIED = [f"--set=variation.{setting}" for setting in SPREADS.split()]


def digits(out: Path) -> None:
    train = ["train", out / "digits.csv", "--engine", "twin", "--force", "--set", "train.search=false"]
    # Each calibrates first, so that neither is timed on that.
    text(*train, "--epochs", 0, "--out", out / "digits")
    runs = {
        f"--jobs {jobs}": [
            measured(*train, "--seed", seed, "--jobs", jobs, "--out", out / "digits") for seed in range(1, 6)
        ]
        for jobs in (1, 2)
    }
    means = {
        name: [statistics.mean(run[key] for run in own) for key in ("wall", "accuracy")]
        for name, own in runs.items()
    }
    print_table(
        ["digits", "s", "accuracy"],
        ([name, f"{s:.2f}", f"{share:.1%}"] for name, (s, share) in means.items()),
    )


def brian2_seconds(run: Path, presentations: int = 400) -> float:
    """One presentation with frozen weights: the inputs, one bank of filtered neurons and its goodness.

    The neurons are plain integrate-and-fire ones, which is less work than the twin's. All presentations are
    in one run of compiled code, and building it is not timed.
    """
    import brian2 as b2

    rows = [row["values"] for row in json.loads((run / "task.json").read_text())["train"][:presentations]]
    b2.set_device("cpp_standalone", directory=str(run / "brian2"), build_on_run=False)
    b2.defaultclock.dt = STEP * b2.second
    scope = {
        "level": b2.TimedArray([[value / 16 for value in [*row, 16]] for row in rows], dt=WINDOW * b2.second),
        "ns": b2.nsecond,
    }
    firing = {
        "threshold": "v > 1",
        "reset": "v = 0",
        "refractory": 25 * b2.nsecond,
        "method": "euler",
        "namespace": scope,
    }
    inputs = b2.NeuronGroup(65, "dv/dt = level(t, i) / (12 * ns) : 1 (unless refractory)", **firing)
    filtered = "dv/dt = clip(x, 0, 9) / (10 * ns) : 1 (unless refractory)\ndx/dt = -x / (70 * ns) : 1"
    hidden, goodness = (b2.NeuronGroup(size, filtered, **firing) for size in (8, 1))
    layers = [
        b2.Synapses(a, b, "w : 1", on_pre="x_post += w") for a, b in ((inputs, hidden), (hidden, goodness))
    ]
    for layer in layers:
        layer.connect()
        layer.w = "0.05 * (rand() - 0.45)"
    b2.Network(inputs, hidden, goodness, *layers).run(presentations * WINDOW * b2.second)
    b2.device.build(directory=str(run / "brian2"), run=True, with_output=False)
    return float(b2.device._last_run_time) / presentations


def growth(out: Path) -> None:
    chance, results = random.Random(1), []
    header, *rows = (out / "digits.csv").read_text().splitlines()
    for count, neurons in [(5_000, 80), (50_000, 80), (5_000, 800)]:
        (out / "grown.csv").write_text("\n".join([header, *chance.choices(rows, k=count), ""]))
        flags = ["--engine", "twin", "--epochs", 5, "--layers", neurons, "--force", "--out", out / "grown"]
        run = measured("train", out / "grown.csv", *flags, "--set", "train.search=false")
        results.append([count, neurons, f"{run['wall']:.2f}", f"{run['megabytes']:.0f}"])
    print_table(["rows", "neurons", "s", "MB"], results)


def overheads(out: Path) -> None:
    """A finished run that is resumed only scores itself, so that is the scoring inside `train`."""
    write_csv("digits", out / "digits.csv")
    chance, wide = random.Random(1), out / "wide"
    rows = ([*(f"{chance.gauss(row % 2, 3):.3f}" for _ in range(2000)), f"c{row % 2}"] for row in range(300))
    header = [*(f"f{column}" for column in range(2000)), "label"]
    wide.with_suffix(".csv").write_text("".join(",".join(row) + "\n" for row in [header, *rows]))
    flags = ["--engine", "twin", "--set", "train.search=false"]
    resumed = ["train", wide.with_suffix(".csv"), *flags, "--epochs", 1, "--out", wide, "--resume"]
    text(*resumed)
    nominal = ["train", out / "digits.csv", *flags, "--force", "--out", out / "nominal"]
    pairs = {
        "the digits with varied devices, against nominal ones": ([*nominal, *VARIED], nominal),
        "`eval` of 2,000 columns, against `train`'s scoring": (["eval", wide, "--engine", "twin"], resumed),
    }

    def row(name: str, pair: Sequence[Sequence[object]]) -> list[object]:
        # The first of each is left out, since it may calibrate.
        times = [[measured(*command)["wall"] for command in pair] for _ in range(4)][1:]
        own, other = map(statistics.median, zip(*times, strict=True))
        return [name, f"{own:.2f}", f"{other:.2f}", f"{own / other:.2f}"]

    print_table(["twin", "s", "against, s", "ratio"], starmap(row, pairs.items()))


def run(out: Path) -> None:
    write_csv("digits", out / "digits.csv")
    digits(out)
    own = engine_bench("twin", out / "digits")
    times = {
        "twin": own["seconds"],
        "twin, scalar": own["scalar_seconds"],
        "Brian2": brian2_seconds(out / "digits"),
    }
    print_table(
        ["one presentation of the digits", "us"], ([name, f"{1e6 * s:.1f}"] for name, s in times.items())
    )
    growth(out)
