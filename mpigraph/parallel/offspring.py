"""Telling a rank from a process that it has started, which inherits its launcher's variables. Needs no MPI.

If such a process started MPI, it would wait for ever for a place in the job that is taken.
"""

import os
import sys
from contextlib import suppress
from pathlib import Path

from mpigraph.parallel.launcher import PLACE_VARIABLES
from mpigraph.parallel.processes import look_up_process


def is_offspring_of_rank() -> bool:
    """For a process with a launcher's variables. A wrapper such as a shell is no rank, as it loads no MPI."""
    multiprocessing = sys.modules.get("multiprocessing")
    if multiprocessing is not None and multiprocessing.parent_process() is not None:
        return True
    with suppress(OSError):
        place = _place_in_job(os.getpid())
        ancestor = os.getppid()
        while place and _place_in_job(ancestor) == place:
            if b"/mpi4py/MPI." in Path(f"/proc/{ancestor}/maps").read_bytes():
                return True
            ancestor = look_up_process(ancestor).parent
    return False


def _place_in_job(process: int) -> set[str]:
    """The rank and the size that launchers had set when a process was started."""
    settings = Path(f"/proc/{process}/environ").read_text(errors="replace").split("\0")
    return {setting for setting in settings if setting.partition("=")[0] in PLACE_VARIABLES}
