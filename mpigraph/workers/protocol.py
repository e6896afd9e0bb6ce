"""What the caller and its ranks say to each other."""

import sys
from pathlib import Path
from typing import Any, NamedTuple

from mpigraph.logs import Step
from mpigraph.parallel.launcher import usable_cores
from mpigraph.workers.mpiexec import handed_down

# The names within the private folder where they meet.
SOCKET = "socket"
LIFELINE = "lifeline"


class Setting(NamedTuple):
    """The caller's state, which may change between calls. It precedes each call, as unpickling that may import."""

    folder: Path | None  # None if it has been deleted
    module_path: list[str]
    variables: dict[str, str]
    cores: set[int]

    @staticmethod
    def here() -> "Setting":
        try:
            folder = Path.cwd()
        except FileNotFoundError:
            folder = None
        return Setting(folder, sys.path, handed_down(), usable_cores())


class Call(NamedTuple):
    function: Any
    arguments: tuple[Any, ...]
    keywords: dict[str, Any]


class Printed(NamedTuple):
    stream: str  # "stdout" or "stderr"
    text: str


class Logged(NamedTuple):
    logger: str
    level: int
    message: str
    step: Step | None
    is_wait: bool


class Returned(NamedTuple):
    value: Any  # None on all ranks but the first


class Raised(NamedTuple):
    pickled: bytes  # the exception, or nothing if it cannot be pickled
    traceback: str
    own_error: str | None  # its message, if it is one of mpigraph's own, which all ranks raise together
