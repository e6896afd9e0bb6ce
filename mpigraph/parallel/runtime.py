"""Starting MPI, and ending a job that cannot end in an orderly way."""

import os
import sys
import time
from contextlib import nullcontext
from typing import NoReturn

from mpigraph.errors import Error
from mpigraph.parallel.launcher import is_alone, launcher_hidden

try:
    with launcher_hidden() if is_alone() else nullcontext():
        from mpi4py import MPI
except (ImportError, RuntimeError) as cause:  # RuntimeError is how mpi4py says that it found no library
    raise Error("no MPI library could be loaded. Load your site's MPI module, or run: pip install mpich") from cause

__all__ = ["MPI", "abort", "library", "thread_level"]


def library() -> str:
    """The MPI library's name and version."""
    vendor, version = MPI.get_vendor()
    return f"{vendor} {'.'.join(map(str, version))}"


def thread_level() -> str:
    levels = {MPI.THREAD_SINGLE: "single", MPI.THREAD_FUNNELED: "funneled", MPI.THREAD_SERIALIZED: "serialized"}
    return levels.get(MPI.Query_thread(), "multiple")


def abort(status: int) -> NoReturn:
    """End all ranks. For the command line only: the library never calls it."""
    sys.stdout.flush()
    sys.stderr.flush()
    if MPI.COMM_WORLD.size > 1:
        time.sleep(0.2)  # lets the launcher forward our last words
        MPI.COMM_WORLD.Abort(status)
    os._exit(status)  # MPICH's Abort returns
