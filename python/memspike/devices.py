"""Fits of a memristor's law to measured loops."""

import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _command
from ._command import File
from .errors import InputError


@dataclass(frozen=True)
class Fit:
    """A law that was fitted to measured loops or pulse curves."""

    model: str
    parameters: dict[str, float]
    undetermined: list[str]
    """The parameters that the data does not pin down."""
    relative_error: float
    describes_the_data: bool
    """It can be false only with `accept=True`."""
    config: str = field(repr=False)
    """TOML to save, and to give to `train` as `config`."""
    details: dict[str, Any] = field(repr=False)
    """The JSON of `memspike fit`."""


def fit(
    *files: File,
    voltage: ArrayLike | None = None,
    current: ArrayLike | None = None,
    time: ArrayLike | None = None,
    model: str | None = None,
    **flags: object,
) -> Fit:
    """Fits instrument files, or arrays in volts, amperes and seconds.

    With no `model`, loops get the paper's law, and pulse curves alone the law that fits them best.
    A fit that does not describe the data raises `SimulationError`, unless `accept=True`.
    """
    given = {"time (s)": time, "voltage (V)": voltage, "current (A)": current}
    columns = {name: _command.floats(values, name, 1) for name, values in given.items() if values is not None}
    is_loop = (
        voltage is not None and current is not None and len({len(values) for values in columns.values()}) == 1
    )
    if columns if files else not is_loop:
        raise InputError("fit: give either files, or a voltage and a current of one length")
    with tempfile.TemporaryDirectory(prefix="memspike-") as folder:
        if columns:
            files = (Path(folder, "arrays.csv"),)
            np.savetxt(
                files[0],
                np.column_stack(list(columns.values())),
                delimiter=",",
                header=",".join(columns),
                comments="",
            )
        details = _command.result("fit", files, None, model=model, **flags)
    names = ("model", "parameters", "undetermined", "relative_error", "describes_the_data", "config")
    return Fit(**{name: details[name] for name in names}, details=details)
