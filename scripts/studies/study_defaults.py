"""What `train` reaches with no settings, on the twin with the measured update.

Needs `pip install numpy scikit-learn`. `tasks.py` fetches the data, and credits them.
"""

import json
from pathlib import Path
from statistics import mean

from common import Json, Rows, measured, run_stages, text
from sklearn.ensemble import RandomForestClassifier
from tasks import HELD_OUT, archive


def trained(out: Path, name: str, seed: int) -> Json:
    folder, stored = out / f"{name}-{seed}", out / f"{name}-{seed}.json"
    if not stored.exists():
        flags = ["--engine", "twin", "--set", "train.update=measured", "--seed", seed, "--force"]
        stored.write_text(json.dumps(measured("train", archive(name), *flags, "--out", folder)))
    run: Json = json.loads(stored.read_text())
    return run


def percent(shares: list[float]) -> str:
    return f"{100 * mean(shares):.1f}"


def scores(out: Path, names: list[str], seeds: list[int]) -> Rows:
    yield ["data", "accuracy", "each seed", "linear model", "most seconds", "most MB"]
    for name in names:
        runs = [trained(out, name, seed) for seed in seeds]
        yield [
            name,
            percent([run["accuracy"] for run in runs]),
            ", ".join(percent([run["accuracy"]]) for run in runs),
            percent([run["baselines"]["linear_model"] for run in runs]),
            *(round(max(run[cost] for run in runs)) for cost in ("wall", "megabytes")),
        ]


def small(out: Path) -> Rows:
    return scores(out, ["yin-yang", "spoken-digits", "vowels"], [1, 2, 3])


def images(out: Path) -> Rows:
    return scores(out, ["mnist", "fashion"], [1, 2])


def neurons(out: Path) -> Rows:
    yield ["100 neurons of MNIST's first network, in ngspice"]
    yield [text("calibrate", "--from", trained(out, "mnist", 1)["run"], "--neurons", 100)]


def forest(run: Json) -> float:
    """On the run's own split."""
    task = json.loads((Path(run["run"]) / "task.json").read_text())
    train, test = (
        [[row[key] for row in task[part]] for key in ("values", "class")] for part in ("train", "test")
    )
    return float(RandomForestClassifier(random_state=1).fit(*train).score(*test))


def tables(out: Path) -> Rows:
    yield ["table", "what is hard", "twin", "random forest", "gap", "linear model"]
    gaps = []
    for name, trait in HELD_OUT.items():
        runs = [trained(out, name, seed) for seed in (1, 2, 3)]
        ours, theirs = [run["accuracy"] for run in runs], [forest(run) for run in runs]
        gaps.append(mean(ours) - mean(theirs))
        linear = percent([run["baselines"]["linear_model"] for run in runs])
        yield [name, trait, percent(ours), percent(theirs), percent(gaps[-1:]), linear]
    yield ["mean", "", "", "", percent(gaps), ""]


if __name__ == "__main__":
    run_stages(__doc__, "defaults", small, images, neurons, tables)
