"""The program of a pool's rank: wait for a call, make it, answer, and wait again."""

import fcntl
import gc
import io
import logging
import os
import signal
import socket
import sys
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any

import cloudpickle

from mpigraph.errors import Error
from mpigraph.logs import log
from mpigraph.parallel.founding import default_communicator
from mpigraph.workers import parcels
from mpigraph.workers.protocol import LIFELINE, SOCKET, Logged, Printed, Raised, Returned, Setting


def main(folder: Path) -> None:
    _end_with_caller(folder / LIFELINE)
    rank = default_communicator().rank
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(str(folder / SOCKET))
        parcels.send([connection], rank)
        _forward_output(connection)
        with suppress(ConnectionError):
            _serve(connection, rank)
    sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
    gc.freeze()  # or else Python would search all of Numba's objects for cycles on its way out


def _end_with_caller(lifeline: Path) -> None:
    """The caller is a pipe's only writer. When it ends, however it does, the kernel sends the readers SIGIO.

    That signal kills by default, so it also ends a rank that is deep in compiled code, or waiting inside MPI.
    """
    pipe = os.open(lifeline, os.O_RDONLY | os.O_NONBLOCK)
    signal.signal(signal.SIGIO, signal.SIG_DFL)
    fcntl.fcntl(pipe, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(pipe, fcntl.F_SETFL, os.O_ASYNC)


def _serve(connection: socket.socket, rank: int) -> None:
    variables: dict[str, str] = {}
    while True:
        setting = parcels.receive(connection)  # sleeps in the kernel, where a wait inside MPI would spin
        try:
            _adopt(setting, variables)
            variables = setting.variables
            _answer(connection, rank)
        except BaseException as error:
            _flush()
            parcels.send([connection], _report(error))


def _adopt(setting: Setting, earlier_variables: dict[str, str]) -> None:
    os.chdir(setting.folder)
    sys.path[:] = setting.module_path
    for name in earlier_variables.keys() - setting.variables.keys():
        os.environ.pop(name, None)
    os.environ.update(setting.variables.items() - earlier_variables.items())
    with suppress(AttributeError):  # not every system has affinity
        os.sched_setaffinity(0, setting.cores)
    log.setLevel(setting.log_level)


def _answer(connection: socket.socket, rank: int) -> None:
    """It is a function so that the call's arrays are let go before the rank waits again."""
    function, arguments, keywords = parcels.receive(connection)
    value = function(*arguments, **keywords)
    _flush()
    parcels.send([connection], Returned(value if rank == 0 else None))


def _report(error: BaseException) -> Raised:
    pickled = b""
    if isinstance(error, Exception):  # a rank's SystemExit must not end the caller
        with suppress(Exception):
            pickled = cloudpickle.dumps(error)
    own_error = str(error) if isinstance(error, Error) else None
    return Raised(pickled, "".join(traceback.format_exception(error)), own_error)


def _forward_output(connection: socket.socket) -> None:
    """Print and log through the caller, whose streams may be a notebook's cell."""
    sys.stdout = _text_stream(connection, "stdout")
    sys.stderr = _text_stream(connection, "stderr")
    log.addHandler(_ForwardedLog(connection))
    log.propagate = False


def _text_stream(connection: socket.socket, name: str) -> io.TextIOWrapper:
    raw = _ForwardedStream(connection, name)
    return io.TextIOWrapper(io.BufferedWriter(raw), encoding="utf-8", errors="backslashreplace", line_buffering=True)


def _flush() -> None:
    sys.stdout.flush()
    sys.stderr.flush()


class _ForwardedStream(io.RawIOBase):
    def __init__(self, connection: socket.socket, name: str) -> None:
        self._connection = connection
        self._name = name

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        """For libraries that write to it directly. That text reaches the caller through the launcher."""
        return 1 if self._name == "stdout" else 2

    def write(self, data: Any) -> int:
        parcels.send([self._connection], Printed(self._name, bytes(data).decode(errors="replace")))
        return len(data)


class _ForwardedLog(logging.Handler):
    def __init__(self, connection: socket.socket) -> None:
        super().__init__()
        self._connection = connection

    def emit(self, record: logging.LogRecord) -> None:
        parcels.send([self._connection], Logged(record.levelno, record.getMessage(), getattr(record, "step", None)))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
