"""Notes and progress, sent to the `mpigraph` logger: notes as warnings, progress as information."""

import logging
import time
from collections.abc import Sequence

log = logging.getLogger("mpigraph")

PROGRESS_EVERY = 5.0  # seconds


def format_bytes(count: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB", "TB", "PB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:.3g} EB"


def format_seconds(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.3g} {unit}"
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1000:.3g} ms"


def describe_path(names: Sequence[object]) -> str:
    """For a message: the names joined by arrows, with the middle of a long list left out."""
    shown = names if len(names) <= 40 else [*names[:20], f"({len(names) - 30:,} more)", *names[-10:]]
    return " -> ".join(map(str, shown))


def describe_cycle(names: Sequence[object]) -> str:
    return describe_path([*names, names[0]])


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
