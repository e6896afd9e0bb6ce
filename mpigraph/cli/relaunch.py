"""`mpigraph -n P`: this process becomes the launcher, so that signals and the exit status need no passing on."""

import os
import signal
import threading
from importlib import import_module

from mpigraph.errors import InputError
from mpigraph.parallel.launcher import launch
from mpigraph.workers.cores import rank_count
from mpigraph.workers.mpiexec import local_job
from mpigraph.workers.own_launcher import Job


def relaunch(wanted: int, arguments: list[str]) -> None:
    """Run the command on so many ranks. Returns only in the processes that are to run it."""
    ranks = rank_count(wanted, "-n")
    if launch().is_one_of_many:
        raise InputError("-n starts ranks of its own, but a launcher has started these. Leave out one or the other")
    if ranks == 1:
        return
    # What every rank needs is imported while another process finds out which MPI there is.
    importing = threading.Thread(target=import_module, args=["mpigraph.algorithms.parts.reading"])
    importing.start()
    job = local_job(ranks, "mpigraph", *arguments)
    importing.join()
    if job.has_own_launcher:
        _fork_ranks(ranks, job.environment)
        return
    for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(ignored_by_python, signal.SIG_DFL)
    try:
        os.execve(job.words[0], job.words, job.environment)
    except OSError as error:
        raise job.failure(error) from None


def _fork_ranks(ranks: int, environment: dict[str, str]) -> None:
    """That spares starting Python twice more, for the launcher and for the ranks."""
    os.environ.clear()
    os.environ.update(environment)
    Job(ranks).fork()
    if launch().rank > 0:  # only rank 0 prints
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
