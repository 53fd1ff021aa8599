"""Runs the command in a child process, where Ctrl-C can end it and no crash can reach the interpreter."""

import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._host import COMMAND
from .errors import InputError, Note, SimulationError

File = str | os.PathLike[str]
Floats = NDArray[np.float64]
Settings = Mapping[str, object]

# These flags are given once for each value. The others take a list between commas.
_REPEATED = {"config", "ignore", "categorical", "model_card", "var", "grid", "sbatch"}


def as_text(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, list | tuple | range | np.ndarray):
        return ",".join(as_text(item) for item in value)
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def flags(settings: Settings | None, options: Mapping[str, object]) -> list[str]:
    words = [f"--set={key}={as_text(value)}" for key, value in (settings or {}).items()]
    for name, value in options.items():
        flag = "--" + name.rstrip("_").replace("_", "-")
        if isinstance(value, bool | np.bool_):
            words += [flag] if value else []
        elif name in _REPEATED and isinstance(value, list | tuple):
            words += [f"{flag}={as_text(item)}" for item in value]
        elif value is not None:
            words.append(f"{flag}={as_text(value)}")
    return words


def warn(notes: Iterable[str]) -> None:
    """Points each warning at the caller's own line."""
    level, frame = 1, sys._getframe()
    while frame.f_back and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        level, frame = level + 1, frame.f_back
    for note in notes:
        warnings.warn(note, Note, stacklevel=level)


def run(command: str, arguments: Iterable[File], settings: Settings | None, **options: object) -> str:
    """Gives what the command printed. Its notes become warnings, and its progress is passed on."""
    line = [*COMMAND, "--events", command, *flags(settings, options), "--", *map(as_text, arguments)]
    code, printed, events = _communicate(line)
    warn(events["note"])
    if code == 0:
        return printed
    error = (
        "\n".join(events["error"]) or f"memspike ended with code {code}: {''.join(events['other'])}".strip()
    )
    raise InputError(error) if code == 2 else SimulationError(error)


def _communicate(line: list[str]) -> tuple[int, str, dict[str, list[str]]]:
    """Gives the exit code, the standard output, and the texts of each kind of event."""
    events: dict[str, list[str]] = defaultdict(list)
    with tempfile.TemporaryFile("w+", encoding="utf-8") as printed:
        with subprocess.Popen(
            line, stdin=subprocess.DEVNULL, stdout=printed, stderr=subprocess.PIPE
        ) as child:
            try:
                for kind, text in map(_event, child.stderr or ()):
                    events[kind].append(text)
                    if kind in ("progress", "read"):
                        print(text, file=sys.stderr)
                child.wait()
            except BaseException:
                child.kill()
                raise
        printed.seek(0)
        return child.returncode, printed.read(), events


def _event(line: bytes) -> tuple[str, str]:
    """A crash may print anything."""
    try:
        event = json.loads(line)
        return event["event"], event["text"]
    except (ValueError, TypeError, KeyError):
        return "other", line.decode(errors="replace")


def result(
    command: str, arguments: Iterable[File], settings: Settings | None, **options: object
) -> dict[str, Any]:
    """Gives the command's JSON."""
    details: dict[str, Any] = json.loads(run(command, arguments, settings, json=True, **options))
    return details


def command(name: str, *arguments: File, settings: Settings | None = None, **flags: object) -> dict[str, Any]:
    """Runs any command that has `--json`, such as `sweep`, `vary`, `corners` or `tune`, and gives that JSON.

    A flag that is a word of Python's takes an underscore, as in `from_`.
    """
    return result(name, arguments, settings, **flags)


def floats(values: ArrayLike, name: str, dimensions: int) -> Floats:
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as cause:
        raise InputError(f"{name}: {cause}; give an array of numbers") from None
    if array.ndim != dimensions:
        raise InputError(f"{name}: its shape is {array.shape}; give an array of {dimensions} dimensions")
    return array
