"""Trains truth tables on the twin with default settings, and scores one parity network in ngspice."""

import random
import shutil
import statistics
from pathlib import Path

from common import Json, memspike, parser, print_table, remembered, spike_gap

LOGIC = ["xor", "xnor", "and", "or", "nand", "nor"]


def write_table(path: Path, outputs: list[int]) -> Path:
    bits = (len(outputs) - 1).bit_length()
    rows = (",".join([*f"{number:0{bits}b}", str(output)]) for number, output in enumerate(outputs))
    path.write_text("\n".join([",".join([*"abcdef"[:bits], "y"]), *rows, ""]))
    return path


def train(task: object, seed: int, run: Path, *flags: object) -> Json:
    return memspike("train", task, "--engine", "twin", "--seed", seed, "--out", run, "--force", *flags)


def summary(name: str, results: list[Json]) -> list[object]:
    solved = sum(result["solved"] for result in results)
    return [name, f"{solved} of {len(results)}", statistics.median(result["epochs"] for result in results)]


def stays_solved(seed: int, first: Json, run: Path) -> Json:
    """No margin is wide enough to stop this run, so it repeats the first and goes on for 50 epochs."""
    result = train("xor", seed, run, "--epochs", first["epochs"] + 50, "--set", "train.margin=0.5")
    assert result["epochs"] == first["epochs"] + 50
    return result


def main() -> None:
    arguments = parser(__doc__, "tables")
    arguments.add_argument("--twin-only", action="store_true", help="leave out the check in ngspice")
    args = arguments.parse_args()
    out, run = args.out, args.out / "run"
    out.mkdir(parents=True, exist_ok=True)

    logic = {task: [train(task, seed, run) for seed in range(1, 201)] for task in LOGIC}
    rows = [summary(task, results) for task, results in logic.items()]
    longer = [stays_solved(seed, first, run) for seed, first in enumerate(logic["xor"], 1)]
    rows.append(summary("xor, 50 epochs on", longer))
    for bits, seeds in [(3, 50), (4, 50), (5, 10)]:
        parity = write_table(out / f"parity{bits}.csv", [n.bit_count() % 2 for n in range(2**bits)])
        rows.append(summary(f"{bits}-bit parity", [train(parity, seed, run) for seed in range(1, seeds + 1)]))
    # The two constant functions have nothing to tell apart.
    functions = enumerate(random.Random(1).sample(range(1, 255), 50), 1)
    results = [
        train(write_table(out / "random.csv", [function >> n & 1 for n in range(8)]), seed, run)
        for seed, function in functions
    ]
    print_table(["task (twin)", "solved", "median epochs"], [*rows, summary("random, 3 bits", results)])
    shutil.rmtree(run)
    if args.twin_only:
        return

    train(out / "parity3.csv", 1, out / "parity")
    for step in ["500p", "250p"]:
        flags = ["--engine", "spice", "--set", f"sim.step={step}", "--set", "presentation.draw=2"]
        scored = remembered(out / f"parity-{step}.json", "eval", out / "parity", *flags)
        print(f"Seed 1's parity in ngspice at {step}s: solved {scored['solved']}, gap {spike_gap(scored)}")


if __name__ == "__main__":
    main()
