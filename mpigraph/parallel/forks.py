"""Noticing that this process was forked from one in which MPI runs. Needs no MPI, so it can listen from the start."""

import os
import sys

_has_inherited_mpi = False


def has_inherited_mpi() -> bool:
    """Such a process shares its parent's connections, and would break them by sending anything."""
    return _has_inherited_mpi


def _note_fork() -> None:
    global _has_inherited_mpi
    mpi = sys.modules.get("mpi4py.MPI")
    _has_inherited_mpi = mpi is not None and mpi.Is_initialized()


def listen() -> None:
    """Watch for forks from here on."""
    os.register_at_fork(after_in_child=_note_fork)
