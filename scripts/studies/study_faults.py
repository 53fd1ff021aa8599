"""Kills training, runs random circuits, reads a 1 GB raw file, and oversteps limits. Linux only."""

import array
import contextlib
import gzip
import os
import random
import resource
import signal
import struct
import subprocess
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from common import MEMSPIKE, ngspice, parser, print_table, text

CELLS = {"memristor", "bias", "neuron", "trace", "held_synapse", "read", "goodness"}


def workers(scratch: Path) -> list[int]:
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if (process / "cwd").readlink().is_relative_to(scratch):
                found.append(int(process.name))
    return found


def kills(out: Path) -> None:
    (out / "not.csv").write_text("a,y\n0,1\n1,0\n")
    scratch = out / "scratch"
    scratch.mkdir(exist_ok=True)
    train = [MEMSPIKE, "train", str(out / "not.csv"), "--layers", "2", "--epochs", "3", "--out"]
    started = time.perf_counter()
    subprocess.run([*train, out / "unbroken", "--force"], check=True, stdout=subprocess.DEVNULL)
    length, generator, done = time.perf_counter() - started, random.Random(1), 0
    while done < 20:
        run = out / f"killed-{time.time_ns()}"
        command = [*train, str(run), "--resume"]
        process = subprocess.Popen(
            command, stdout=subprocess.DEVNULL, env=os.environ | {"TMPDIR": str(scratch)}
        )
        time.sleep(generator.uniform(0, 0.8 * length))
        hits_worker, running = done % 2 == 1, workers(scratch)
        if process.poll() is not None or (hits_worker and not running):
            process.wait()
            continue
        how = signal.SIGINT if done % 4 == 2 else signal.SIGKILL
        os.kill(generator.choice(running) if hits_worker else process.pid, how)
        assert process.wait() == 0 or not hits_worker, "a dead worker ended the command"
        time.sleep(0.3)
        assert not workers(scratch), "a worker outlived the command"
        if not hits_worker:
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        assert (run / "checkpoint.json").read_bytes() == (out / "unbroken/checkpoint.json").read_bytes()
        done += 1
    print(f"{done} kills each ended in the unbroken checkpoint, with no process left")


def random_circuit(out: Path, seed: int, defaults: dict[str, str]) -> bool:
    """Sizes, capacitors, currents, biases and the memristor, each within 30% of its default."""
    generator = random.Random(seed)
    flags = []
    for key, value in defaults.items():
        number, _, unit = value.partition(" ")
        scaled = [float(part) * generator.uniform(0.7, 1.3) for part in number.split("x")]
        # A channel cannot be shorter than the process allows.
        written = (
            "x".join(f"{max(part, 1):.3f}" for part in scaled) if len(scaled) == 2 else f"{scaled[0]:.4g}"
        )
        flags += ["--set", f"{key}={written}{unit}"]
    inputs = generator.randint(1, 3)
    layers = ",".join(str(generator.randint(1, 2)) for _ in range(generator.randint(1, 2)))
    if seed % 25 == 0:
        # As large as XOR's.
        inputs, layers = 6, "5,3"
    pattern = ",".join(f"{generator.random():.2f}" for _ in range(inputs)) if inputs > 1 else "1"
    deck = out / f"random{seed}.cir"
    shape = ["--inputs", inputs, "--layers", layers, "--pattern", pattern, "--seed", seed]
    text("netlist", "network", *shape, *flags, "--set", "train.first_mean=0.3", "-o", deck)
    try:
        # Not `memspike run`, which would repeat it at ever finer steps.
        return abs(ngspice(deck)["time"][-1] - 5e-7) < 1e-15
    except subprocess.CalledProcessError:
        return False


def cell_values() -> dict[str, str]:
    """The default of each number and size that the default cells use."""
    defaults, section, comment = {}, "", ""
    for line in text("config").splitlines():
        if line.startswith("#"):
            comment += line
            continue
        key, _, value = line.replace('"', "").partition(" = ")
        if line.startswith("["):
            section = line.strip("[]")
        elif section in CELLS and value[:1] in set("-0123456789") and "Ideal biases only" not in comment:
            defaults[f"{section}.{key}"] = value
        comment = ""
    return {key: value for key, value in defaults.items() if key != "goodness.banks"}


def circuits(out: Path) -> None:
    defaults = cell_values()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        reached = list(pool.map(lambda seed: random_circuit(out, seed, defaults), range(1, 101)))
    failed = [seed for seed, done in enumerate(reached, 1) if not done]
    print(f"{sum(reached)} of {len(reached)} undivided decks reached their stop time")
    assert not failed, f"the decks of seeds {failed} stopped early; they are in {out}"


def large_raw(out: Path) -> None:
    path, variables, rows, peaks = out / "large.raw", 32, [], []
    block = array.array("d", range(variables * 4096)).tobytes()
    for megabytes in (256, 512, 1024):
        names = "".join(f"\t{index}\tv(n{index})\tvoltage\n" for index in range(variables))
        header = f"Title: t\nFlags: real\nNo. Variables: {variables}\nNo. Points: {4096 * megabytes}\n"
        with path.open("wb") as file:
            file.write(f"{header}Variables:\n{names}Binary:\n".encode())
            file.writelines([block] * megabytes)
        export = subprocess.Popen([MEMSPIKE, "raw", path, "--csv", "--var", "n7"], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(export.pid, 0)
        assert status == 0
        peaks.append(usage.ru_maxrss // 1024)
        rows.append([megabytes, f"{usage.ru_utime + usage.ru_stime:.2f}", peaks[-1]])
    print_table(["raw file, MiB", "CPU seconds to export one variable", "peak MiB"], rows)
    path.unlink()
    assert max(peaks) < 200, "the file was not streamed"


def over_limits(out: Path) -> list[tuple[str, str]]:
    """A command that is over each stated limit, with its files in `out`, and words of its refusal."""

    def cell(ports: str, lines: list[str]) -> str:
        return "\n".join([f".subckt own {ports}", *lines, ".ends\n"])

    def resistors(count: int, nodes: str) -> list[str]:
        return [f"R{index} {nodes} 1k" for index in range(count)]

    def wrapper(lines: list[str]) -> str:
        models = ".model n nmos level=54 vth0={0.4}\n.model p pmos level=54\n"
        return models + cell("d g s b w=1 l=1", ["M1 d g s b n w={w} l={l}", *lines])

    nested = "".join(f".subckt s{level} a\nX1 a s{level + 1}\n.ends\n" for level in range(40))
    texts = {
        "cells.csv": ("1," * 99 + "1\n") * 60_000,
        "classes.csv": "x,label\n" + "".join(f"{row % 7},c{row // 2}\n" for row in range(2100)),
        "long.toml": "# remark\n" * 3_000_000,
        "wide.lib": wrapper(resistors(70, "d s")),
        "terms.lib": wrapper(["R1 d s {" + "+".join(["w"] * 500) + "}"]),
        "long.sub": cell("a b", resistors(20_000, "a b")),
        "parts.sub": cell("a b", resistors(300, "a b")),
        "neuron.sub": cell("in spike vdd", resistors(30_000, "in spike")),
        "deep.sub": cell("in spike vdd", ["X1 in s0"]) + nested + ".subckt s40 a\nR1 a 0 1\n.ends\n",
        "loop.cir": "t\n.include loop.cir\n",
        "many.cir": "t\n" + "".join(f".include part{index}\n" for index in range(1001)),
    }
    for name, contents in (texts | {f"part{index}": "*\n" for index in range(1001)}).items():
        (out / name).write_text(contents)
    with (out / "huge.csv").open("wb") as file:
        file.truncate(2 << 30)
    (out / "packed.csv.gz").write_bytes(gzip.compress(b"1,2\n" * (1 << 20)) * 500)
    (out / "images-idx3-ubyte").write_bytes(struct.pack(">4I", 0x803, 100_000, 28, 28))
    header = b"{'descr': '|u1', 'fortran_order': False, 'shape': (70000, 1000), }".ljust(117) + b"\n"
    archives = {
        "book.xlsx": {"xl/sharedStrings.xml": b" " * (300 << 20)},
        "values.npz": {"x.npy": b"\x93NUMPY\x01\x00\x76\x00" + header + bytes(70_000_000)},
        "arrays.npz": {f"a{index}.npy": b"" for index in range(101)},
    }
    for name, entries in archives.items():
        with zipfile.ZipFile(out / name, "w", zipfile.ZIP_DEFLATED) as archive:
            for entry, data in entries.items():
                archive.writestr(entry, data)
    return [
        ("train huge.csv", "32 MiB"),
        ("train packed.csv.gz", "32 MiB"),
        ("netlist neuron --model-card huge.csv", "32 MiB"),
        ("netlist neuron --neuron huge.csv", "32 MiB"),
        ("run huge.csv", "32 MiB"),
        ("train book.xlsx", "128 MiB"),
        ("fit book.xlsx", "128 MiB"),
        ("train cells.csv", "5000000 cells"),
        ("train images-idx3-ubyte", "64000000"),
        ("train values.npz", "64000000"),
        ("train arrays.npz", "100 arrays"),
        ("netlist neuron --config long.toml", "1 MiB"),
        ("netlist neuron --model-card wide.lib --nmos own", "64"),
        ("netlist neuron --model-card terms.lib --nmos own", "400"),
        ("config --memristor long.sub", "200"),
        ("config --memristor parts.sub", "200"),
        ("config --neuron deep.sub", "32"),
        ("config --neuron neuron.sub", "20000"),
        ("run loop.cir", "16 levels"),
        ("run many.cir", "1000 files"),
        ("netlist network --inputs 100000 --layers 10000", "2000000"),
        ("train xor --layers " + ",".join(["1"] * 17), "16"),
        ("train xor --layers 10001", "10000"),
        ("train classes.csv", "1000"),
        ("sweep xor --seeds 1..4000000000 --out never", "100000 jobs"),
        ("characterize neuron --currents " + ",".join(["1u"] * 10_001), "10000 currents"),
        ("netlist network --set presentation.window=100u --set sim.step=1p", "20000000 steps"),
        ("netlist network --set presentation.window=1", "out of range"),
        ("netlist network --learn --epochs 9999", "4000"),
    ]


def limits(out: Path) -> None:
    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))

    rows = []
    for line, words in over_limits(out):
        started = time.perf_counter()
        result = subprocess.run(
            [MEMSPIKE, *line.split()], cwd=out, preexec_fn=cap, capture_output=True, text=True, timeout=10
        )
        rows.append([line[:60], f"{time.perf_counter() - started:.2f}"])
        assert result.returncode == 2 and words in result.stderr, (line[:60], result.stderr)
    print_table(["over a limit, under a 1 GB cap", "seconds to refuse"], rows)


def main() -> None:
    stages = {"kills": kills, "circuits": circuits, "large": large_raw, "limits": limits}
    arguments = parser(__doc__, "faults")
    arguments.add_argument("stages", nargs="+", choices=stages)
    args = arguments.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    for stage in args.stages:
        stages[stage](args.out.resolve())


if __name__ == "__main__":
    main()
