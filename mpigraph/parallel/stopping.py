"""SIGUSR1, by which a batch system asks a job to save its work and stop. Needs no MPI."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_asked = threading.Event()
requested, reset = _asked.is_set, _asked.clear


@contextmanager
def listening() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():  # which alone may handle signals
        yield
        return
    previous = signal.signal(signal.SIGUSR1, lambda *_: _asked.set())
    try:
        yield
    finally:
        signal.signal(signal.SIGUSR1, signal.SIG_DFL if previous is None else previous)
