"""Trains XOR in ngspice from random weights, and confirms each run on undivided decks."""

import os
import shutil
from pathlib import Path

from common import Json, ngspice, parser, print_table, remembered, rising_edges, spike_gap, text


def train(out: Path, engine: str, seed: int, *flags: str) -> Json:
    """The calibration cache starts empty, so the time is that of a first run."""
    name = f"{engine}{seed}{''.join(flags)}"
    os.environ["MEMSPIKE_CACHE"] = str(out / "cache")
    shutil.rmtree(out / "cache", ignore_errors=True)
    options = ["--engine", engine, "--seed", seed, "--out", out / name, "--force", *flags]
    return remembered(out / f"{name}.json", "train", "xor", *options)


def confirm(run: Path, step: str) -> str:
    options = ["--engine", "whole", "--set", f"sim.step={step}"]
    result = remembered(run / f"whole-{step}.json", "eval", run, *options)
    verdict = "solved" if result["solved"] else "not solved"
    return f"{result['patterns_right']} of 8, {verdict}, gap {spike_gap(result)}"


def check_deck(run: Path) -> None:
    text("netlist", "network", "--from", run, "--pattern", "011", "-o", run / "011.cir")
    plot = ngspice(run / "011.cir")
    plain = [len(rising_edges(plot["time"], plot[f"v(good{layer})"])) for layer in (1, 2)]
    patterns = remembered(run / "whole-500p.json", "eval", run, "--engine", "whole")["patterns"]
    ours = next(pattern["goodness_spikes"] for pattern in patterns if pattern["bits"] == "011")
    print(f"{run.name}, pattern 011: plain ngspice gives {plain}, eval gives {ours}")


def main() -> None:
    arguments = parser(__doc__, "xor")
    arguments.add_argument("stages", nargs="+", choices=["train", "warm", "confirm"])
    arguments.add_argument("--engine", default="spice", choices=["spice", "onchip"])
    arguments.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3, 4, 5])
    arguments.add_argument("--steps", nargs="+", default=["500p", "250p"])
    args = arguments.parse_args()
    fields = ["solved", "epochs", "warm_epochs", "transients", "seconds"]
    for stage, flags in [("train", []), ("warm", ["--warm-start"])]:
        if stage in args.stages:
            results = ((seed, train(args.out, args.engine, seed, *flags)) for seed in args.seeds)
            print_table(["seed", *fields], ([seed, *(r[f] for f in fields)] for seed, r in results))
    if "confirm" in args.stages:
        runs = [args.out / f"{args.engine}{seed}" for seed in args.seeds]
        print_table(["run", *args.steps], ([r.name, *(confirm(r, s) for s in args.steps)] for r in runs))
        check_deck(runs[0])


if __name__ == "__main__":
    main()
