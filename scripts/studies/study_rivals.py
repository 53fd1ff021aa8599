"""CSDP against its rivals on the twin, with the ideal update. docs/rivals.md gives the method.

Needs `pip install numpy scikit-learn matplotlib`.
"""

from pathlib import Path
from statistics import mean

import matplotlib.pyplot as plt
from common import Json, Rows, remembered, run_stages
from tasks import archive

RULES = ["sign-min", "stdp", "dfa", "surrogate"]
# Each with its flags. All rules get the same epochs.
TASKS: dict[str, list[object]] = {
    "xor": [],
    "digits": ["--epochs", 20],
    "yin-yang": ["--epochs", 8],
    "mnist-small": ["--epochs", 4, "--set", "train.pool=2"],
}
CHIPS = {
    "nominal": [],
    "30 mV mismatch": ["--mismatch", "30m"],
    "32 levels": ["--set", "programming.levels=32"],
}
TWIN = ["--engine", "twin"]


def source(task: str) -> Path | str:
    return task if task == "xor" else archive(task)


def tuned(out: Path, task: str, rule: str) -> Path:
    """The config that the search finds on the training rows, with a seed that is not reported."""
    run = out / f"{task}-{rule}"
    flags = [*TWIN, *TASKS[task], "--set", f"train.rule={rule}", "--seed", 1001, "--force"]
    remembered(run.with_suffix(".json"), "train", source(task), *flags, "--out", run)
    return run / "config.toml"


def compared(out: Path, task: str, chip: str) -> list[Json]:
    """A group of five seeds for each rule."""
    presets = ",".join(str(tuned(out, task, rule)) for rule in RULES)
    study = out / f"{task}-{chip.split()[-1]}"
    flags = [*TWIN, *CHIPS[chip], "--grid", f"preset={presets}", "--out", study]
    groups: list[Json] = remembered(study.with_suffix(".json"), "sweep", source(task), *flags)["groups"]
    return groups


def score(group: Json) -> str:
    return f"{100 * group['accuracy']:.1f} ± {100 * group['accuracy_spread']:.1f}"


def table(out: Path) -> Rows:
    yield ["task", "rule", *CHIPS, "examples", "pulses", "programming, J", "inference, J", "area, mm2"]
    for task in TASKS:
        for rule, *groups in zip(RULES, *(compared(out, task, chip) for chip in CHIPS), strict=True):
            effort = [groups[0]["effort"][key] for key in ("examples", "pulses", "programming_energy")]
            costs = [*effort, groups[0]["energy_per_inference"], 1e6 * groups[0]["area"]]
            yield [task, rule, *map(score, groups), *(f"{cost:.3g}" for cost in costs)]


def figure(out: Path) -> Rows:
    yield ["file"]
    plt.rcParams.update({"font.size": 8, "svg.fonttype": "none", "svg.hashsalt": "rivals"})
    page, panels = plt.subplots(2, 2, figsize=(4.6, 4.2), sharex=True, layout="constrained")
    for panel, task in zip(panels.flat, TASKS, strict=True):
        for place, (chip, colour) in enumerate(zip(CHIPS, ["#0072b2", "#d55e00", "#009e73"], strict=True)):
            groups = compared(out, task, chip)
            means, spreads = (
                [100 * group[key] for group in groups] for key in ("accuracy", "accuracy_spread")
            )
            places = [rule + 0.2 * (place - 1) for rule in range(len(RULES))]
            panel.errorbar(places, means, spreads, fmt="o", markersize=3, color=colour, label=chip)
        panel.set(title=task, ylabel="Accuracy ± SD (%)")
        panel.set_ylim(top=min(panel.get_ylim()[1], 100.5))
        panel.set_xticks(range(len(RULES)), RULES, rotation=30)
    page.legend(
        *panels.flat[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    page.suptitle("Four rules, five seeds (engine: twin)")
    page.savefig(out / "rivals.svg", metadata={"Date": None, "Creator": None, "Type": None, "Format": None})
    yield [out / "rivals.svg"]


def untuned(out: Path) -> Rows:
    yield ["rule", "the digits, with no search"]
    flags = [
        *TWIN,
        "--set",
        "train.search=false",
        "--grid",
        f"train.rule={','.join(RULES)}",
        "--out",
        out / "untuned",
    ]
    groups = remembered(out / "untuned.json", "sweep", archive("digits"), *flags)["groups"]
    for rule, group in zip(RULES, groups, strict=True):
        yield [rule, score(group)]


def depth(out: Path) -> Rows:
    """CSDP on the whole of MNIST, with about 31,500 synapses. The search sets all but the layers."""
    yield ["layers", "seed 1", "seed 2"]
    for layers in ["160", "140,28"]:
        flags = [
            *TWIN,
            "--layers",
            layers,
            "--set",
            "train.pool=2",
            "--epochs",
            4,
            "--force",
            "--out",
            out / "depth",
        ]
        runs = [
            remembered(out / f"depth-{layers}-{seed}.json", "train", archive("mnist"), *flags, "--seed", seed)
            for seed in (1, 2)
        ]
        yield [layers, *(f"{run['accuracy']:.1%}" for run in runs)]


def timing(out: Path) -> Rows:
    yield ["data", "rule", "accuracy"]
    for task, rule in [("bursts", "stdp"), ("bursts-shuffled", "stdp")]:
        flags = [*TWIN, "--play", "spikes", "--set", f"train.rule={rule}", "--set", "train.search=false"]
        groups = remembered(out / f"{task}.json", "sweep", archive(task), *flags, "--out", out / task)[
            "groups"
        ]
        yield [task, rule, score(groups[0])]
    on_engine = {
        engine: remembered(
            out / f"bursts-{engine}.json", "eval", out / "bursts/runs/0", "--engine", engine, "--rows", 6
        )
        for engine in ("twin", "spice")
    }
    same = [a == b for a, b in zip(*(found["predictions"] for found in on_engine.values()), strict=True)]
    yield ["six rows in ngspice", "the twin's answer", f"{mean(same):.0%}"]


def in_the_loop(out: Path) -> Rows:
    yield ["rule", "AND solved in ngspice", "epochs"]
    for rule, layers in zip(RULES[1:], ["4", "4,2", "4,2"], strict=True):
        flags = ["--set", f"train.rule={rule}", "--layers", layers, "--force", "--out", out / f"and-{rule}"]
        run = remembered(out / f"and-{rule}.json", "train", "and", *flags)
        yield [rule, run["solved"], run["epochs"]]


if __name__ == "__main__":
    run_stages(__doc__, "rivals", table, figure, untuned, depth, timing, in_the_loop)
