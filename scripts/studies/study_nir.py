"""Trains the digits in snnTorch, maps that network onto the circuit, and sends a run back through `nir`.

Needs `pip install snntorch nir nirtorch scikit-learn`. `fixture` writes the network that the tests read.
"""

import importlib
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np
from common import Rows, memspike, run_stages, text
from tasks import Array, archive

# They have no types, and the checks do not install them.
torch, snntorch, nir = map(importlib.import_module, ["torch", "snntorch", "nir"])
STEPS = 25


def counts(network: Any, rows: Any) -> Any:
    importlib.import_module("snntorch.utils").reset(network)
    return sum(network(rows)[0] for _ in range(STEPS))


def trained(path: Path, rows: Array, labels: Array, hidden: int, seed: int) -> Any:
    """A network with one hidden layer, which is also written to `path`."""
    torch.manual_seed(seed)
    classes = len(set(labels))

    def neurons(count: int, *, output: bool) -> Any:
        beta, threshold = torch.full((count,), 0.9), torch.ones(count)
        return snntorch.Leaky(beta=beta, threshold=threshold, init_hidden=True, output=output)

    network = torch.nn.Sequential(
        torch.nn.Linear(rows.shape[1], hidden),
        neurons(hidden, output=False),
        torch.nn.Linear(hidden, classes),
        neurons(classes, output=True),
    )
    inputs, targets = torch.tensor(rows, dtype=torch.float32), torch.tensor(labels)
    optimiser = torch.optim.Adam(network.parameters(), 5e-3)
    for _ in range(25):
        for batch in torch.randperm(len(rows)).split(64):
            optimiser.zero_grad()
            torch.nn.functional.cross_entropy(counts(network, inputs[batch]) / 2, targets[batch]).backward()
            optimiser.step()
    importlib.import_module("snntorch.utils").reset(network)
    nir.write(path, importlib.import_module("snntorch.export_nir").export_to_nir(network, inputs[0]))
    return network


def digits(out: Path) -> Rows:
    yield ["seed", "snnTorch", "twin", "after 5 more epochs", "exported and read back"]
    data, scores = np.load(archive("digits")), []
    train = ["train", archive("digits"), "--engine", "twin", "--force"]
    for seed in range(1, 6):
        source, run, back = out / f"{seed}.nir", out / str(seed), out / f"{seed}-back.nir"
        network = trained(source, data["x_train"] / 16, data["y_train"], 48, seed)
        chosen = counts(network, torch.tensor(data["x_test"] / 16, dtype=torch.float32)).argmax(1).numpy()
        mapped = memspike(*train, "--weights", source, "--epochs", 0, "--out", run)
        further = memspike(*train, "--weights", source, "--epochs", 5, "--out", out / "further")
        text("export", run, "-o", back)
        nir.write(back, nir.read(back))
        again = memspike(*train, "--weights", back, "--epochs", 0, "--out", out / "again")
        own = float(np.mean(chosen == data["y_test"]))
        scores.append([own, *(result["accuracy"] for result in (mapped, further, again))])
        yield [seed, *(f"{score:.1%}" for score in scores[-1])]
    yield ["mean", *(f"{mean(column):.1%}" for column in zip(*scores, strict=True))]


def neurons(out: Path) -> Rows:
    yield ["40 neurons of the first network, in ngspice"]
    yield [text("calibrate", "--from", out / "1", "--neurons", 40)]


def fixture(out: Path) -> Rows:
    yield ["file"]
    points = np.random.default_rng(1).uniform(-2, 2, (1000, 2))
    trained(out / "snntorch_disc.nir", points, (np.hypot(*points.T) > 1.5).astype(int), 12, 1)
    yield [out / "snntorch_disc.nir"]


if __name__ == "__main__":
    run_stages(__doc__, "nir", digits, neurons, fixture)
