"""The life of one process of a job: who speaks, and how it ends without leaving the others hanging."""

import contextlib
import gc
import io
import os
import signal
import sys
import time
import traceback
from typing import Any, NoReturn

import click

from mpigraph.cli.terminal import Messages, terminal_columns
from mpigraph.errors import CycleError, Error, InputError, StoppedError, VerificationError
from mpigraph.logs import log, report_for_bar
from mpigraph.parallel import stopping
from mpigraph.parallel.launcher import launch

# The first kind that fits an error counts, so the base class comes last. 75 is EX_TEMPFAIL, for "try again later".
_EXIT_STATUS = {InputError: 2, CycleError: 3, VerificationError: 4, StoppedError: 75, Error: 1}

# Before it reports a fault, rank r waits for r turns of so many seconds, up to a limit.
_TURN_SECONDS = 0.6
_MOST_TURNS = 4

# Imports make some hundred thousand objects that all stay alive. By default Python looks for garbage after each 700.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main() -> NoReturn:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    _choose_threads()
    sys.meta_path.insert(0, _WithoutPandas())
    _set_up_messages()
    _handle_signals()
    try:
        with stopping.listening():  # from the start, since by default SIGUSR1 kills
            status = _run()
    except MemoryError:
        _abort("a rank ran out of memory. Run on more nodes, or with fewer ranks a node")
    except Exception:
        _abort(f"rank {launch().rank} failed, through a fault of the program:\n{traceback.format_exc()}")
    gc.freeze()  # or else Python would search all of Numba's objects for cycles on its way out
    sys.exit(status)


def _choose_threads() -> None:
    # Ranks are the parallelism; a pool of idle BLAS threads on each would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Only the main thread calls MPI here, and support for more can cost Open MPI its fast network.
    os.environ.setdefault("MPI4PY_RC_THREAD_LEVEL", "funneled")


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
    signal.signal(signal.SIGINT, _interrupted)
    signal.signal(signal.SIGTERM, _interrupted)
    # This holds once the run has stopped listening. A launcher and SLURM may each send a SIGUSR1.
    signal.signal(signal.SIGUSR1, signal.SIG_IGN)


def _run() -> int:
    """Run the command line, and return the exit status. The errors caught here are raised on every rank."""
    from mpigraph.cli.commands import mpigraph  # only here, so that signals are handled while it is imported

    stdout_of_rank_0 = contextlib.nullcontext() if launch().rank == 0 else contextlib.redirect_stdout(io.StringIO())
    try:
        with stdout_of_rank_0:
            return mpigraph.main(prog_name="mpigraph", standalone_mode=False) or 0
    except click.ClickException as error:
        if _is_speaker():
            error.show()
        status = _EXIT_STATUS[InputError]
    except Error as error:
        if _is_speaker():
            prefix = "" if isinstance(error, StoppedError) else "error: "
            log.error("%s%s", prefix, error)
        status = next(code for kind, code in _EXIT_STATUS.items() if isinstance(error, kind))
    _arrange_to_leave_together()
    return status


def _is_speaker() -> bool:
    """Whether this process reports the errors that all ranks have: as a rule, whether it is rank 0."""
    runtime = sys.modules.get("mpigraph.parallel.runtime")
    if runtime is None:  # MPI has not started, so the launcher's word has to do
        return launch().rank == 0
    world = runtime.MPI.COMM_WORLD
    if world.size > 1:
        return world.rank == 0
    # Where the launcher gives no size, rank 0 cannot tell that its world of one is too small, so the others must speak.
    launched = launch()
    return launched.rank == 0 or launched.size is None


def _arrange_to_leave_together() -> None:
    """Start MPI if it has not started, because finalising it at exit waits for all ranks.

    Otherwise another rank could fail first, and the launcher might kill rank 0 before it has spoken.
    """
    if launch().is_one_of_many:
        with contextlib.suppress(Error):
            import mpigraph.parallel.runtime  # noqa: F401


def _interrupted(signal_number: int, _: Any) -> NoReturn:
    _abort("interrupted", 128 + signal_number)  # the status that a shell gives to a death by this signal


def _abort(message: str, status: int = 1) -> NoReturn:
    """For a fault that the other ranks do not know of: they are waiting for us, so end them all."""
    # A module that has not been imported has nothing to clear up, and importing it here would start MPI.
    if files := sys.modules.get("mpigraph.parallel.files"):
        files.discard_drafts()
    # Where several ranks fail alike, the first to speak ends the others before they repeat it.
    time.sleep(_TURN_SECONDS * min(launch().rank, _MOST_TURNS))
    log.error("error: %s", message.rstrip())
    if runtime := sys.modules.get("mpigraph.parallel.runtime"):
        runtime.abort(status)
    os._exit(status)
