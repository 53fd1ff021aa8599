"""A script that loads only the compiled half. Its first argument is `command` or `worker`."""

import importlib
import signal
import sys

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The script's folder is on the path, unless PYTHONSAFEPATH keeps it off.
    sys.path.append(__file__.removesuffix("_child.py"))
    native = importlib.import_module("_native")
    if sys.argv[1] == "worker":
        native.serve()
    script = [sys.executable, "-S", __file__]
    native.start_workers_with([*script, "worker"])
    sys.exit(native.main(["memspike", *sys.argv[2:]], [*script, "command"]))
