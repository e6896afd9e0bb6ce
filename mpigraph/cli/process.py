"""The life of one process of a job: who speaks, and how it ends without leaving the others hanging."""

import contextlib
import ctypes
import gc
import io
import os
import signal
import sys
import traceback
from typing import Any, NoReturn

import click

from mpigraph.cli.terminal import Messages, terminal_columns
from mpigraph.errors import CycleError, Error, InputError, StoppedError, VerificationError
from mpigraph.logs import log, report_for_bar
from mpigraph.parallel import runtime, stopping
from mpigraph.parallel.launcher import launch
from mpigraph.parallel.offspring import is_offspring_of_rank

# The first kind that fits an error counts, so the base class comes last. 75 is EX_TEMPFAIL, for "try again later".
_EXIT_STATUS = {InputError: 2, CycleError: 3, VerificationError: 4, StoppedError: 75, Error: 1}

# Ranks that have an error together reach their end within moments. After so long, the others are taken not to have it.
_AGREEMENT_SECONDS = 10.0

_TURN_SECONDS = 0.6  # in which a rank that has reported a fault can end the job

_INTERRUPTIONS = (signal.SIGINT, signal.SIGTERM)

# Imports make some fifty thousand objects that all stay alive. By default Python looks for garbage after each 700.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000

# Two settings of glibc's `mallopt`, with room for the temporary arrays of a chunk of text: each one, and all together.
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_LEAST_MAPPED_BYTES = 12 << 20
_MOST_IDLE_BYTES = 64 << 20


def main() -> NoReturn:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    _choose_threads()
    _keep_small_blocks()
    sys.meta_path.insert(0, _WithoutPandas())
    _set_up_messages()
    _handle_signals()
    try:
        with stopping.listening():  # from the start, since by default SIGUSR1 kills
            status = _run()
    except MemoryError:
        _abort("a rank ran out of memory. Run on more nodes, or with fewer ranks a node")
    except Exception as error:
        if runtime.is_mpi_failure(error):
            _abort(f"rank {launch().rank} cannot communicate: {error}")
        _abort(f"rank {launch().rank} failed, through a fault of the program:\n{traceback.format_exc()}")
    gc.freeze()  # or else Python would search all of its objects for cycles on its way out
    sys.exit(status)


def _choose_threads() -> None:
    # Ranks are the parallelism; a pool of idle BLAS threads on each would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Only the main thread calls MPI here, and support for more can cost Open MPI its fast network.
    os.environ.setdefault("MPI4PY_RC_THREAD_LEVEL", "funneled")


def _keep_small_blocks() -> None:
    """Have the C library reuse a chunk's temporary arrays, and return large ones to the system at once.

    Left to itself it gives back the first, whose pages then fault again for each chunk, and keeps many of the second.
    """
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_MMAP_THRESHOLD, _LEAST_MAPPED_BYTES)
        mallopt(_M_TRIM_THRESHOLD, _MOST_IDLE_BYTES)


class _WithoutPandas:
    """No command needs it, but pyarrow would import it to see whether an array is pandas', which takes 0.2 s."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> None:
        if name == "pandas":
            raise ModuleNotFoundError("the command line does without pandas", name=name)


def _set_up_messages() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # batch jobs often run in an ASCII locale
    columns = terminal_columns()
    if columns is not None:
        report_for_bar()
    log.addHandler(Messages(columns))
    log.propagate = False


def _handle_signals() -> None:
    for number in _INTERRUPTIONS:
        signal.signal(number, _interrupted)
    # This holds once the run has stopped listening. A launcher and SLURM may each send a SIGUSR1.
    signal.signal(signal.SIGUSR1, signal.SIG_IGN)


def _run() -> int:
    """Run the command line, and return the exit status. The errors caught here are meant for every rank."""
    from mpigraph.cli.commands import mpigraph  # only here, so that signals are handled while it is imported

    stdout_of_rank_0 = contextlib.nullcontext() if launch().rank == 0 else contextlib.redirect_stdout(io.StringIO())
    try:
        with stdout_of_rank_0:
            return mpigraph.main(prog_name="mpigraph", standalone_mode=False) or 0
    except click.ClickException as error:
        if _is_speaker():
            error.show()
        return _leave_together(error.format_message(), _EXIT_STATUS[InputError])
    except Error as error:
        if _is_speaker():
            prefix = "" if isinstance(error, StoppedError) else "error: "
            log.error("%s%s", prefix, error)
        status = next(code for kind, code in _EXIT_STATUS.items() if isinstance(error, kind))
        return _leave_together(str(error), status)


def _is_speaker() -> bool:
    """Whether this process reports the errors that all ranks have: as a rule, whether it is rank 0."""
    if not runtime.is_running():  # so the launcher's word has to do
        return launch().rank == 0 or is_offspring_of_rank()
    if runtime.world_size() > 1:
        return runtime.MPI.COMM_WORLD.rank == 0
    # Where the launcher gives no size, rank 0 cannot tell that its world of one is too small, so the others must speak.
    launched = launch()
    return launched.rank == 0 or launched.size is None


def _leave_together(message: str, status: int) -> int:
    """Returns the status once all ranks have failed too. If they have not, they are waiting for this one.

    It starts MPI if need be. Otherwise another rank could leave first, and the launcher might kill rank 0 before it has
    spoken.
    """
    if launch().is_one_of_many:
        with contextlib.suppress(Error):
            runtime.start()
    if not runtime.all_arrive(_AGREEMENT_SECONDS):
        _abort("" if _is_speaker() else message, status)
    return status


def _interrupted(signal_number: int, _: Any) -> NoReturn:
    for number in _INTERRUPTIONS:  # a terminal and the launcher may each send one
        signal.signal(number, signal.SIG_IGN)
    _abort("interrupted", 128 + signal_number)  # the status that a shell gives to a death by this signal


def _abort(message: str, status: int = 1) -> NoReturn:
    """For a fault that the other ranks do not know of: they are waiting for us, so end them all."""
    if files := sys.modules.get(
        "mpigraph.parallel.shared_files.drafts"
    ):  # unless it has been imported, there are no drafts
        files.discard_drafts()
    runtime.wait_for_turn_to_speak(_TURN_SECONDS)
    if message:
        log.error("error: %s", message.rstrip())
    runtime.abort(status)
