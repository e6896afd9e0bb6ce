"""Starting MPI, and ending a job that cannot end in an orderly way. Importing this file loads no MPI."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import TYPE_CHECKING, Any, NoReturn

from mpigraph.errors import Error
from mpigraph.parallel.dev_shm import spare_if_short, unlink_library_files
from mpigraph.parallel.launcher import is_job_variable, launch, needs_mpi, ranks_on_node
from mpigraph.parallel.offspring import is_offspring_of_rank
from mpigraph.parallel.one_machine import BY_ITSELF

_MODULE = "mpi4py.MPI"

_MOST_TURNS = 4
_POLL_SECONDS = 0.001


class _OnceLoaded:
    """Stands for mpi4py's module, whose import would start MPI. It has no names until `start` or the user loads it."""

    def __getattr__(self, name: str) -> Any:
        value = getattr(sys.modules.get(_MODULE), name)
        setattr(self, name, value)  # so that the next look-up is a plain one
        return value


if TYPE_CHECKING:
    from mpi4py import MPI as MPI
else:
    MPI = _OnceLoaded()


class CallFailedError(RuntimeError):
    """A kernel's MPI call has failed. It is no `Error`, as the other ranks know nothing of it."""


def is_loaded() -> bool:
    return hasattr(MPI, "Is_finalized")


def is_running() -> bool:
    return is_loaded() and MPI.Is_initialized() and not MPI.Is_finalized()


def world_size() -> int:
    """The ranks that this process is connected to, itself included."""
    return MPI.COMM_WORLD.size if is_running() else 1


def is_mpi_failure(error: Exception) -> bool:
    return isinstance(error, CallFailedError) or (is_loaded() and isinstance(error, MPI.Exception))


def start() -> None:
    """Load MPI, unless it is loaded. Under a launcher that waits for the job's other ranks."""
    if _MODULE in sys.modules:
        _load()  # which waits for any thread that is still loading it
    elif not needs_mpi():
        with _by_itself():
            _load()
        unlink_library_files()
    elif is_offspring_of_rank():
        raise Error(
            "this process was started by a rank, and cannot communicate with the others. Make the call in the rank "
            "itself, or set MPIGRAPH_ALONE=1 in this process to make it a job of its own"
        )
    else:
        spare_if_short(ranks_on_node() or 1)
        _load()


def _load() -> None:
    try:
        import_module(_MODULE)
    except (ImportError, RuntimeError) as cause:  # RuntimeError is how mpi4py says that it found no library
        raise Error("no MPI library could be loaded. Load your site's MPI module, or run: pip install mpich") from cause


@contextmanager
def _by_itself() -> Iterator[None]:
    """A library that starts meanwhile waits for no job, and keeps off the network."""
    of_job = [name for name in os.environ if is_job_variable(name) or name.startswith("SLURM_")]
    hidden = {name: os.environ.pop(name) for name in of_job}
    added = {name: value for name, value in BY_ITSELF.items() if name not in os.environ}
    os.environ.update(added)
    try:
        yield
    finally:
        for name in added:
            del os.environ[name]
        os.environ.update(hidden)


def library() -> str:
    """The MPI library's name and version."""
    vendor, version = MPI.get_vendor()
    return f"{vendor} {'.'.join(map(str, version))}"


def thread_level() -> str:
    levels = {MPI.THREAD_SINGLE: "single", MPI.THREAD_FUNNELED: "funneled", MPI.THREAD_SERIALIZED: "serialized"}
    return levels.get(MPI.Query_thread(), "multiple")


def all_arrive(seconds: float) -> bool:
    """Whether all ranks call this within so long. It sends messages, as the others may be in a collective."""
    if world_size() == 1:
        return True
    world = MPI.COMM_WORLD
    deadline = time.monotonic() + seconds
    distance = 1
    while distance < world.size:  # it doubles, so in the end each rank has heard of all
        requests = [
            world.Isend(b"", (world.rank + distance) % world.size),
            world.Irecv(bytearray(), (world.rank - distance) % world.size),
        ]
        while not MPI.Request.Testall(requests):
            if time.monotonic() > deadline:
                return False
            time.sleep(_POLL_SECONDS)
        distance *= 2
    return True


def wait_for_turn_to_speak(seconds: float) -> None:
    """Rank r waits for r turns of so many seconds, up to a limit.

    Where several ranks fail alike, the first to speak thus ends the others before they repeat it.
    """
    time.sleep(seconds * min(launch().rank, _MOST_TURNS))


def abort(status: int) -> NoReturn:
    """End all ranks at once. For the command line only: the library never calls it."""
    sys.stdout.flush()
    sys.stderr.flush()
    unlink_library_files()
    if world_size() > 1:
        time.sleep(0.2)  # lets the launcher forward our last words
        MPI.COMM_WORLD.Abort(status)
    os._exit(status)  # MPICH's Abort returns
