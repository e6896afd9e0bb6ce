"""Messages on stderr: whole lines for a log, and a progress bar besides where a person is watching."""

import logging
import os
import sys
import time
from contextlib import suppress
from pathlib import Path

from mpigraph.logs import Step, log
from mpigraph.parallel.processes import look_up_process

_LAUNCHERS = ("mpiexec", "mpirun", "orterun", "prterun")
_GENERATIONS = 4  # a launcher may start ranks through helpers
_CLEAR_LINE = "\r\033[K"
_FORWARDING_SECONDS = 0.05  # a launcher forwards stderr and stdout apart, and needs a moment to keep them in order


class Messages(logging.StreamHandler):  # type: ignore[type-arg]
    """With a terminal's `columns`, it draws progress on one line, which any other message wipes."""

    def __init__(self, columns: int | None) -> None:
        super().__init__()
        self.setFormatter(logging.Formatter("mpigraph: %(message)s"))
        self._columns = columns
        self._has_bar = False

    def emit(self, record: logging.LogRecord) -> None:
        step: Step | None = getattr(record, "step", None)
        if step is None or self._columns is None:
            self.wipe()
            super().emit(record)
            return
        from tqdm import tqdm  # only runs that take a while get here

        done = step.done if step.total is None else min(step.done, step.total)
        bar = tqdm.format_meter(
            done, step.total, step.seconds, self._columns - 1, step.task, not _shows_blocks(), f" {step.unit}"
        )
        self.stream.write(_CLEAR_LINE + bar)
        self.flush()
        self._has_bar = True

    def wipe(self) -> None:
        if self._has_bar:
            self._has_bar = False
            self.stream.write(_CLEAR_LINE)
            self.flush()
            time.sleep(_FORWARDING_SECONDS)


def wipe_bar() -> None:
    """Call it before printing to stdout."""
    for handler in log.handlers:
        if isinstance(handler, Messages):
            handler.wipe()


def terminal_columns() -> int | None:
    """The width of the terminal that stderr ends in, if it does. Under a launcher, that is the launcher's stderr."""
    if os.environ.get("TERM") == "dumb":
        return None
    with suppress(OSError):
        launcher = _launcher()
        if launcher is None:
            return os.get_terminal_size(2).columns or None
        target = Path(f"/proc/{launcher}/fd/2").readlink()
        if target.is_relative_to("/dev/pts") or target.match("/dev/tty*"):
            terminal = os.open(target, os.O_WRONLY | os.O_NOCTTY)
            try:
                return os.get_terminal_size(terminal).columns or None
            finally:
                os.close(terminal)
    return None


def _launcher() -> int | None:
    """The process of the mpiexec above this one, if there is one on this machine."""
    number = os.getppid()
    with suppress(OSError):
        for _ in range(_GENERATIONS):
            ancestor = look_up_process(number)
            if ancestor.command.startswith(_LAUNCHERS):
                return number
            number = ancestor.parent
    return None


def _shows_blocks() -> bool:
    return sys.stderr.encoding.lower().startswith("utf")
