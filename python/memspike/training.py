"""Training, and the scoring of a run."""

import json
import os
import tempfile
import weakref
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _command
from ._command import File, Floats, Settings
from .errors import InputError

Task = File | tuple[ArrayLike, ArrayLike]
"""A name such as `xor`, a file, or rows of features with a whole-number label for each."""
Engine = Literal["spice", "twin", "onchip"]


@dataclass(frozen=True)
class Evaluation:
    """How frozen weights do on some rows."""

    engine: str
    accuracy: float | None
    """A tie counts as wrong. `None` if the rows have no labels."""
    solved: bool | None
    """`None` unless the rows are a whole truth table."""
    classes: list[str]
    predictions: NDArray[np.int64] = field(repr=False)
    """Each row's index into `classes`, or -1 for a tie."""
    scores: Floats = field(repr=False)
    """The read-out, by row and class. The highest is chosen."""
    probabilities: Floats = field(repr=False)
    """That the label is right, by row, class and layer. They need not add up to 1."""
    confusion: NDArray[np.int64] = field(repr=False)
    """By true class and chosen class. The last column counts ties."""
    energy_per_inference: float
    """In joules."""
    details: dict[str, Any] = field(repr=False)
    """The JSON of `memspike eval`."""

    @classmethod
    def _of(cls, details: dict[str, Any]) -> "Evaluation":
        # A chip's pins show no pattern's score.
        shape = (len(details["predictions"]), len(details["classes"]) if details["patterns"] else 0)
        layers = len(details["patterns"][0]["p"]) if details["patterns"] else 0
        return cls(
            **{
                name: details[name]
                for name in ("engine", "accuracy", "solved", "classes", "energy_per_inference")
            },
            predictions=np.array([-1 if chosen is None else chosen for chosen in details["predictions"]]),
            scores=np.array([pattern["score"] for pattern in details["patterns"]]).reshape(shape),
            probabilities=np.array([pattern["p"] for pattern in details["patterns"]]).reshape(*shape, layers),
            confusion=np.array(details["confusion"]),
            details=details,
        )


@dataclass(frozen=True)
class Run:
    """A trained network. It stands for its folder wherever a path is taken."""

    folder: Path
    """Unless `out` named it, it is removed with this object."""
    engine: str
    solved: bool | None
    accuracy: float | None
    """On the held-out rows of a data set."""
    epochs: int
    mse: Floats = field(repr=False)
    """The error while learning, by epoch and layer, with any epochs of a warm start first."""
    weights: list[Floats] = field(repr=False)
    """For each layer, by neuron and input, from -1 to 1."""
    evaluation: Evaluation = field(repr=False)
    details: dict[str, Any] = field(repr=False)
    """The JSON of `memspike train`."""
    _scratch: object = field(repr=False, compare=False)

    def __fspath__(self) -> str:
        return str(self.folder)


def _as_file(rows: File | ArrayLike, labels: ArrayLike | None, folder: str) -> File:
    if isinstance(rows, str | os.PathLike):
        if labels is not None:
            raise InputError("labels: a file has its own; leave them out")
        return rows
    path, features = Path(folder, "arrays.npz"), _command.floats(rows, "the rows", 2)
    if labels is None:
        np.savez(path, x=features)
    else:
        np.savez(path, x=features, y=_command.floats(labels, "the labels", 1))
    return path


def train(
    task: Task,
    *,
    engine: Engine | None = None,
    seed: int | None = None,
    epochs: int | None = None,
    layers: ArrayLike | None = None,
    out: File | None = None,
    settings: Settings | None = None,
    **flags: object,
) -> Run:
    """Trains a network, in ngspice unless `engine` says otherwise. `progress=True` prints each epoch."""
    scratch = tempfile.TemporaryDirectory(prefix="memspike-")
    try:
        folder = Path(scratch.name, "run") if out is None else Path(out).absolute()
        source = _as_file(*task, scratch.name) if isinstance(task, tuple) else task
        details = _command.result(
            "train",
            [source],
            settings,
            engine=engine,
            seed=seed,
            epochs=epochs,
            layers=layers,
            out=folder,
            **flags,
        )
    except BaseException:
        scratch.cleanup()
        raise
    checkpoint, evaluation = (
        json.loads((folder / f"{name}.json").read_bytes()) for name in ("checkpoint", "evaluation")
    )
    states = [np.array(layer) for layer in checkpoint["network"]]
    return Run(
        folder,
        **{name: details[name] for name in ("engine", "solved", "accuracy", "epochs")},
        mse=np.array([record["mse"] for record in checkpoint["history"]]).reshape(-1, len(evaluation["mse"])),
        weights=[layer[..., 0] - layer[..., 1] for layer in states],
        evaluation=Evaluation._of(evaluation),
        details=details,
        _scratch=_Scratch(scratch),
    )


class _Scratch:
    """Removes a folder when it is dropped, without the warning that the standard one gives."""

    def __init__(self, folder: tempfile.TemporaryDirectory[str]) -> None:
        weakref.finalize(self, folder.cleanup)


def evaluate(
    run: File,
    rows: File | ArrayLike | None = None,
    labels: ArrayLike | None = None,
    *,
    engine: Engine | Literal["whole", "chip", "extracted"] = "spice",
    settings: Settings | None = None,
    **flags: object,
) -> Evaluation:
    """Scores a run or its folder, on its own rows or on a file or an array of new ones."""
    if rows is None and labels is not None:
        raise InputError("labels: they have no rows; give both, or neither")
    with tempfile.TemporaryDirectory(prefix="memspike-") as folder:
        data = None if rows is None else _as_file(rows, labels, folder)
        return Evaluation._of(
            _command.result("eval", [run], settings, engine=engine, **{"data": data, **flags})
        )
