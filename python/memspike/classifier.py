"""A spiking network as a scikit-learn estimator."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from ._command import File, Settings
from .errors import InputError
from .training import Engine, evaluate, train

_STORED = ("config.toml", "task.json", "checkpoint.json")


class Classifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Trains by CSDP on every row that it is given, and predicts on the same engine.

    It scales the features itself. With no `seed` it takes the setting `train.seed`, so a fit always repeats.
    `options` holds any other flags of `memspike train`, such as `{"process": "sky130"}`.
    A fitted one has `classes_`, `weights_` and `mse_`, and can be pickled.
    """

    def __init__(
        self,
        *,
        engine: Engine = "spice",
        seed: int | None = None,
        epochs: int | None = None,
        layers: ArrayLike | None = None,
        jobs: int | None = None,
        settings: Settings | None = None,
        options: Settings | None = None,
    ) -> None:
        self.engine = engine
        self.seed = seed
        self.epochs = epochs
        self.layers = layers
        self.jobs = jobs
        self.settings = settings
        self.options = options

    def fit(self, X: ArrayLike, y: ArrayLike) -> "Classifier":
        """Trains from seeded random weights."""
        rows, labels = validate_data(self, X, y)
        check_classification_targets(labels)
        classes, numbers = np.unique(labels, return_inverse=True)
        if len(classes) < 2:
            raise InputError("y: it has only one class; give rows of two or more")
        options: dict[str, Any] = {"jobs": self.jobs, **(self.options or {})}
        run = train(
            (rows, numbers),
            engine=self.engine,
            seed=self.seed,
            epochs=self.epochs,
            layers=self.layers,
            settings={"train.test_fraction": 0, **(self.settings or {})},
            **options,
        )
        self.classes_: NDArray[Any] = classes
        self.weights_, self.mse_ = run.weights, run.mse
        self._files = {name: (run.folder / name).read_bytes() for name in _STORED}
        return self

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """The class with the highest read-out. A tie, which `evaluate` counts as wrong, goes to the first."""
        check_is_fitted(self)
        rows = validate_data(self, X, reset=False)
        with tempfile.TemporaryDirectory(prefix="memspike-") as folder:
            self.save(folder)
            scores = evaluate(folder, rows, engine=self.engine, jobs=self.jobs).scores
        chosen: NDArray[Any] = self.classes_[scores.argmax(axis=1)]
        return chosen

    def save(self, folder: File) -> None:
        """Writes a run folder for the command. Its labels are the indices into `classes_`."""
        check_is_fitted(self)
        Path(folder).mkdir(parents=True, exist_ok=True)
        if any(Path(folder).iterdir()):
            raise InputError(f"{folder}: it has files in it; choose an empty folder")
        for name, contents in self._files.items():
            Path(folder, name).write_bytes(contents)
