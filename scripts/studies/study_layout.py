"""Draws networks on sky130 in both forms, and checks them. PDK_ROOT must hold the models and magic's rules.

Needs `pip install numpy scikit-learn`. `study_chip.py --extracted` simulates a layout in plain ngspice.
"""

import random
from collections.abc import Sequence
from itertools import product
from pathlib import Path

from common import Rows, measured, remembered, run_stages
from sklearn.datasets import load_iris
from tasks import archive

SKY130 = ["--process", "sky130", "--engine", "twin", "--force"]
FORMS = {"fixed": [], "reram": ["--set", "memristor.model=sky130"]}
HEADER: list[object] = ["network", "form", "um", "mm2", "DRC errors", "antenna errors", "LVS"]
# Each key's choices, for the random networks.
RESIZED = {
    "neuron.c_m": ["40f", "94f", "900f"],
    "neuron.output_p": ["8x1", "27x1", "200x1"],
    "held_synapse.c_hold": ["60f", "400f", "1.3p"],
    "held_synapse.r_source": ["2k", "25k", "200k"],
    "held_synapse.output_p": ["20x2", "93x3", "400x3"],
    "filter.diode": ["3x1", "10x6.7", "100x10"],
}


def checked(run: Path, train: Sequence[object], resized: Sequence[str] = ()) -> Rows:
    for form, device in FORMS.items():
        own = run.with_name(f"{run.name}-{form}")
        remembered(own.with_suffix(".train.json"), "train", *train, *SKY130, *device, "--out", own)
        found = remembered(
            own.with_suffix(".json"), "layout", own, "--out", own / "chip", "--check", *resized
        )
        size = f"{found['width'] * 1e6:.0f} x {found['height'] * 1e6:.0f}"
        verdicts = [found[key] for key in ("drc_errors", "antenna_errors", "lvs")]
        yield [run.name, form, size, f"{found['area'] * 1e6:.4f}", *verdicts]


def trained(out: Path) -> Rows:
    yield HEADER
    yield from checked(out / "xor", ["xor"])
    iris = load_iris()
    rows = (",".join(map(str, [*row, label])) for row, label in zip(iris.data, iris.target, strict=True))
    (out / "iris.csv").write_text("\n".join(["a,b,c,d,label", *rows]))
    yield from checked(out / "iris", [out / "iris.csv"])


def random_networks(out: Path) -> Rows:
    """Truth tables of 1 to 3 bits and 2 or 3 labels, under either kind of network, with two resized parts."""
    yield HEADER
    for seed in range(1, 21):
        chance, table = random.Random(seed), out / f"random{seed}.csv"
        rows = list(product("01", repeat=chance.randint(1, 3)))
        labels = min(len(rows), chance.randint(2, 3))
        lines = [",".join([*row, str(index % labels)]) for index, row in enumerate(rows)]
        table.write_text("\n".join([",".join([*"abc"[: len(rows[0])], "label"]), *lines]))
        layers = [labels * chance.randint(1, 2) for _ in range(chance.randint(1, 2))]
        shape = [
            "--layers",
            ",".join(map(str, layers)),
            "--set",
            f"train.rule={chance.choice(['sign-min', 'dfa'])}",
        ]
        resized = [f"--set={key}={chance.choice(RESIZED[key])}" for key in chance.sample(list(RESIZED), 2)]
        yield from checked(out / f"random{seed}", [table, *shape, "--epochs", 0, "--seed", seed], resized)


def scale(out: Path) -> Rows:
    """The digits' network, which has 80 neurons, and larger ones. The time is the whole command's."""
    yield ["form", "synapses", "seconds", "MB", "mm2"]
    for (form, device), neurons in product(FORMS.items(), [80, 320, 1280]):
        run = out / f"digits-{form}-{neurons}"
        shape = ["--layers", neurons, "--epochs", int(neurons == 80), "--set", "train.search=false"]
        remembered(
            run.with_suffix(".json"), "train", archive("digits"), *SKY130, *device, *shape, "--out", run
        )
        found = measured("layout", run, "--out", out / "digits")
        yield [
            form,
            65 * neurons,
            f"{found['wall']:.1f}",
            round(found["megabytes"]),
            f"{found['area'] * 1e6:.1f}",
        ]


if __name__ == "__main__":
    run_stages(__doc__, "layout", trained, random_networks, scale)
