"""Notes and progress, sent to the `mpigraph` logger: notes as warnings, progress as information."""

import logging
import sys
import time
from typing import NamedTuple

from mpigraph.wording import format_seconds

log = logging.getLogger("mpigraph")

PROGRESS_EVERY = 5.0  # seconds between lines
_BAR_EVERY = 0.2  # and between the frames of a bar
_BAR_AFTER = 1.0  # a task that ends sooner gets none

_is_for_bar = False


class Step(NamedTuple):
    """How far a task has come. A record of progress carries it as `step`."""

    task: str
    done: int
    total: int | None
    unit: str
    seconds: float


def report_for_bar() -> None:
    """Report progress as often as a bar is drawn. It is for a program whose handler draws one."""
    global _is_for_bar
    _is_for_bar = True


def show_progress(shown: bool) -> None:
    """Turn the lines of progress on or off. Notes are shown either way."""
    log.setLevel(logging.INFO if shown else logging.WARNING)


def excuse_wait(message: str) -> None:
    """It counts as progress. But a person at a terminal or a notebook sees it unasked, or would suspect a hang."""
    is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    level = logging.WARNING if is_watched and log.level == logging.NOTSET else logging.INFO
    log.log(level, "%s", message, extra={"is_wait": True})


class Progress:
    """Logs a whole line every few seconds, which suits a batch log. A terminal's handler makes a bar of them.

    `total` counts in `unit`, and is None where it is not known. Only a rank that `speaks` logs anything.
    """

    def __init__(self, task: str, total: int | None, unit: str, *, speaks: bool) -> None:
        self._task = task
        self._total = total
        self._unit = unit
        self._speaks = speaks and log.isEnabledFor(logging.INFO)
        self._began = time.monotonic()
        self._last_spoke = self._began

    def reach(self, done: int) -> None:
        """Note that so many units are done in all, and log a line if one is due."""
        if not self._speaks:
            return
        now = time.monotonic()
        elapsed = now - self._began
        if now - self._last_spoke < (_BAR_EVERY if _is_for_bar else PROGRESS_EVERY):
            return
        if _is_for_bar and elapsed < _BAR_AFTER:
            return
        self._last_spoke = now
        line = f"{done:,} {self._unit} after {format_seconds(elapsed)}"
        if self._total and done:
            left = elapsed * max(self._total - done, 0) / done
            line = f"{done / self._total:.0%}, {line}, about {format_seconds(left)} left"
        log.info("%s: %s", self._task, line, extra={"step": Step(self._task, done, self._total, self._unit, elapsed)})
