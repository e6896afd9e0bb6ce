"""SIGUSR1, by which a batch system asks a job to save its work and stop. Needs no MPI."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_asked = threading.Event()


def requested() -> bool:
    """Whether the signal has come since the last `reset`."""
    return _asked.is_set()


def reset() -> None:
    _asked.clear()


@contextmanager
def listening() -> Iterator[None]:
    """Within the block the signal is noted, where by default it would kill the process."""
    if threading.current_thread() is not threading.main_thread():  # which alone may handle signals
        yield
        return
    previous = signal.signal(signal.SIGUSR1, lambda *_: _asked.set())
    try:
        yield
    finally:
        signal.signal(signal.SIGUSR1, signal.SIG_DFL if previous is None else previous)
