"""Trains XOR in ngspice from random weights, and confirms each run on undivided decks."""

import os
import random
import re
import shutil
from pathlib import Path

from common import Json, ngspice, parser, print_table, remembered, rising_edges, spike_gap, text

# Training is scored on draw 1, so these are new.
DRAWS = [2, 3, 4]
# These seeds take the last draw at half the time step.
HALVED = [1, 2, 3]
PATTERNS = [f"{number:03b}" for number in range(8)]


def train(out: Path, engine: str, seed: int, jobs: int, *flags: str) -> Json:
    """The calibration cache starts empty, so the time is that of a first run."""
    name = f"{engine}{seed}{''.join(flags)}"
    os.environ["MEMSPIKE_CACHE"] = str(out / "cache")
    shutil.rmtree(out / "cache", ignore_errors=True)
    options = ["--engine", engine, "--seed", seed, "--jobs", jobs, "--out", out / name, "--force", *flags]
    return remembered(out / f"{name}.json", "train", "xor", *options)


def confirm(run: Path, seed: int, draw: int, jobs: int) -> str:
    step = "250p" if seed in HALVED and draw == DRAWS[-1] else "500p"
    settings = ["--set", f"presentation.draw={draw}", "--set", f"sim.step={step}", "--jobs", jobs]
    result = remembered(run / f"whole-{draw}-{step}.json", "eval", run, "--engine", "whole", *settings)
    verdict = "solved" if result["solved"] else "not solved"
    return f"{result['patterns_right']} of 8, {verdict}, gap {spike_gap(result)}, at {step}s"


def edited(deck: str, chance: random.Random) -> str:
    """Gives each input that is on a start and a current that owe nothing to memspike's draws."""
    for name in re.findall(r"^\.param (input\d+)_current=(?!0$)", deck, re.MULTILINE):
        values = {"start": chance.uniform(0, 40e-9), "current": 10e-6 * chance.gauss(1, 0.03)}
        for field, value in values.items():
            line = f".param {name}_{field}="
            deck = re.sub(f"^{line}.*", f"{line}{value:.4g}", deck, flags=re.MULTILINE)
    return deck


def run_edited(run: Path, pattern: str) -> list[object]:
    deck = text("netlist", "network", "--from", run, "--pattern", pattern)
    path = run / f"edited-{pattern}.cir"
    path.write_text(edited(deck, random.Random(pattern)))
    plot = ngspice(path)
    assert plot["time"][-1] > 499e-9, f"{path} stopped early"
    spikes = [len(rising_edges(plot["time"], plot[f"v(good{layer})"])) for layer in (1, 2)]
    return [pattern, "negative" if pattern.count("1") % 2 else "positive", *spikes]


def main() -> None:
    arguments = parser(__doc__, "xor")
    arguments.add_argument("stages", nargs="+", choices=["train", "warm", "confirm", "edit"])
    arguments.add_argument("--engine", default="spice", choices=["spice", "onchip"])
    arguments.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3, 4, 5])
    arguments.add_argument("--jobs", type=int, default=os.cpu_count())
    args = arguments.parse_args()
    fields = ["solved", "epochs", "warm_epochs", "transients", "seconds"]
    for stage, flags in [("train", []), ("warm", ["--warm-start"])]:
        if stage in args.stages:
            results = ((seed, train(args.out, args.engine, seed, args.jobs, *flags)) for seed in args.seeds)
            print_table(["seed", *fields], ([seed, *(r[f] for f in fields)] for seed, r in results))
    runs = [args.out / f"{args.engine}{seed}" for seed in args.seeds]
    if "confirm" in args.stages:
        pairs = zip(args.seeds, runs, strict=True)
        rows = ([seed, *(confirm(run, seed, draw, args.jobs) for draw in DRAWS)] for seed, run in pairs)
        print_table(["seed", *(f"draw {draw}" for draw in DRAWS)], rows)
    if "edit" in args.stages:
        header = ["pattern", "kind", "layer 1's goodness spikes", "layer 2's"]
        print_table(header, (run_edited(runs[0], pattern) for pattern in PATTERNS))


if __name__ == "__main__":
    main()
