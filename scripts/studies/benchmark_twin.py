"""The twin's stage of benchmark.py: the digits, the vector path, Brian2, and growth."""

import json
import random
import statistics
from pathlib import Path

from common import engine_bench, measured, print_table, text
from study_datasets import write_csv

# The twin's own, for the default neuron.
WINDOW, STEP = 500e-9, 500e-9 / 236


def digits(out: Path, baseline: str | None) -> None:
    train = ["train", out / "digits.csv", "--engine", "twin", "--force", "--set", "train.search=false"]
    # Each calibrates first, so that neither is timed on that.
    text(*train, "--epochs", 0, "--out", out / "digits")
    runs = {
        f"--jobs {jobs}": [
            measured(*train, "--seed", seed, "--jobs", jobs, "--out", out / "digits") for seed in range(1, 6)
        ]
        for jobs in (1, 2)
    }
    if baseline:
        measured(*train, "--epochs", 0, "--out", out / "old", program=baseline)
        runs["23d72d6, seed 1"] = [measured(*train, "--out", out / "old", program=baseline)]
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


def run(out: Path, baseline: str | None) -> None:
    write_csv("digits", out / "digits.csv")
    digits(out, baseline)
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
