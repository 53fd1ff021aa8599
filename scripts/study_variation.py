"""XOR against transistor mismatch in ngspice: weights copied or trained in place, on two sizings."""

import csv
from pathlib import Path

from common import ROOT, memspike, parser, print_table

MILLIVOLTS = [0, 10, 20, 30]
SIZINGS = {"Default cells": [], "matched.toml": ["--config", str(ROOT / "netlists/matched.toml")]}
COLOURS = {"copied": "#0072b2", "trained in place": "#d55e00"}
# Each row of panels: the column of results.csv, its axis title and its top tick.
MEASURES = [("accuracy", "Accuracy", 1.0), ("mse", "Worst layer's MSE", 0.5)]
WIDTH, HEIGHT, PANEL_WIDTH, PANEL_HEIGHT = 900, 560, 390, 190


def label(x: float, y: float, words: str, extra: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="middle" {extra}>{words}</text>'


def panel(left: int, top: int, column: str, most: float, studies: dict[str, Path]) -> list[str]:
    """A dot for each chip, side by side, and a line through the means."""

    def x(millivolts: float) -> float:
        return left + 58 + 10 * millivolts

    def y(value: float) -> float:
        return top + PANEL_HEIGHT * (1 - value / most)

    parts = [label(x(level), top + PANEL_HEIGHT + 20, str(level)) for level in MILLIVOLTS]
    for tick in (most * step / 5 for step in range(6)):
        parts.append(f'<path d="M{left} {y(tick):g}h{PANEL_WIDTH}" stroke="#e0e0e0"/>')
        parts.append(label(left - 16, y(tick) + 4, f"{tick:g}"))
    for side, (name, folder) in zip((-1, 1), studies.items(), strict=True):
        with (folder / "results.csv").open() as file:
            rows = [
                (round(1e3 * float(r["variation.mismatch"])), float(r[column])) for r in csv.DictReader(file)
            ]
        means = []
        for level in MILLIVOLTS:
            values = [value for at, value in rows if at == level]
            means.append(f"{x(level):g},{y(sum(values) / len(values)):g}")
            for chip, value in enumerate(values):
                centre = f'cx="{x(level) + side * (4 + 5 * chip):g}" cy="{y(value):g}"'
                parts.append(f'<circle {centre} r="2.4" fill="{COLOURS[name]}"/>')
        dashes = 'stroke-dasharray="6 5"' if side > 0 else ""
        parts.append(f'<polyline points="{" ".join(means)}" fill="none" stroke="{COLOURS[name]}" {dashes}/>')
    return parts


def plot(studies: dict[str, dict[str, Path]]) -> str:
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}"',
        f'font-family="sans-serif" font-size="13"><rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>',
        label(WIDTH / 2, 22, "XOR against mismatch: a dot for each chip (engine: spice)", 'font-size="15"'),
        label(WIDTH / 2, HEIGHT - 10, "Threshold spread of a minimum-size transistor (mV)"),
    ]
    for index, (name, colour) in enumerate(COLOURS.items()):
        parts.append(label(WIDTH / 2 - 60 + 110 * index, 44, name, f'fill="{colour}"'))
    for across, (sizing, folders) in enumerate(studies.items()):
        left = 60 + (PANEL_WIDTH + 50) * across
        parts.append(label(left + PANEL_WIDTH / 2, 66, sizing, 'font-weight="bold"'))
        for down, (column, title, most) in enumerate(MEASURES):
            top = 82 + (PANEL_HEIGHT + 45) * down
            parts += panel(left, top, column, most, folders)
            if across == 0:
                parts.append(label(-top - PANEL_HEIGHT / 2, 18, title, 'transform="rotate(-90)"'))
    return "\n".join([*parts, "</svg>\n"])


def main() -> None:
    arguments = parser(__doc__, "variation")
    arguments.add_argument("run", type=Path, help="a solved run of `train xor --config paper`")
    arguments.add_argument("--epochs", type=int, default=30, help="the most epochs of training in place")
    args = arguments.parse_args()
    grid = "variation.mismatch=" + ",".join(f"{level}m" for level in MILLIVOLTS)
    chips = {"copied": [10], "trained in place": [3, "--retrain", args.epochs]}
    studies, rows = {}, []
    for sizing, config in SIZINGS.items():
        studies[sizing] = {name: args.out / f"{sizing} {name}".replace(" ", "-").lower() for name in chips}
        for name, folder in studies[sizing].items():
            result = memspike(
                "vary", args.run, *config, "--grid", grid, "--out", folder, "--samples", *chips[name]
            )
            cells = [f"{g['accuracy']:.1%}; {g['solved']} of {g['samples']}" for g in result["groups"]]
            rows.append([sizing, name, *cells])
    print_table(["cells", "weights", *(f"{level} mV: accuracy; solved" for level in MILLIVOLTS)], rows)
    (args.out / "mismatch.svg").write_text(plot(studies))


if __name__ == "__main__":
    main()
