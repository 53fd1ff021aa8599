"""The `memspike` command."""

import signal
import sys

from . import _native
from ._host import COMMAND


def main() -> int:
    """Runs the command line of this process."""
    # Python's own handler would wait until the command returned.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["memspike", *sys.argv[1:]], COMMAND)


if __name__ == "__main__":
    sys.exit(main())
