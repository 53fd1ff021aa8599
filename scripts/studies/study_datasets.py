"""Trains on a data set over five splits, and checks the twin against ngspice.

`sign` is the sign of x*y at 500 points, uniform on a square.

Needs `pip install scikit-learn`, whose package holds both data sets. Iris is R. A. Fisher's (1936),
from E. Anderson's measurements; the digits are E. Alpaydin and C. Kaynak's (1998), from the UCI
Machine Learning Repository.
"""

import csv
import json
import random
import statistics
from collections.abc import Sequence
from pathlib import Path

from common import parser, print_table, remembered, text
from sklearn import datasets


def table(name: str) -> list[Sequence[object]]:
    if name == "sign":
        chance = random.Random(1)
        points = [(chance.uniform(-1, 1), chance.uniform(-1, 1)) for _ in range(500)]
        return [["x", "y", "label"], *([x, y, "plus" if x * y > 0 else "minus"] for x, y in points)]
    data = getattr(datasets, f"load_{name}")()
    rows = zip(data.data, data.target_names[data.target], strict=True)
    return [[*data.feature_names, "label"], *([*values, label] for values, label in rows)]


def write_csv(name: str, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(table(name))


def write_tuning_rows(out: Path, name: str, seeds: list[int]) -> None:
    """The rows that are in no split's test set. Settings are chosen on these alone."""
    held_out: set[tuple[float, ...]] = set()
    for seed in seeds:
        flags = ["--engine", "twin", "--epochs", 0, "--layers", 1, "--seed", seed, "--force"]
        text("train", out / f"{name}.csv", "--out", out / "split", *flags)
        held_out |= {
            tuple(row["values"]) for row in json.loads((out / "split/task.json").read_text())["test"]
        }
    header, *rows = (out / f"{name}.csv").read_text().splitlines()
    kept = [row for row in rows if tuple(map(float, row.split(",")[:-1])) not in held_out]
    (out / f"{name}-tuning.csv").write_text("\n".join([header, *kept, ""]))


def main() -> None:
    arguments = parser(__doc__, "datasets")
    arguments.add_argument("name", choices=["iris", "digits", "sign"])
    arguments.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3, 4, 5])
    arguments.add_argument("--update", choices=["measured", "ideal"], default="measured")
    arguments.add_argument("--twin-only", action="store_true", help="leave out the check in ngspice")
    arguments.add_argument("--tuning-rows", action="store_true", help="only write the rows to tune on")
    args = arguments.parse_args()
    out, name = args.out, args.name
    write_csv(name, out / f"{name}.csv")
    train = [
        "train",
        out / f"{name}.csv",
        "--engine",
        "twin",
        "--set",
        f"train.update={args.update}",
        "--force",
    ]
    if args.tuning_rows:
        write_tuning_rows(out, name, args.seeds)
        return
    runs = [
        remembered(
            out / f"{name}{seed}-{args.update}.json", *train, "--seed", seed, "--out", out / f"{name}{seed}"
        )
        for seed in args.seeds
    ]
    rows = ([s, f"{r['accuracy']:.1%}", f"{r['seconds']:.0f}"] for s, r in zip(args.seeds, runs, strict=True))
    print_table(["seed", f"test accuracy (twin, {args.update} update)", "seconds"], rows)
    scores = [run["accuracy"] for run in runs]
    if len(scores) > 1:
        print(f"Mean {statistics.mean(scores):.1%}, standard deviation {statistics.stdev(scores):.1%}")

    if args.twin_only:
        return

    first = out / f"{name}{args.seeds[0]}"
    if name == "iris":
        spice = remembered(first / "spice.json", "eval", first, "--engine", "spice")
        twin = json.loads((first / "evaluation.json").read_text())
        same = sum(a == b for a, b in zip(spice["predictions"], twin["predictions"], strict=True))
        print(f"The first in ngspice: {spice['accuracy']:.1%}, with the twin's answer on {same} test rows")
    else:
        print(text("calibrate", "--from", first, "--neurons", 60))


if __name__ == "__main__":
    main()
