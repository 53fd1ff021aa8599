"""Training one step at a time, by a rule of your own."""

import json
import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _command, _native
from ._command import File, Floats, Settings
from .errors import InputError
from .training import Evaluation, Task, train

T = TypeVar("T")


@dataclass(frozen=True)
class Example:
    """A row of the task, shown with a label."""

    currents: Floats
    """Into each input, in amperes."""
    positive: bool
    """Whether the label is the row's own."""
    label: int | None = None
    """The index of that label. An ordinary network is shown none, and this is then the right answer."""


@dataclass(frozen=True)
class Activity:
    """What a group of neurons did in one presentation."""

    spikes: list[Floats]
    """For each neuron, the times at which its spikes rise, in seconds."""
    traces: Floats
    """Each neuron's trace capacitor at the end, from 0 to 1."""

    @property
    def counts(self) -> NDArray[np.int64]:
        """The number of each neuron's spikes."""
        return np.array([len(times) for times in self.spikes])


@dataclass(frozen=True)
class LayerActivity(Activity):
    """What a layer did, with its goodness neuron."""

    goodness_spikes: Floats
    probability: float
    """That the label is right: the goodness neuron's trace."""


@dataclass(frozen=True)
class Response:
    """What a network did in one presentation."""

    inputs: Activity
    layers: list[LayerActivity]
    energy: float
    """In joules."""


def _rises(trains: list[list[tuple[float, float]]]) -> list[Floats]:
    return [np.array([rise for rise, _ in train], dtype=np.float64) for train in trains]


class Session:
    """A network on an engine: present a pattern, read its spikes and traces, and pulse its memristors.

    It starts from the weights that `train` would start from with the same arguments, or else from those of
    `run`. ngspice lives in worker processes, which end with `close` or a `with` block.
    """

    def __init__(
        self,
        task: Task | None = None,
        *,
        run: File | None = None,
        engine: Literal["spice", "twin"] = "spice",
        jobs: int | None = None,
        settings: Settings | None = None,
        **flags: Any,
    ) -> None:
        if engine not in ("spice", "twin"):
            raise InputError(f"engine: {engine!r} takes no pulses from outside; use 'spice' or 'twin'")
        if jobs is not None and not 1 <= jobs <= 1024:
            raise InputError(f"jobs: {jobs} is out of range; give 1 to 1024")
        if task is not None and run is None:
            with warnings.catch_warnings():
                # That is no news of weights that are still random.
                warnings.filterwarnings("ignore", "diagnosis: ")
                run = train(task, engine=engine, epochs=0, jobs=jobs, settings=settings, **flags)
        elif run is None or task is not None or settings or flags:
            raise InputError("Session: give either a task with its settings, or a run alone")
        self.engine = engine
        self._native: _native.Session | None = _native.Session(
            Path(run), engine == "twin", jobs or os.cpu_count() or 1
        )
        self.classes, self.input_names = self._ask(lambda native: native.names())

    def _ask(self, question: Callable[[_native.Session], T]) -> T:
        native = self._native
        if native is None:
            raise InputError("Session: it is closed; start another")
        try:
            return question(native)
        finally:
            _command.warn(native.take_notes())

    def examples(self, epoch: int) -> list[Example]:
        """The examples that `train` shows in an epoch, counted from 0, in its order."""
        if not 0 <= epoch < 2**32:
            raise InputError(f"epoch: {epoch} is out of range; count from 0")
        return [
            Example(np.array(currents), positive, label)
            for currents, positive, label in self._ask(lambda native: native.examples(epoch))
        ]

    def present(self, pattern: Example | str | ArrayLike) -> Response:
        """Simulates an example, a pattern such as `"011"`, or a current for each input, at new phases."""
        if isinstance(pattern, str):
            currents = self._ask(lambda native: native.pattern(pattern))
        else:
            currents = _command.floats(
                pattern.currents if isinstance(pattern, Example) else pattern, "the pattern", 1
            ).tolist()
        return self._respond(lambda native: native.present(currents))

    def present_spikes(self, trains: Sequence[ArrayLike]) -> Response:
        """Simulates a spike train for each input, as rising times in seconds.

        Each input neuron fires about 20 ns after each of its times.
        """
        times = [
            _command.floats(train, "the spikes", 1).tolist() if np.size(train) else [] for train in trains
        ]
        return self._respond(lambda native: native.present_spikes(times))

    def _respond(self, question: Callable[[_native.Session], Any]) -> Response:
        (spikes, traces), layers, energy = self._ask(question)
        return Response(
            Activity(_rises(spikes), np.array(traces)),
            [
                LayerActivity(_rises(own[0]), np.array(own[1]), _rises(good[0])[0], good[1][0])
                for own, good in layers
            ],
            energy,
        )

    def pulse(self, layer: int, changes: ArrayLike) -> dict[str, float]:
        """Gives a layer, counted from 0, the programming pulses for these changes, shaped as its weights.

        The device's law decides what they do. Gives the number of `pulses`, how many were `too_short` or
        `too_long`, and their `seconds` and `joules`.
        """
        if layer < 0:
            raise InputError(f"layer: {layer} is out of range; count from 0")
        rows = _command.floats(changes, "the changes", 2).tolist()
        tally: dict[str, float] = json.loads(self._ask(lambda native: native.pulse(layer, rows)))
        return tally

    @property
    def states(self) -> list[Floats]:
        """For each layer, by neuron and input, a copy of the excitatory and the inhibitory state."""
        return [np.array(layer) for layer in self._ask(lambda native: native.states())]

    @property
    def weights(self) -> list[Floats]:
        """For each layer, by neuron and input, the first state less the second."""
        return [layer[..., 0] - layer[..., 1] for layer in self.states]

    def evaluate(self) -> Evaluation:
        """Scores the frozen weights as `train` does at its end."""
        return Evaluation._of(json.loads(self._ask(lambda native: native.evaluate())))

    def save_weights(self, path: File) -> None:
        """Writes the table that `--weights` takes."""
        Path(path).write_text(self._ask(lambda native: native.weights_csv()), encoding="utf-8")

    def close(self) -> None:
        """Ends the workers."""
        self._native = None

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
