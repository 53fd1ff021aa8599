"""What the studies share: the built command, an output folder and tables."""

import argparse
import json
import os
import struct
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
MEMSPIKE = os.environ.get("MEMSPIKE", str(ROOT / "target/release/memspike"))

Json = dict[str, Any]


def parser(description: str | None, name: str) -> argparse.ArgumentParser:
    arguments = argparse.ArgumentParser(description=description)
    arguments.add_argument("--out", type=Path, default=ROOT / "runs/studies" / name)
    return arguments


def text(*arguments: object) -> str:
    """Runs memspike and gives its standard output."""
    command = [MEMSPIKE, *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def memspike(*arguments: object) -> Json:
    result: Json = json.loads(text(*arguments, "--json"))
    return result


def remembered(path: Path, *arguments: object) -> Json:
    """Like `memspike`, but a study that is started again does not repeat finished work."""
    if not path.exists():
        result = memspike(*arguments)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(result))
    stored: Json = json.loads(path.read_text())
    return stored


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


# A child's peak memory starts from its parent's, so a small process of its own starts the command.
LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""


def measured(*arguments: object) -> Json:
    """Like `memspike`, with its seconds by the clock as `wall` and its peak memory as `megabytes`."""
    command = [sys.executable, "-S", "-c", LAUNCHER, MEMSPIKE, *map(str, arguments), "--json"]
    output, _, figures = subprocess.check_output(command, text=True).rstrip().rpartition("\n")
    result: Json = json.loads(output)
    return result | dict(zip(["wall", "megabytes"], map(float, figures.split()), strict=True))


def engine_bench(*arguments: object) -> dict[str, float]:
    """Runs a measurement of crates/train/benches/engines.rs, or of the program that MEMSPIKE_BENCH names."""
    cargo = ["cargo", "bench", "--quiet", "--package", "memspike-train", "--bench", "engines", "--"]
    program = [os.environ["MEMSPIKE_BENCH"]] if "MEMSPIKE_BENCH" in os.environ else cargo
    result: dict[str, float] = json.loads(subprocess.check_output([*program, *map(str, arguments)], cwd=ROOT))
    return result


def ngspice(deck: Path) -> dict[str, list[float]]:
    """Runs a deck in plain ngspice, and reads the result without memspike's help."""
    raw = deck.with_suffix(".raw")
    command = ["ngspice", "-b", "-r", raw.name, deck.name]
    subprocess.run(command, cwd=deck.parent, check=True, capture_output=True)
    return read_raw(raw)


def read_raw(path: Path) -> dict[str, list[float]]:
    header, _, body = path.read_bytes().partition(b"Binary:\n")
    lines = header.decode().rpartition("Variables:")[2].strip().splitlines()
    names = [line.split()[1] for line in lines]
    values = struct.unpack(f"<{len(body) // 8}d", body)
    return {name: list(values[index :: len(names)]) for index, name in enumerate(names)}


def rising_edges(times: Sequence[float], volts: Sequence[float]) -> list[float]:
    """The times at which a 1 V signal rises through 0.5 V."""
    segments = zip(times, times[1:], volts, volts[1:], strict=False)
    return [t0 + (t1 - t0) * (0.5 - v0) / (v1 - v0) for t0, t1, v0, v1 in segments if v0 <= 0.5 < v1]


def spike_gap(evaluation: Json) -> int:
    """The last layer's weakest positive less its strongest negative, in goodness spikes."""
    counts = [(p["positive"], int(p["goodness_spikes"][-1])) for p in evaluation["patterns"]]
    return min(n for positive, n in counts if positive) - max(n for positive, n in counts if not positive)


def print_table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    for row in [header, ["---"] * len(header)]:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()


Rows = Iterator[list[object]]


def run_stages(description: str | None, name: str, *stages: Callable[[Path], Rows]) -> None:
    """Prints the table of each stage that the command line names. A stage yields its header first."""
    by_name = {stage.__name__: stage for stage in stages}
    arguments = parser(description, name)
    arguments.add_argument("stages", nargs="+", choices=list(by_name))
    args = arguments.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    for chosen in args.stages:
        rows = by_name[chosen](args.out)
        print_table(next(rows), rows)
