"""Notes and progress, sent to the `mpigraph` logger: notes as warnings, progress as information."""

import logging
import time

from mpigraph.wording import format_seconds

log = logging.getLogger("mpigraph")

PROGRESS_EVERY = 5.0  # seconds


def show_progress(shown: bool) -> None:
    """Turn the lines of progress on or off. Notes are shown either way."""
    log.setLevel(logging.INFO if shown else logging.WARNING)


class Progress:
    """Logs a whole line every few seconds, which reads as well in a batch log as in a terminal.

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
        if now - self._last_spoke < PROGRESS_EVERY:
            return
        self._last_spoke = now
        elapsed = now - self._began
        line = f"{done:,} {self._unit} after {format_seconds(elapsed)}"
        if self._total and done:
            left = elapsed * max(self._total - done, 0) / done
            line = f"{done / self._total:.0%}, {line}, about {format_seconds(left)} left"
        log.info("%s: %s", self._task, line)
