"""Measures speed side by side, in one run, and prints ratios. Run it on an idle machine.

(a) is the undivided deck in plain `ngspice -b`, and (b) a plain PySpice loop. Both use one thread,
and the same circuits, time step and tolerance as memspike. Needs `pip install PySpice`.
"""

import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from common import MEMSPIKE, ROOT, memspike, ngspice, parser, print_table, rising_edges, text

ENGINE_BENCH = os.environ.get("MEMSPIKE_BENCH")


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def epoch_lines(run: Path, *flags: object) -> subprocess.Popen[str]:
    command = [MEMSPIKE, "train", "xor", "--out", str(run), "--resume", "--progress", *map(str, flags)]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


def snapshots(out: Path, flags: list[object]) -> list[Path]:
    """A real run's folder before its first, middle and last epochs."""
    run, saved = out / "run", [out / "after0"]
    text("train", "xor", "--out", saved[0], *flags, "--epochs", 0)
    with epoch_lines(run, *flags) as training:
        for line in training.stderr or []:
            if line.startswith("epoch"):
                saved.append(out / f"after{len(saved)}")
                shutil.copytree(run, saved[-1])
    return [saved[0], saved[(len(saved) - 1) // 2], saved[-2]]


def one_epoch(snapshot: Path, jobs: int) -> float:
    """A new process, so no piece is remembered. The time runs until the epoch is stored."""
    copy = Path(shutil.copytree(snapshot, snapshot.with_name(f"{snapshot.name}-jobs{jobs}")))
    started = time.perf_counter()
    with epoch_lines(copy, "--jobs", jobs, "--epochs", 1000) as training:
        next(line for line in training.stderr or [] if line.startswith("epoch"))
        seconds = time.perf_counter() - started
        training.kill()
    return seconds


def plain_epoch(snapshot: Path) -> float:
    decks = [snapshot / f"{pattern:03b}.cir" for pattern in range(8)]
    for deck in decks:
        text("netlist", "network", "--from", snapshot, "--pattern", deck.stem, "-o", deck)
    return timed(lambda: [ngspice(deck) for deck in decks])


def engine_bench(*arguments: object) -> dict[str, float]:
    cargo = ["cargo", "bench", "--quiet", "--package", "memspike-train", "--bench", "engines", "--"]
    command = [*([ENGINE_BENCH] if ENGINE_BENCH else cargo), *map(str, arguments)]
    result: dict[str, float] = json.loads(subprocess.check_output(command, cwd=ROOT))
    return result


def epochs(out: Path, seed: int, system: str) -> None:
    chosen = snapshots(out, ["--seed", seed, *(["--config", system] if system == "paper" else [])])
    times = [[one_epoch(run, 1), one_epoch(run, 2), engine_bench("twin", run)["seconds"]] for run in chosen]
    print("memspike is done; the rest of this stage needs one core", file=sys.stderr, flush=True)
    for run, row in zip(chosen, times, strict=True):
        row.insert(0, plain_epoch(run))
    means = [statistics.mean(column) for column in zip(*times, strict=True)]
    rows = [*zip((run.name for run in chosen), times, strict=True), ("mean", means)]
    header = ["epoch", "(a), s", "--jobs 1, s", "--jobs 2, s", "twin, s per presentation"]
    print_table(header, ([name, *(f"{seconds:.3g}" for seconds in row)] for name, row in rows))
    plain, one, two, twin = means
    print(f"Against (a): {plain / one:.1f}x, {plain / two:.1f}x, and the twin {plain / 8 / twin:,.0f}x\n")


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


def main() -> None:
    stages = ["sweep", "scaling", "writing", "memory", "epochs"]
    arguments = parser(__doc__, "benchmark")
    arguments.add_argument("--only", nargs="+", choices=stages, default=stages)
    arguments.add_argument("--seed", type=int, default=1)
    arguments.add_argument("--system", choices=["default", "paper"], default="default")
    args = arguments.parse_args()
    out = (args.out / time.strftime("%Y%m%d-%H%M%S")).resolve()
    os.environ["MEMSPIKE_CACHE"] = str(out / "cache")
    for stage in args.only:
        if stage == "sweep":
            sweep()
        elif stage == "epochs":
            epochs(out, args.seed, args.system)
        else:
            figures = engine_bench(stage, args.system)
            print_table([stage, "value"], ([name, f"{value:.4g}"] for name, value in figures.items()))


if __name__ == "__main__":
    main()
