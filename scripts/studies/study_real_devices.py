"""Real memristors: the training circuit on each law, coarse devices, and writing the ReRAM by its pins.

`signs` takes ten minutes, `xor` five, `digits` fifteen and `writing` twenty.
PDK_ROOT must name sky130; see get_pdk.sh. `digits` needs `pip install scikit-learn`.
"""

import statistics
from pathlib import Path

from common import Json, Rows, remembered, run_stages
from study_training_circuit import MEASURED, distance, weights


def sets(*keys: str) -> list[str]:
    return [word for key in keys for word in ("--set", key)]


RERAM = ["--process", "sky130", *sets("memristor.model=sky130")]
LAWS = {"yakopcic": sets("memristor.model=yakopcic"), "mms": sets("memristor.model=mms"), "sky130": RERAM}
COARSE = sets("programming.levels=32", "variation.threshold_spread=50m")
DEVICES = {
    "coarse, reset 25% faster": [*COARSE, *sets("memristor.rate_reset=1.875e6")],
    "coarse, reset 25% slower": [*COARSE, *sets("memristor.rate_reset=1.125e6")],
    "the same, faster than the rails are sized for": [*COARSE, *sets("variation.reset_speed=1.25")],
    "the same, slower than the rails are sized for": [*COARSE, *sets("variation.reset_speed=0.75")],
    "coarse, with no lean": [*COARSE, *sets("learning.lean=0")],
    "32 levels alone": sets("programming.levels=32"),
    "32 levels, with pulses of any size": sets("programming.levels=32", "learning.pulse_steps=0"),
    **LAWS,
}


def signs(out: Path) -> Rows:
    yield ["law (ngspice)", "wrong signs", "idle change", "furthest from the rule"]
    for name, flags in LAWS.items():
        folder = out / f"signs-{name}"
        grid = remembered(folder / "grid.json", "characterize", "update", "--out", folder, *flags)
        yield [name, grid["wrong_signs"], f"{grid['worst_idle_change']:.3%}", f"{grid['worst_error']:.1%}"]


def train_reram(run: Path, *flags: object) -> Json:
    return remembered(run.with_suffix(".json"), "train", "xor", "--out", run, "--force", *RERAM, *flags)


def xor(out: Path) -> Rows:
    yield ["XOR with the ReRAM on sky130", "result"]
    runs = [train_reram(out / f"xor{n}", "--engine", "twin", "--seed", n, *MEASURED) for n in range(1, 51)]
    yield ["solved of 50 (twin, measured update)", sum(run["solved"] for run in runs)]
    yield ["median epochs", statistics.median(run["epochs"] for run in runs)]
    train_reram(out / "start", "--epochs", 0, "--engine", "twin")
    for races in ("true", "false"):
        runs_of = {engine: out / f"{engine}-{races}" for engine in ("onchip", "twin")}
        for engine, run in runs_of.items():
            train_reram(run, "--epochs", 2, "--engine", engine, *MEASURED, *sets(f"learning.winner={races}"))
            errors = [row.split(",")[3][:5] for row in (run / "history.csv").read_text().splitlines()[-2:]]
            yield [f"each layer's MSE in epoch 2 on {engine}, with winner={races}", ", ".join(errors)]
        start, circuit, twin = map(weights, [out / "start", *runs_of.values()])
        apart = distance(circuit, twin) / distance(circuit, start)
        yield ["the twin's mean difference from onchip, of its mean change", f"{apart:.1%}"]


def digits(out: Path) -> Rows:
    from study_datasets import write_csv

    write_csv("digits", out / "digits.csv")
    train = ["train", out / "digits.csv", "--engine", "twin", "--out", out / "digits", "--force", *MEASURED]
    train += ["--set", "train.search=false"]
    yield ["device", "mean accuracy (twin, measured update)", "seeds 1, 2 and 3", "most cycles"]
    for name, flags in DEVICES.items():
        runs = [
            remembered(out / name / f"{seed}.json", *train, "--seed", seed, "--chip", seed, *flags)
            for seed in (1, 2, 3)
        ]
        scores, cycles = (
            [run["accuracy"] for run in runs],
            [run["programming"]["most_cycles"] for run in runs],
        )
        yield [name, f"{statistics.mean(scores):.1%}", ", ".join(f"{one:.1%}" for one in scores), max(cycles)]


def writing(out: Path) -> Rows:
    """A small network of two layers, since XOR's usual one takes an hour for each step."""
    (out / "not.csv").write_text("x,y\n0,1\n1,0\n")
    flags = ["--engine", "twin", "--layers", "2,2", "--out", out / "small", "--force", *RERAM]
    remembered(out / "small.json", "train", out / "not.csv", *flags)
    yield ["sim.step (ngspice)", "weight error", "others moved", "past a rating", "nearest to one"]
    for step in ("500p", "250p"):
        program = ["program", out / "small", "--simulate", "1,0", *sets(f"sim.step={step}")]
        found = remembered(out / f"writing-{step}.json", *program)
        errors = [f"{found['weight_error']:.4f}", f"{found['disturbance']:.1e}"]
        yield [step, *errors, len(found["past_rating"]), found["nearest_rating"]]


if __name__ == "__main__":
    run_stages(__doc__, "real_devices", signs, xor, digits, writing)
