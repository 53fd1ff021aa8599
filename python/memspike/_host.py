"""Starts the compiled half in other processes: as the command, or as a worker that holds ngspice."""

import sys
from pathlib import Path

from . import _native

# With -S and a script of its own, neither NumPy nor the user's own modules are loaded.
_CHILD = [sys.executable, "-S", str(Path(__file__).with_name("_child.py"))]
COMMAND: list[str] = [*_CHILD, "command"]

_native.start_workers_with([*_CHILD, "worker"])
