"""XOR accuracy against transistor mismatch in ngspice, with weights copied or trained in place."""

import csv
from pathlib import Path

from common import memspike, parser, print_table

LEVELS = [0, 10, 20, 30]
COLOURS = ["#0072b2", "#d55e00"]


def plot(studies: dict[str, Path]) -> str:
    """A dot for each chip, stacked where they tie, and a line through the means."""

    def x(level: float) -> float:
        return 130 + 17.5 * level

    def y(accuracy: float) -> float:
        return 330 - 260 * accuracy

    parts = ['<rect width="760" height="390" fill="white"/>']

    def label(at: float, height: float, words: str, extra: str = "") -> None:
        parts.append(f'<text x="{at:g}" y="{height:g}" text-anchor="middle" {extra}>{words}</text>')

    label(380, 24, "XOR accuracy against mismatch: one dot for each chip (engine: spice)", 'font-size="15"')
    label(400, 378, "Threshold spread of a minimum-size transistor (mV)")
    label(-200, 22, "Accuracy", 'transform="rotate(-90)"')
    for tick in (0, 0.25, 0.5, 0.75, 1):
        parts.append(f'<path d="M70 {y(tick):g}H730" stroke="#e0e0e0"/>')
        label(48, y(tick) + 4, f"{tick:g}")
    for level in LEVELS:
        label(x(level), 354, str(level))
    for side, (name, folder) in enumerate(studies.items()):
        with (folder / "results.csv").open() as file:
            rows = [
                (round(1e3 * float(r["variation.mismatch"])), float(r["accuracy"]))
                for r in csv.DictReader(file)
            ]
        means = []
        for level in LEVELS:
            scores = sorted(accuracy for at, accuracy in rows if at == level)
            means.append(f"{x(level):g},{y(sum(scores) / len(scores)):g}")
            for index, score in enumerate(scores):
                shift = (2 * side - 1) * (4 + 5.5 * scores[:index].count(score))
                parts.append(
                    f'<circle cx="{x(level) + shift:g}" cy="{y(score):g}" r="2.6" fill="{COLOURS[side]}"/>'
                )
        dashes = 'stroke-dasharray="6 5"' if side else ""
        parts.append(f'<polyline points="{" ".join(means)}" fill="none" stroke="{COLOURS[side]}" {dashes}/>')
        label(280 + 220 * side, 50, name, f'fill="{COLOURS[side]}"')
    font = 'font-family="sans-serif" font-size="13"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" width="760" height="390" {font}>'
    return "\n".join([head, *parts, "</svg>\n"])


def main() -> None:
    arguments = parser(__doc__, "variation")
    arguments.add_argument("run", type=Path, help="a solved XOR run")
    arguments.add_argument("--epochs", type=int, default=10, help="the most epochs of training in place")
    args = arguments.parse_args()
    grid = "variation.mismatch=" + ",".join(f"{level}m" for level in LEVELS)
    studies = {"copied": args.out / "copied", "trained in place": args.out / "retrained"}
    rows = []
    for (name, folder), flags in zip(studies.items(), ([10], [3, "--retrain", args.epochs]), strict=True):
        for group in memspike("vary", args.run, "--grid", grid, "--out", folder, "--samples", *flags)[
            "groups"
        ]:
            low, high = group["yield_interval"]
            passed = f"{group['yield']:.0%} ({low:.0%} to {high:.0%})"
            solved = f"{group['solved']} of {group['samples']}"
            rows.append([name, group["values"][0] + "V", f"{group['accuracy']:.1%}", passed, solved])
    print_table(["weights", "mismatch", "mean accuracy", "yield", "solved"], rows)
    (args.out / "mismatch.svg").write_text(plot(studies))


if __name__ == "__main__":
    main()
