"""Netlists, schematics and the measurements of one block."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _command
from ._command import File, Floats, Settings

Block = Literal["memristor", "neuron", "trace", "synapse", "filter", "update"]


def netlist(
    block: Block | Literal["network", "chip"],
    *,
    dialect: Literal["ngspice", "ltspice"] = "ngspice",
    run: File | None = None,
    settings: Settings | None = None,
    **flags: object,
) -> str:
    """A self-contained deck. For a network or a chip, `run` gives the weights and `pattern` the inputs."""
    return _command.run("netlist", [block], settings, dialect=dialect, **{"from": run, **flags})


def schematic(
    block: Block | Literal["network", "chip"],
    path: File,
    *,
    run: File | None = None,
    settings: Settings | None = None,
    **flags: object,
) -> None:
    """Writes an LTspice `.asc` file or an `.svg` picture, with the files of its cells beside it."""
    _command.run("netlist", [block], settings, schematic=True, output=path, **{"from": run, **flags})


@dataclass(frozen=True)
class Measurement:
    """A block, measured in ngspice."""

    points: dict[str, NDArray[Any]]
    """A column for each quantity, such as `current`."""
    details: dict[str, Any] = field(repr=False)
    """The JSON of `memspike characterize`, which names the engine."""


@dataclass(frozen=True)
class RateCurve:
    """A neuron's firing against its input."""

    engine: str
    current: Floats
    """In amperes."""
    rate: Floats
    """In hertz."""
    count: NDArray[np.int64]
    """The spikes in one presentation."""
    spike_width: Floats
    """In seconds."""
    model_rate: Floats
    """The paper's equation, in hertz."""


def characterize(block: Block, *, settings: Settings | None = None, **flags: object) -> Measurement:
    """Measures one block in ngspice."""
    details = _command.result("characterize", [block], settings, **flags)
    points = details["points"]
    return Measurement({name: np.array([point[name] for point in points]) for name in points[0]}, details)


def characterize_neuron(
    currents: ArrayLike | None = None, *, settings: Settings | None = None, **flags: object
) -> RateCurve:
    """Measures the neuron in ngspice at each current, in amperes."""
    listed = None if currents is None else _command.floats(np.atleast_1d(currents), "currents", 1)
    measured = characterize("neuron", settings=settings, currents=listed, **flags)
    columns = [measured.points[name] for name in ("current", "rate", "count", "spike_width", "model_rate")]
    return RateCurve(measured.details["engine"], *columns)
