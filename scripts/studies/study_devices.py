"""XOR on every memristor law: seeds on the twin, and the first solved one scored in ngspice.

The sky130 ReRAM runs on sky130 transistors, so PDK_ROOT must name that PDK; see get_pdk.sh.
"""

from collections.abc import Iterator
from pathlib import Path
from statistics import median

from common import Json, parser, print_table, remembered

SEEDS = range(1, 51)
DEVICES = {
    "merkel": [],
    "yakopcic": ["--set", "memristor.model=yakopcic"],
    "vteam": ["--set", "memristor.model=vteam"],
    "mms": ["--set", "memristor.model=mms"],
    "sky130": ["--set", "memristor.model=sky130", "--process", "sky130"],
}


def verdict(evaluation: Json) -> str:
    word = "solved" if evaluation["solved"] else "NOT solved"
    return f"{word}, MSE {max(evaluation['mse']):.3f}"


def rows(out: Path) -> Iterator[list[object]]:
    for name, flags in DEVICES.items():
        folder = out / name
        train = ["train", "xor", "--engine", "twin", "--force", *flags]
        runs = [
            remembered(folder / f"{n}.json", *train, "--seed", n, "--out", folder / str(n)) for n in SEEDS
        ]
        seed = next(n for n, run in zip(SEEDS, runs, strict=True) if run["solved"])
        yield [
            name,
            sum(run["solved"] for run in runs),
            median(run["epochs"] for run in runs),
            *(
                f"{median(run['programming'][key] for run in runs):.3g}"
                for key in ["pulses", "time", "energy"]
            ),
            median(run["programming"]["weights_at_bound"] for run in runs),
            f"seed {seed}: {verdict(remembered(folder / 'spice.json', 'eval', folder / str(seed)))}",
        ]


def main() -> None:
    medians = ["epochs", "pulses", "seconds", "joules", "at a bound"]
    header = ["law", f"solved of {len(SEEDS)}", *medians, "in ngspice"]
    print_table(header, rows(parser(__doc__, "devices").parse_args().out))


if __name__ == "__main__":
    main()
