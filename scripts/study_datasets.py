"""Trains on Iris and on the 8x8 digits, over five splits, and checks the twin against ngspice.

Needs `pip install scikit-learn`, whose package holds both data sets. Iris is R. A. Fisher's (1936),
from E. Anderson's measurements; the digits are E. Alpaydin and C. Kaynak's (1998), from the UCI
Machine Learning Repository.
"""

import csv
import json
import statistics
from pathlib import Path

from common import parser, print_table, remembered, text
from sklearn import datasets


def write_csv(name: str, path: Path) -> None:
    data = getattr(datasets, f"load_{name}")()
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*data.feature_names, "label"])
        for values, target in zip(data.data, data.target, strict=True):
            writer.writerow([*values, data.target_names[target]])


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
    arguments.add_argument("name", choices=["iris", "digits"])
    arguments.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3, 4, 5])
    arguments.add_argument("--tuning-rows", action="store_true", help="only write the rows to tune on")
    args = arguments.parse_args()
    out, name = args.out, args.name
    write_csv(name, out / f"{name}.csv")
    train = ["train", out / f"{name}.csv", "--engine", "twin", "--force"]
    if args.tuning_rows:
        write_tuning_rows(out, name, args.seeds)
        return
    runs = [
        remembered(out / f"{name}{seed}.json", *train, "--seed", seed, "--out", out / f"{name}{seed}")
        for seed in args.seeds
    ]
    rows = ([s, f"{r['accuracy']:.1%}", f"{r['seconds']:.0f}"] for s, r in zip(args.seeds, runs, strict=True))
    print_table(["seed", "test accuracy (twin)", "seconds"], rows)
    scores = [run["accuracy"] for run in runs]
    if len(scores) > 1:
        print(f"Mean {statistics.mean(scores):.1%}, standard deviation {statistics.stdev(scores):.1%}")

    first = out / f"{name}{args.seeds[0]}"
    if name == "iris":
        spice = remembered(first / "spice.json", "eval", first, "--engine", "spice")
        print(f"The first in ngspice, on all test rows: {spice['accuracy']:.1%}")
    else:
        sampled = remembered(first / "sampled.json", "calibrate", "--from", first, "--neurons", 100)
        print(
            f"100 active neurons of the first in ngspice: off by {sampled['count_error']:.2%} of full scale"
        )


if __name__ == "__main__":
    main()
