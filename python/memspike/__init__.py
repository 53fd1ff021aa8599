"""Design memristor spiking hardware, and train it at transistor level.

Values are in SI units. Keyword arguments that a function does not list are the command's flags, so
`model_card="my.lib"` is `--model-card my.lib`, and `settings={"neuron.c_m": "150f"}` is `--set`.
"""

from typing import TYPE_CHECKING

from ._command import Settings, command
from ._native import VERSION
from .chips import Layout, export, layout, program
from .circuits import Measurement, RateCurve, characterize, characterize_neuron, netlist, schematic
from .devices import Fit, fit
from .errors import Error, InputError, Note, SimulationError
from .stepwise import Activity, Example, LayerActivity, Response, Session
from .training import Evaluation, Run, evaluate, train
from .waveforms import Plot, Simulation, read_raw, simulate

if TYPE_CHECKING:
    from .classifier import Classifier

__version__: str = VERSION
__all__ = [
    "Activity", "Classifier", "Error", "Evaluation", "Example", "Fit", "InputError", "LayerActivity",
    "Layout", "Measurement", "Note", "Plot", "RateCurve", "Response", "Run", "Session", "Settings",
    "Simulation", "SimulationError", "characterize", "characterize_neuron", "command", "evaluate", "export",
    "fit", "layout", "netlist", "program", "read_raw", "schematic", "simulate", "train",
]  # fmt: skip


def __getattr__(name: str) -> object:
    # scikit-learn takes a second to import, which the command should not wait for.
    if name == "Classifier":
        from .classifier import Classifier

        return Classifier
    raise AttributeError(f"module 'memspike' has no attribute {name!r}")
