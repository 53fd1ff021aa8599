"""The notebook, the example and the manual's Python all run."""

import json
import re
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


def compare(*flags):
    printed = subprocess.check_output([sys.executable, EXAMPLES / "reward_stdp.py", *flags], text=True)
    return [json.loads(line) for line in printed.splitlines()]


def test_the_notebook_plots_its_way_to_a_trained_network(tmp_path):
    notebook = nbformat.read(EXAMPLES / "tour.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 4
    assert any("spice: solved True" in output.get("text", "") for output in outputs)


def test_reward_stdp_learns_beside_csdp_on_the_same_seeds():
    untrained, (csdp, stdp) = compare("--seeds=5", "--epochs=0")[1], compare("--seeds=5")
    assert (csdp["rule"], csdp["solved"], stdp["rule"]) == ("CSDP", 5, "R-STDP")
    assert stdp["all_rows_right"] > untrained["all_rows_right"]


def test_reward_stdp_runs_with_ngspice_in_the_loop():
    short = ["--seeds=1", "--epochs=1", "--set", "presentation.window", "100n"]
    (result,) = compare(*short, "--engine=spice", "--rules=R-STDP")
    assert result["engine"] == "spice"


def test_the_manuals_python_runs(tmp_path):
    blocks = re.findall(
        r"```python\n(.*?)```", (EXAMPLES.parents[1] / "docs/python.md").read_text(), re.DOTALL
    )
    assert len(blocks) >= 3
    subprocess.run([sys.executable, "-c", "\n".join(blocks)], check=True, cwd=tmp_path)
