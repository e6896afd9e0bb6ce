"""The life of one process of a job: who speaks, and how it ends without leaving the others hanging."""

import contextlib
import io
import logging
import os
import signal
import sys
import time
import traceback
from typing import Any, NoReturn

import click

from mpigraph.errors import CycleError, Error, InputError, StoppedError, VerificationError
from mpigraph.logs import log
from mpigraph.parallel import stopping
from mpigraph.parallel.launcher import launch

_STATUS = {InputError: 2, CycleError: 3, VerificationError: 4, StoppedError: 75, Error: 1}


def is_speaker() -> bool:
    """Whether this is rank 0. Before MPI has started, the launcher's word has to do."""
    runtime = sys.modules.get("mpigraph.parallel.runtime")
    if runtime is not None and runtime.MPI.COMM_WORLD.size > 1:
        return runtime.MPI.COMM_WORLD.rank == 0
    started = launch()
    # Where the launcher gives no size, rank 0 cannot tell that its world of one is too small, so the others must speak.
    return started.rank == 0 or (runtime is not None and started.size is None)


def main() -> NoReturn:
    # Ranks are the parallelism; a pool of idle BLAS threads on each would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Only the main thread calls MPI here, and support for more can cost Open MPI its fast network.
    os.environ.setdefault("MPI4PY_RC_THREAD_LEVEL", "funneled")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # batch jobs often run in an ASCII locale
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("mpigraph: %(message)s"))
    log.addHandler(handler)
    log.propagate = False
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _interrupted)
    signal.signal(signal.SIGUSR1, signal.SIG_IGN)  # for afterwards: a launcher and SLURM may each send one
    try:
        with stopping.listening():  # from the start: by default the signal kills
            status = _run()
    except MemoryError:
        _abort("a rank ran out of memory. Run on more nodes, or with fewer ranks a node")
    except Exception:
        _abort(f"rank {launch().rank} failed, through a fault of the program:\n{traceback.format_exc()}")
    sys.exit(status)


def _run() -> int:
    from mpigraph.cli.commands import mpigraph

    quiet = contextlib.nullcontext() if launch().rank == 0 else contextlib.redirect_stdout(io.StringIO())
    try:
        with quiet:
            return mpigraph.main(prog_name="mpigraph", standalone_mode=False) or 0
    except click.ClickException as error:
        if is_speaker():
            error.show()
        return _leave_together(2)
    except Error as error:
        if is_speaker():
            log.error("%s%s", "" if isinstance(error, StoppedError) else "error: ", error)
        return _leave_together(next(status for kind, status in _STATUS.items() if isinstance(error, kind)))


def _leave_together(status: int) -> int:
    """A launcher may kill rank 0 before it has spoken if another rank fails first. Finalising MPI waits for all."""
    if launch().is_one_of_many:
        with contextlib.suppress(Error):
            import mpigraph.parallel.runtime  # noqa: F401
    return status


def _interrupted(number: int, _: Any) -> NoReturn:
    _abort("interrupted", 128 + number)


def _abort(message: str, status: int = 1) -> NoReturn:
    """For a fault that the other ranks do not know of: they are waiting for us, so end them all."""
    if files := sys.modules.get("mpigraph.parallel.files"):
        files.discard_drafts()
    # Where several ranks fail alike, the first to speak ends the others before they repeat it.
    time.sleep(0.6 * min(launch().rank, 4))
    log.error("error: %s", message.rstrip())
    if runtime := sys.modules.get("mpigraph.parallel.runtime"):
        runtime.abort(status)
    os._exit(status)
