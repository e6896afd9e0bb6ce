"""Ending the job when an exception ends one of its ranks, for which the others would wait for ever.

Every process that imports the package gets the hook, so all else is imported only once an exception has come.
"""

import os
import sys
from types import ModuleType, TracebackType

_TURN_SECONDS = 1.5  # in which a rank that has spoken can leave Python


def listen() -> None:
    """Watch for an uncaught exception from here on. The present hook still prints it."""
    show = sys.excepthook

    def hook(kind: type[BaseException], error: BaseException, traceback: TracebackType | None) -> None:
        try:
            if _is_rank_of_several() and _is_used() and not hasattr(sys, "ps1"):  # a prompt survives an exception
                _doom_job(error)
        finally:
            show(kind, error, traceback)

    sys.excepthook = hook


def _is_rank_of_several() -> bool:
    from mpigraph.parallel import forks, launcher, offspring, runtime

    if forks.has_inherited_mpi() or launcher.is_alone():
        return False
    if runtime.is_loaded() and runtime.MPI.Is_initialized():
        return runtime.world_size() > 1
    return launcher.launch().is_one_of_many and not offspring.is_offspring_of_rank()


def _is_used() -> bool:
    """NetworkX imports every backend that is installed, and a program that knows nothing of ours is left alone."""
    if "networkx" not in sys.modules or "mpigraph.parallel.team" in sys.modules:
        return True
    package = sys.modules["mpigraph"]
    modules = [module for name, module in sys.modules.copy().items() if not name.startswith("mpigraph")]
    plain_modules = [module for module in modules if type(module) is ModuleType]  # a lazy one would wake
    return any(value is package for module in plain_modules for value in vars(module).copy().values())


def _doom_job(error: BaseException) -> None:
    """The job ends as this process does, and so after its exit handlers have run and its files are flushed."""
    from mpigraph.parallel import dev_shm, runtime

    if sys.stdout is not None and not sys.stdout.closed:
        sys.stdout.flush()  # a lower rank may end this one while it waits
    runtime.wait_for_turn_to_speak(_TURN_SECONDS)
    if runtime.is_running():
        from mpi4py.run import set_abort_status

        dev_shm.unlink_library_files()
        set_abort_status(error)
    else:
        _report_to_launcher()


def _report_to_launcher() -> None:
    """MPICH's mpiexec ends a job only for a rank that has greeted it, which MPI would have done on starting."""
    from contextlib import suppress
    from stat import S_ISSOCK

    with suppress(KeyError, ValueError, OSError):
        connection = int(os.environ["PMI_FD"])
        if S_ISSOCK(os.fstat(connection).st_mode):
            os.write(connection, b"cmd=init pmi_version=1 pmi_subversion=1\n")
            os.read(connection, 1024)  # the answer, which is one short line
