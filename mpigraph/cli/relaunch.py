"""`mpigraph -n P`: this process becomes the launcher, so that signals and the exit status need no passing on."""

import os
import signal

from mpigraph.errors import InputError
from mpigraph.parallel.launcher import launch
from mpigraph.workers.cores import rank_count
from mpigraph.workers.mpiexec import local_job


def relaunch(wanted: int, arguments: list[str]) -> None:
    """Run the command on so many ranks. Returns only if this process alone is to run it."""
    ranks = rank_count(wanted, "-n")
    if launch().is_one_of_many:
        raise InputError("-n starts ranks of its own, but a launcher has started these. Leave out one or the other")
    if ranks == 1:
        return
    job = local_job(ranks, "mpigraph", *arguments)
    for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(ignored_by_python, signal.SIG_DFL)
    try:
        os.execve(job.words[0], job.words, job.environment)
    except OSError as error:
        raise job.failure(error) from None
