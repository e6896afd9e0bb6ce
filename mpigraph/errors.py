"""The errors that mpigraph raises. Each is raised on every rank of the graph's communicator."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any


class Error(Exception):
    """Base of mpigraph's errors; raised itself for a fault of the machine, such as a full disk."""


class InputError(Error, ValueError):
    """A file, an array or an option cannot be used. The message gives the cause and the remedy."""


class CycleError(Error):
    """A cycle leaves the problem without an answer. `cycle` names its vertices in order, each once."""

    def __init__(self, message: str, cycle: Sequence[int | str] = ()) -> None:
        super().__init__(message)
        self.cycle = list(cycle)


class NegativeCycleError(CycleError):
    """A cycle of negative weight makes paths arbitrarily short."""


class VerificationError(Error):
    """A result lacks one of the properties that define it."""


class StoppedError(Error):
    """SIGUSR1 stopped the run at a checkpoint. The same call resumes it."""


def optional(module: str, purpose: str) -> Any:
    """Import and return a module that only some features need. `purpose` names the feature, should it be missing."""
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0].replace("_", "-")
        raise InputError(f"{purpose} needs {package}. Install it with: pip install {package}") from None


def overflow_error() -> InputError:
    return InputError("a distance overflows 64 bits. Scale the weights down")
