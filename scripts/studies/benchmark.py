"""Measures speed side by side, in one run, and prints ratios. Run it on an idle machine.

(a) is the undivided deck in plain `ngspice -b`, and (b) a plain PySpice loop. Both use one thread, and
memspike's time step and tolerance. Needs `pip install PySpice brian2 'numpy<2.3' scikit-learn`.
"""

import os
import re
import statistics
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import benchmark_twin
from common import MEMSPIKE, engine_bench, memspike, ngspice, parser, print_table, rising_edges, text, timed

SEEDS = range(1, 6)


def whole_run(run: Path, seed: int) -> tuple[float, list[float], bool]:
    """The seconds of a default XOR run, those of each of its epochs, and whether it is solved."""
    command = [MEMSPIKE, "train", "xor", "--out", str(run), "--seed", str(seed), "--jobs", "2", "--progress"]
    started = time.perf_counter()
    done = subprocess.run(command, check=True, capture_output=True, text=True)
    each = [float(seconds) for seconds in re.findall(r"^epoch .* in (\S+) s;", done.stderr, flags=re.M)]
    return time.perf_counter() - started, each, "\nSolved" in done.stdout


def plain_epoch(run: Path) -> float:
    """The sum of the eight decks' own times. Two run at once, as two of memspike's do."""
    decks = [run / f"{pattern:03b}.cir" for pattern in range(8)]
    for deck in decks:
        text("netlist", "network", "--from", run, "--pattern", deck.stem, "-o", deck)
    with ThreadPoolExecutor(2) as pool:
        return sum(pool.map(lambda deck: timed(partial(ngspice, deck)), decks))


def epochs(out: Path) -> None:
    runs = [whole_run(out / f"xor{seed}", seed) for seed in SEEDS]
    rows = (
        [n, f"{s:.0f}", len(each), f"{statistics.mean(each):.1f}", ok]
        for n, (s, each, ok) in enumerate(runs, 1)
    )
    print_table(["seed", "whole run, s", "epochs", "s for each", "solved"], rows)
    plain = plain_epoch(out / "xor1")
    epoch = statistics.mean(seconds for _, each, _ in runs for seconds in each)
    whole = statistics.median(run[0] for run in runs)
    twin = engine_bench("twin", out / "xor1")["seconds"]
    print(f"(a) takes {plain:.0f} s, which is {plain / epoch:.0f} in-loop epochs")
    print(f"The median run is {whole / plain:.2f} of it")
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
    stages = ["sweep", "scaling", "writing", "memory", "epochs", "twin"]
    arguments = parser(__doc__, "benchmark")
    arguments.add_argument("--only", nargs="+", choices=stages, default=stages)
    arguments.add_argument("--baseline", help="the command as built at 23d72d6, to time the digits against")
    args = arguments.parse_args()
    out = (args.out / time.strftime("%Y%m%d-%H%M%S")).resolve()
    os.environ["MEMSPIKE_CACHE"] = str(out / "cache")
    for stage in args.only:
        if stage == "sweep":
            sweep()
        elif stage == "epochs":
            epochs(out)
        elif stage == "twin":
            benchmark_twin.run(out, args.baseline)
        else:
            figures = engine_bench(stage, CELLS.get(stage, "default"))
            print_table([stage, "value"], ([name, f"{value:.4g}"] for name, value in figures.items()))


if __name__ == "__main__":
    main()
