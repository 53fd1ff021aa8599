"""Trains XOR by reward-modulated STDP through the stepwise interface, beside CSDP on the same seeds.

Both rules start from the same weights, see the same examples, and are scored alike. R-STDP has no error for
each layer. It has one reward for the whole network, and each synapse remembers the timing of its own spikes.
"""

import argparse
import json
import statistics
from typing import Literal

import memspike
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Engine = Literal["spice", "twin"]

FULL_SCALE_SPIKES = 10
# These were chosen on the twin, on seeds 101 to 108.
RATE = 0.1
TIME_CONSTANT = 100e-9
DEPRESSION = 0.2
# A silent neuron has no spike pairs, so it could never be rewarded into firing without this.
FLOOR = 0.15


def eligibility(pre: memspike.Activity, post: memspike.Activity) -> Floats:
    """By neuron and input: an input spike counts for each later output spike, and against an earlier one."""

    def window(before: Floats, after: Floats) -> float:
        gaps = after[:, None] - before[None, :]
        pairs = np.where(gaps > 0, 1.0, -DEPRESSION) * np.exp(-np.abs(gaps) / TIME_CONSTANT)
        return float(pairs.sum()) / FULL_SCALE_SPIKES

    return np.array([[window(before, after) for before in pre.spikes] for after in post.spikes])


def reward(example: memspike.Example, response: memspike.Response) -> float:
    """Firing is rewarded under the right label and punished under a wrong one, less what was expected."""
    return example.positive - response.layers[-1].probability


def train_by_reward(
    seed: int, engine: Engine, epochs: int, settings: memspike.Settings
) -> tuple[memspike.Evaluation, int]:
    """Gives the final score and the epochs that it took."""
    with memspike.Session("xor", engine=engine, seed=seed, settings=settings) as session:
        for epoch in range(epochs):
            worst = 0.0
            for example in session.examples(epoch):
                response = session.present(example)
                signal = reward(example, response)
                for index, (pre, post) in enumerate(
                    zip([response.inputs, *response.layers], response.layers, strict=False)
                ):
                    lift = FLOOR * pre.traces if signal > 0 else 0.0
                    session.pulse(index, RATE * signal * (eligibility(pre, post) + lift))
                worst = max(worst, *(abs(example.positive - layer.probability) for layer in response.layers))
            if worst < 0.2:
                return session.evaluate(), epoch + 1
        return session.evaluate(), epochs


def train_by_csdp(
    seed: int, engine: Engine, epochs: int, settings: memspike.Settings
) -> tuple[memspike.Evaluation, int]:
    run = memspike.train("xor", engine=engine, seed=seed, epochs=epochs, settings=settings)
    return run.evaluation, run.epochs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--engine", choices=["twin", "spice"], default="twin")
    parser.add_argument("--seeds", type=int, default=20, help="seeds 1 to this")
    parser.add_argument("--epochs", type=int, default=150, help="the most for each rule")
    rules = {"CSDP": train_by_csdp, "R-STDP": train_by_reward}
    parser.add_argument("--rules", nargs="+", choices=rules, default=list(rules))
    parser.add_argument("--set", nargs=2, action="append", default=[], metavar=("KEY", "VALUE"))
    args = parser.parse_args()
    conditions = (args.engine, args.epochs, dict(args.set))
    for name in args.rules:
        results = [rules[name](seed, *conditions) for seed in range(1, args.seeds + 1)]
        summary = {
            "rule": name,
            "engine": results[0][0].engine,
            "seeds": args.seeds,
            "all_rows_right": sum(score.accuracy == 1 for score, _ in results),
            "solved": sum(score.solved is True for score, _ in results),
            "median_mse": statistics.median(max(score.details["mse"]) for score, _ in results),
            "median_epochs": statistics.median(epochs for _, epochs in results),
        }
        print(json.dumps(summary))


if __name__ == "__main__":
    main()
