"""Keeping threads and forked processes from mixing up a team's messages.

The threads of one rank take turns. That is enough on one rank. On several, the ranks may reach their threads' calls in
different orders, and would then pair one thread's data with another's. So each call opens by comparing threads' names;
see handshake.py.
"""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from mpigraph.errors import Error
from mpigraph.parallel.forks import has_inherited_mpi
from mpigraph.parallel.runtime import MPI

_GRACE_SECONDS = 0.5  # for other threads to arrive, before differently named ones are taken to be each rank's only one

_PROCESS_LOCK = threading.RLock()  # for a library that takes calls from any thread, but not from two at once


class Turns:
    """One team's lock, which also remembers who has asked for it. A *worker* is any thread but the main one."""

    def __init__(self, *, communicates: bool) -> None:
        is_serialised = communicates and MPI.Query_thread() < MPI.THREAD_MULTIPLE
        self._lock = _PROCESS_LOCK if is_serialised else threading.RLock()
        self._process = os.getpid()
        self._waiting: set[threading.Thread] = set()
        self._first_worker: threading.Thread | None = None
        self._has_several_workers = False
        self._has_given_grace = False

    @contextmanager
    def take(self) -> Iterator[None]:
        if self._process != os.getpid():  # a fork copies a lock, but not the thread that holds it
            self._lock = threading.RLock()
            self._process = os.getpid()
        thread = threading.current_thread()
        if thread is not threading.main_thread():
            if self._first_worker is None:
                self._first_worker = thread
            elif thread is not self._first_worker:
                self._has_several_workers = True
        self._waiting.add(thread)
        with self._lock:
            self._waiting.discard(thread)
            yield

    def has_rivals(self) -> bool:
        """Whether another thread than this one could have been meant to make the present call."""
        if not self._has_given_grace:
            self._has_given_grace = True
            time.sleep(_GRACE_SECONDS)
        other_worker = self._first_worker not in (None, threading.current_thread())
        return bool(self._waiting) or other_worker or self._has_several_workers


def require_running_mpi() -> None:
    if not MPI.Is_initialized():
        raise Error("MPI has not been started. Call MPI.Init first, or leave that to mpi4py")
    if MPI.Is_finalized():
        raise Error("MPI has been finalised, so ranks cannot communicate. Call mpigraph before MPI.Finalize")


def require_right_to_communicate() -> None:
    """Refuse a process or a thread that must not call MPI. Each rank finds these faults by itself."""
    require_running_mpi()
    if has_inherited_mpi():
        raise Error(
            "this process was forked from a rank, and cannot communicate with the others. Make the call in the rank "
            "itself, or give the forked process a graph of its own with comm=MPI.COMM_SELF"
        )
    if MPI.Query_thread() < MPI.THREAD_SERIALIZED and not MPI.Is_thread_main():
        raise Error(
            "MPI was started for one thread alone, and this is another. Make the call from that thread, or set "
            "MPI4PY_RC_THREAD_LEVEL=multiple"
        )
