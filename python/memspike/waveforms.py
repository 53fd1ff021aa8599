"""Raw files, and runs of your own decks."""

import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from . import _command, _native
from ._command import File
from .errors import InputError


def _canonical(name: str) -> str:
    name = name.strip().lower().replace(":", ".")
    if name.endswith(")") and name[:2] in ("v(", "i("):
        return name[2:-1] + ("#branch" if name[0] == "i" else "")
    return name


@dataclass(frozen=True)
class Plot:
    """One analysis, or one step of it. `plot["V(out)"]` finds a vector in any simulator's spelling."""

    name: str
    variables: dict[str, NDArray[Any]] = field(repr=False)
    """The axis comes first. An AC analysis has complex values."""
    incomplete: str | None
    """Why points are missing, if the file was cut or the run aborted."""

    def __getitem__(self, name: str) -> NDArray[Any]:
        for own, values in self.variables.items():
            if _canonical(own) == _canonical(name):
                return values
        raise InputError(
            f"there is no variable {name!r}; choose among {', '.join(list(self.variables)[:20])}"
        )


def read_raw(path: File) -> list[Plot]:
    """Every plot of a raw file from ngspice, LTspice, Xyce or QSPICE. Each `.step` is a plot of its own."""
    plots = []
    for name, vectors, starts, incomplete in _native.read_raw(Path(path)):
        whole = {
            own: real if imaginary is None else real + 1j * imaginary for own, real, imaginary in vectors
        }
        starts = starts or [0]
        for start, end in zip(starts, [*starts[1:], None], strict=True):
            variables = {own: values[start:end] for own, values in whole.items()}
            plots.append(Plot(name, variables, incomplete if end is None else None))
        _command.warn([f"{path}: {incomplete}"] if incomplete else [])
    return plots


@dataclass(frozen=True)
class Simulation:
    """What ngspice gave for a deck."""

    plots: list[Plot]
    details: dict[str, Any] = field(repr=False)
    """The JSON of `memspike run`, with the `steps` and the `measurements`."""


def simulate(deck: File, **flags: object) -> Simulation:
    """Runs the file of a netlist or of an LTspice schematic in ngspice."""
    with tempfile.TemporaryDirectory(prefix="memspike-") as folder:
        raw = Path(folder, "result.raw")
        details = _command.result("run", [deck], None, output=raw, **flags)
        return Simulation(read_raw(raw), details)
