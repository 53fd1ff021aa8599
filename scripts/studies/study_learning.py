"""Runs the shipped self-training deck in plain ngspice, and scores its weights before and after."""

import shutil
from pathlib import Path

from common import ROOT, memspike, ngspice, parser, print_table, read_raw, text

NEURONS, INPUTS = 3, 4


def score(out: Path, plot: dict[str, list[float]], moment: int) -> list[object]:
    rows = ["layer,neuron,input,weight"]
    for neuron in range(NEURONS):
        for source in range(INPUTS):
            exc, inh = (plot[f"v(n1_{neuron}_w{source}_{device})"][moment] for device in ("exc", "inh"))
            rows.append(f"1,{neuron},{source},{exc - inh}")
    (out / "weights.csv").write_text("\n".join(rows) + "\n")
    flags = ["--weights", out / "weights.csv", "--epochs", 0, "--engine", "twin", "--force"]
    flags += ["--config", ROOT / "netlists/learning.toml"]
    text("train", ROOT / "netlists/not.csv", "--out", out / "scored", *flags)
    result = memspike("eval", out / "scored", "--engine", "whole")
    spikes = ", ".join(f"{p['bits']}: {p['goodness_spikes'][0]}" for p in result["patterns"])
    return [f"{result['patterns_right']} of 4", f"{result['mse'][0]:.3f}", spikes]


def main() -> None:
    out = parser(__doc__, "learning").parse_args().out
    out.mkdir(parents=True, exist_ok=True)
    raw = out / "learning.raw"
    plot = (
        read_raw(raw)
        if raw.exists()
        else ngspice(Path(shutil.copy(ROOT / "netlists/ngspice/learning.cir", out)))
    )
    assert memspike("raw", raw)["plots"][0]["complete"], f"{raw} is from an aborted run; remove it"
    rows = ([name, *score(out, plot, moment)] for name, moment in [("before", 0), ("after", -1)])
    print_table(["weights", "patterns right (whole)", "MSE", "goodness spikes"], rows)
    states = [f"--var=n1_{neuron}_w{source}_exc" for neuron in range(NEURONS) for source in range(INPUTS)]
    text("raw", raw, "--plot", out / "states.svg", "--overlay", *states)


if __name__ == "__main__":
    main()
