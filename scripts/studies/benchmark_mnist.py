"""The stage of benchmark.py that times an epoch of MNIST on the twin and in snnTorch, on two cores."""

import importlib
import re
import subprocess
import tomllib
from pathlib import Path

import numpy as np
from benchmark_twin import STEP, WINDOW
from common import MEMSPIKE, print_table, text, timed
from tasks import archive

BATCH = 128


def twin_epoch(run: Path) -> float:
    """The first, with its scoring of some test rows, on all 784 pixels. The twin is calibrated beforehand."""
    flags = ["--engine", "twin", "--jobs", "2", "--set", "train.search=false", "--force", "--out", str(run)]
    text("train", archive("mnist"), *flags, "--epochs", 0)
    command = [MEMSPIKE, "train", str(archive("mnist")), *flags, "--epochs", "1", "--progress"]
    progress = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    return float(re.findall(r"^epoch .* in (\S+) s\b", progress, flags=re.M)[0])


def snntorch_epoch(neurons: int, steps: int) -> float:
    """One layer of leaky neurons behind input spikes, with a bank for each label, by surrogate gradients."""
    # They have no types, and the checks do not install them.
    torch, snntorch = map(importlib.import_module, ["torch", "snntorch"])
    torch.set_num_threads(2)
    data = np.load(archive("mnist"))
    levels, labels = torch.tensor(data["x_train"]).flatten(1) / 255, torch.tensor(data["y_train"]).long()
    synapses, layer = torch.nn.Linear(levels.shape[1], neurons), snntorch.Leaky(beta=0.95)
    optimiser = torch.optim.Adam(synapses.parameters(), 1e-3)

    def learn() -> None:
        for batch in torch.randperm(len(levels)).split(BATCH):
            # Regular trains, as ours are. Random ones would take longer to draw than to learn from.
            rates, charge = levels[batch] / 12, torch.rand(len(batch), levels.shape[1])
            membrane, counts = layer.reset_mem(), 0
            for _ in range(steps):
                inputs = charge.add_(rates).floor()
                charge -= inputs
                spikes, membrane = layer(synapses(inputs), membrane)
                counts = counts + spikes
            optimiser.zero_grad()
            scores = torch.reshape(counts, (len(batch), 10, -1)).mean(2)
            torch.nn.functional.cross_entropy(scores, labels[batch]).backward()
            optimiser.step()

    return timed(learn)


def run(out: Path) -> None:
    ours, steps = twin_epoch(out / "mnist"), round(WINDOW / STEP)
    [neurons] = tomllib.loads((out / "mnist/config.toml").read_text())["train"]["layers"]
    theirs = snntorch_epoch(neurons, steps)
    header = [f"an epoch of MNIST, {neurons} neurons, {steps} steps", "s"]
    print_table(header, [["twin", f"{ours:.1f}"], ["snnTorch", f"{theirs:.1f}"]])
    print(f"The twin is {theirs / ours:.1f} times faster\n", flush=True)
