"""The notebook, the example and the manual's Python all run."""

import json
import re
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


def compare(*flags):
    printed = subprocess.check_output([sys.executable, EXAMPLES / "reward_stdp.py", *flags], text=True)
    return [json.loads(line) for line in printed.splitlines()]


def test_the_notebook_plots_its_way_to_a_trained_network(tmp_path, monkeypatch):
    pdks = EXAMPLES.parents[1] / "target/pdk"
    has_sky130 = (pdks / "sky130").exists()
    monkeypatch.setenv("PDK_ROOT", str(pdks)) if has_sky130 else monkeypatch.delenv("PDK_ROOT", raising=False)
    notebook = nbformat.read(EXAMPLES / "tour.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 5 + has_sky130
    assert (tmp_path / "chip/chip.gds").exists() == has_sky130
    assert any("spice: solved True" in output.get("text", "") for output in outputs)


def test_reward_stdp_learns_beside_csdp_on_the_same_seeds():
    untrained, (csdp, stdp) = compare("--seeds=5", "--epochs=0")[1], compare("--seeds=5")
    assert (csdp["rule"], csdp["solved"], stdp["rule"]) == ("CSDP", 5, "R-STDP")
    assert stdp["all_rows_right"] > untrained["all_rows_right"]


def test_reward_stdp_runs_with_ngspice_in_the_loop():
    # This network starts by firing for every label, so one epoch of punishment must lower its error.
    settings = {"presentation.window": "300n", "train.first_mean": "0.6", "train.layers": "5"}
    short = ["--seeds=1", "--rules=R-STDP", *(word for pair in settings.items() for word in ("--set", *pair))]
    (before,), (after,) = (compare(*short, "--engine=spice", f"--epochs={epochs}") for epochs in (0, 1))
    (twin,) = compare(*short, "--epochs=1")
    assert after["engine"] == "spice"
    assert after["median_mse"] < 0.96 * before["median_mse"]
    assert after["median_mse"] != twin["median_mse"]
    assert after["median_mse"] == pytest.approx(twin["median_mse"], rel=0.1)


def test_the_manuals_python_runs(tmp_path):
    blocks = re.findall(
        r"```python\n(.*?)```", (EXAMPLES.parents[1] / "docs/python.md").read_text(), re.DOTALL
    )
    assert len(blocks) >= 3
    subprocess.run([sys.executable, "-c", "\n".join(blocks)], check=True, cwd=tmp_path)
