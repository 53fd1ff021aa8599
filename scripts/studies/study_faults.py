"""Kills training at random moments, runs random circuits, and reads a 1 GB raw file. Linux only."""

import array
import contextlib
import os
import random
import resource
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from common import MEMSPIKE, memspike, parser, print_table, text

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
        return bool(
            abs(memspike("run", deck, "--var", "good1")["plots"][0]["variables"][0]["last"] - 5e-7) < 1e-15
        )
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
    print(f"{sum(reached)} of {len(reached)} undivided decks reached their stop time; failed: {failed}")


def large_raw(out: Path) -> None:
    path, variables, rows = out / "large.raw", 32, []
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
        rows.append([megabytes, f"{usage.ru_utime + usage.ru_stime:.2f}", usage.ru_maxrss // 1024])
    print_table(["raw file, MiB", "CPU seconds to export one variable", "peak MiB"], rows)
    limits(out, path)
    path.unlink()


def limits(out: Path, huge: Path) -> None:
    (out / "loop.cir").write_text("t\n.include loop.cir\n")
    (out / "cells.csv").write_text(("1," * 99 + "1\n") * 60_000)
    (out / "words.lib").write_text(".model n nmos level=54\n" + "+ a=1 b=2 c=3 d=4\n" * 1_500_000)
    (out / "long.toml").write_text("# remark\n" * 3_000_000)
    cases: list[list[object]] = [
        ["netlist", "neuron", "--model-card", out / "words.lib"],
        ["netlist", "neuron", "--config", out / "long.toml"],
        ["netlist", "neuron", "--model-card", huge],
        ["train", huge],
        ["train", out / "cells.csv"],
        ["netlist", "network", "--inputs", 100_000, "--layers", 10_000],
        ["sweep", "xor", "--seeds", "1..4000000000", "--out", out / "never"],
        ["run", out / "loop.cir"],
        ["netlist", "network", "--set", "presentation.window=1"],
    ]

    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))

    rows = []
    for case in cases:
        started = time.perf_counter()
        result = subprocess.run([MEMSPIKE, *map(str, case)], preexec_fn=cap, capture_output=True)
        rows.append([" ".join(Path(str(word)).name for word in case), f"{time.perf_counter() - started:.2f}"])
        assert result.returncode == 2, (case, result)
    print_table(["over a limit, under a 1 GB cap", "seconds to refuse"], rows)


def main() -> None:
    stages = {"kills": kills, "circuits": circuits, "large": large_raw}
    arguments = parser(__doc__, "faults")
    arguments.add_argument("stages", nargs="+", choices=stages)
    args = arguments.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    for stage in args.stages:
        stages[stage](args.out.resolve())


if __name__ == "__main__":
    main()
