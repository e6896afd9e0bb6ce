"""Notes and progress, sent to the `mpigraph` logger: notes as warnings, progress as information."""

import logging
import time

from mpigraph.wording import format_seconds

log = logging.getLogger("mpigraph")

PROGRESS_EVERY = 5.0  # seconds


class Progress:
    """Logs a whole line every few seconds, which reads as well in a batch log as in a terminal."""

    def __init__(self, task: str, total: int | None, unit: str, *, speaks: bool) -> None:
        self._task, self._total, self._unit = task, total, unit
        self._speaks = speaks and log.isEnabledFor(logging.INFO)
        self._began = self._spoke = time.monotonic()

    def reach(self, done: int) -> None:
        if not self._speaks or (now := time.monotonic()) - self._spoke < PROGRESS_EVERY:
            return
        self._spoke, elapsed = now, now - self._began
        line = f"{done:,} {self._unit} after {format_seconds(elapsed)}"
        if self._total and done:
            left = elapsed * max(self._total - done, 0) / done
            line = f"{done / self._total:.0%}, {line}, about {format_seconds(left)} left"
        log.info("%s: %s", self._task, line)
