"""What the package raises, with the command's own messages."""


class Error(Exception):
    """The base of memspike's exceptions."""


class InputError(Error, ValueError):
    """An argument or a file is wrong. The command would exit with 2."""


class SimulationError(Error, RuntimeError):
    """The work was tried and failed. The command would exit with 1."""


class Note(UserWarning):
    """Something that was assumed, or that a result leans on."""
