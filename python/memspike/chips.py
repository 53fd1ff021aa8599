"""A run on its way out: as a layout, as the pulses that write it, or as NIR."""

import csv
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _command
from ._command import File, Settings


@dataclass(frozen=True)
class Layout:
    """A chip that is drawn on sky130. A notebook shows it as a picture."""

    gds: Path
    width: float
    """In metres."""
    height: float
    """In metres."""
    fixed_weights: bool
    """Whether resistors stand in the memristors' places."""
    is_checked: bool
    """Whether magic and netgen ran. A layout that fails them raises `SimulationError`."""
    details: dict[str, Any] = field(repr=False)
    """The JSON of `memspike layout`, which names the other files."""

    def _repr_png_(self) -> bytes:
        return Path(self.details["picture"]).read_bytes()


def layout(
    run: File, out: File, *, check: bool = False, settings: Settings | None = None, **flags: object
) -> Layout:
    """Draws a run's chip into the folder `out`. The run must be on sky130."""
    details = _command.result("layout", [run], settings, out=Path(out).absolute(), check=check, **flags)
    size = details["width"], details["height"]
    return Layout(Path(details["gds"]), *size, details["fixed_weights"], "lvs" in details, details)


def program(run: File, *, settings: Settings | None = None, **flags: object) -> dict[str, NDArray[Any]]:
    """The plan that writes a run's weights through the chip's pins: an array for each column, in SI units."""
    header, *steps = csv.reader(_command.run("program", [run], settings, **flags).splitlines())
    columns = zip(*steps, strict=True)
    return {name.split()[0]: _typed(column) for name, column in zip(header, columns, strict=True)}


def _typed(cells: tuple[str, ...]) -> NDArray[Any]:
    for kind in (int, float):
        try:
            return np.array([kind(cell) for cell in cells])
        except ValueError:
            continue
    return np.array(cells)


def export(run: File, path: File) -> None:
    """Writes a run's network as NIR. `train(task, weights=path)` reads such a file."""
    _command.run("export", [run], None, output=path)
