"""Measures speed side by side, in one run, and prints ratios. Run it on an idle machine.

(a) is the undivided deck in plain `ngspice -b`, and (b) a plain PySpice loop. Both use one thread, and
memspike's time step and tolerance. Needs `pip install PySpice brian2 'numpy<2.3' scikit-learn snntorch`.
"""

import os
import re
import statistics
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product, starmap
from pathlib import Path
from typing import NamedTuple

import benchmark_mnist
import benchmark_twin
from common import MEMSPIKE, engine_bench, memspike, ngspice, parser, print_table, rising_edges, text, timed

SEEDS = range(1, 6)


class Run(NamedTuple):
    seconds: float
    epochs: list[float]
    is_solved: bool


def whole_run(program: str, run: Path, seed: int) -> Run:
    """A default XOR run, with the seconds of each of its epochs."""
    command = [program, "train", "xor", "--out", str(run), "--seed", str(seed), "--jobs", "2", "--progress"]
    started = time.perf_counter()
    done = subprocess.run(command, check=True, capture_output=True, text=True)
    each = [float(seconds) for seconds in re.findall(r"^epoch .* in (\S+) s\b", done.stderr, flags=re.M)]
    return Run(time.perf_counter() - started, each, re.search("^Solved", done.stdout, re.M) is not None)


def plain_epoch(run: Path) -> float:
    """The sum of the eight decks' own times. Two run at once, as two of memspike's do."""
    decks = [run / f"{pattern:03b}.cir" for pattern in range(8)]
    for deck in decks:
        text("netlist", "network", "--from", run, "--pattern", deck.stem, "-o", deck)
    with ThreadPoolExecutor(2) as pool:
        return sum(pool.map(lambda deck: timed(partial(ngspice, deck)), decks))


def xor(out: Path, baseline: str | None) -> list[Run]:
    """The two programs take turns, so that both meet the machine in the same state."""
    programs = {"xor": MEMSPIKE} | ({"b596b83": baseline} if baseline else {})
    runs: dict[str, list[Run]] = {name: [] for name in programs}

    def row(seed: int, name: str) -> list[object]:
        run = whole_run(programs[name], out / f"{name}{seed}", seed)
        runs[name].append(run)
        each = f"{statistics.mean(run.epochs):.1f}"
        return [name, seed, f"{run.seconds:.0f}", len(run.epochs), each, run.is_solved]

    header = ["program", "seed", "whole run, s", "epochs", "s for each", "solved"]
    print_table(header, starmap(row, product(SEEDS, programs)))
    ours, *theirs = (statistics.median(run.seconds for run in own) for own in runs.values())
    against = "".join(f", which is {ours / seconds:.2f} of b596b83's" for seconds in theirs)
    print(f"The median run takes {ours:.0f} s{against}\n", flush=True)
    return runs["xor"]


def against_whole_decks(run: Path, runs: list[Run]) -> None:
    plain, twin = plain_epoch(run), engine_bench("twin", run)["seconds"]
    epoch = statistics.mean(seconds for one in runs for seconds in one.epochs)
    print(f"(a) takes {plain:.0f} s, which is {plain / epoch:.0f} in-loop epochs")
    print(f"The twin is {plain / 8 / twin:,.0f} times faster\n", flush=True)


def pyspice_rates(currents: list[float], periods: list[float]) -> list[float]:
    from PySpice.Spice.NgSpice.Shared import NgSpiceShared

    shared, deck = NgSpiceShared.new_instance(), text("netlist", "neuron")
    deck = re.sub(r"^\.meas.*\n", "", deck, flags=re.M)
    rates = []
    for amperes, period in zip(currents, periods, strict=True):
        circuit = re.sub(r"input_ma=\S+", f"input_ma={amperes * 1e3}", deck, count=1)
        shared.load_circuit(re.sub(r"(\.tran \S+) \S+", rf"\1 {max(1e-6, 3 * period)}", circuit))
        shared.run()
        plot = shared.plot(None, shared.last_plot)
        edges = rising_edges(*([float(x) for x in plot[name]._data] for name in ("time", "spike")))
        rates.append((len(edges) - 1) / (edges[-1] - edges[0]))
        shared.destroy()
        shared.remove_circuit()
    return rates


def sweep() -> None:
    currents = [1e-6 * 100 ** (index / 49) for index in range(50)]
    command = ["characterize", "neuron", "--currents", ",".join(map(repr, currents))]
    one, two = (timed(partial(memspike, *command, "--jobs", jobs)) for jobs in (1, 2))
    ours = [point["rate"] for point in memspike(*command)["points"]]
    # Once unmeasured, so that importing and loading the library do not count against it.
    pyspice_rates(currents[-1:], [0.0])
    theirs: list[float] = []
    loop = timed(lambda: theirs.extend(pyspice_rates(currents, [1 / rate for rate in ours])))
    worst = max(abs(a / b - 1) for a, b in zip(ours, theirs, strict=True))
    rows = [("(b)", loop), ("--jobs 1", one), ("--jobs 2", two)]
    print_table(
        ["50-point sweep", "s", "against (b)"], ([n, f"{s:.2f}", f"{loop / s:.1f}x"] for n, s in rows)
    )
    print(f"Rates differ from (b) by at most {worst:.2%}\n")


# Ten thousand transients of the default cells would take too long.
CELLS = {"memory": "paper"}


def main() -> None:
    stages = ["sweep", "scaling", "writing", "memory", "epochs", "twin", "overheads", "mnist"]
    arguments = parser(__doc__, "benchmark")
    arguments.add_argument("--only", nargs="+", choices=stages, default=stages)
    arguments.add_argument("--baseline", help="the command as built at b596b83, to time XOR against")
    args = arguments.parse_args()
    out = (args.out / time.strftime("%Y%m%d-%H%M%S")).resolve()
    out.mkdir(parents=True)
    os.environ["MEMSPIKE_CACHE"] = str(out / "cache")
    for stage in args.only:
        if stage == "sweep":
            sweep()
        elif stage == "epochs":
            against_whole_decks(out / "xor1", xor(out, args.baseline))
        elif stage == "twin":
            benchmark_twin.run(out)
        elif stage == "overheads":
            benchmark_twin.overheads(out)
        elif stage == "mnist":
            benchmark_mnist.run(out)
        else:
            figures = engine_bench(stage, CELLS.get(stage, "default"))
            print_table([stage, "value"], ([name, f"{value:.4g}"] for name, value in figures.items()))


if __name__ == "__main__":
    main()
