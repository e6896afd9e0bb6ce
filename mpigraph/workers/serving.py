"""The program of a pool's rank: wait for a call, make it, answer, and wait again."""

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
from mpigraph.parallel.dev_shm import unlink_library_files
from mpigraph.parallel.founding import default_communicator
from mpigraph.workers import lifeline, parcels
from mpigraph.workers.protocol import LIFELINE, SOCKET, Logged, Printed, Raised, Returned, Setting

Streams = tuple[io.TextIOWrapper, io.TextIOWrapper]


def main(folder: Path) -> None:
    _end_with_caller(folder / LIFELINE)
    world = default_communicator()
    if world.size > 1:
        world.Barrier()  # so that all have started MPI
        unlink_library_files()
    rank = world.rank
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(str(folder / SOCKET))
        parcels.send([connection], rank)
        # The caller's loggers choose what to show.
        logging.basicConfig(level=logging.INFO, handlers=[_ForwardedLog(connection)], format="%(message)s")
        with suppress(ConnectionError):
            _serve(connection, rank)
    sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__


def _end_with_caller(pipe: Path) -> None:
    """The caller is the pipe's only writer."""
    signal.signal(signal.SIGIO, signal.SIG_DFL)
    lifeline.tie(os.getpid(), os.open(pipe, os.O_RDONLY | os.O_NONBLOCK))


def _serve(connection: socket.socket, rank: int) -> None:
    streams = _text_stream(connection, "stdout"), _text_stream(connection, "stderr")
    own_variables = None  # those that the launcher has added to the caller's
    while True:
        setting = parcels.receive(connection)  # sleeps in the kernel, where a wait inside MPI would spin
        if own_variables is None:
            own_variables = {name: value for name, value in os.environ.items() if name not in setting.variables}
        sys.stdout, sys.stderr = streams  # through the caller, whose own may be a notebook's cell
        try:
            _adopt(setting, own_variables)
            _answer(connection, rank, streams)
        except BaseException as error:
            _flush(streams)
            parcels.send([connection], _report(error))


def _adopt(setting: Setting, own_variables: dict[str, str]) -> None:
    """Take on the caller's state, whatever an earlier call has made of this rank's."""
    if setting.folder is not None:
        os.chdir(setting.folder)
    sys.path[:] = setting.module_path
    variables = own_variables | setting.variables
    for name in os.environ.keys() - variables.keys():
        del os.environ[name]
    os.environ.update(variables.items() - os.environ.items())
    with suppress(AttributeError):  # not every system has affinity
        os.sched_setaffinity(0, setting.cores)


def _answer(connection: socket.socket, rank: int, streams: Streams) -> None:
    """It is a function so that the call's arrays are let go before the rank waits again."""
    function, arguments, keywords = parcels.receive(connection)
    value = function(*arguments, **keywords)
    _flush(streams)
    parcels.send([connection], Returned(value if rank == 0 else None))


def _report(error: BaseException) -> Raised:
    pickled = b""
    if isinstance(error, Exception):  # a rank's SystemExit must not end the caller
        with suppress(Exception):
            pickled = cloudpickle.dumps(error)
    own_error = str(error) if isinstance(error, Error) else None
    return Raised(pickled, "".join(traceback.format_exception(error)), own_error)


def _text_stream(connection: socket.socket, name: str) -> io.TextIOWrapper:
    raw = _ForwardedStream(connection, name)
    return io.TextIOWrapper(io.BufferedWriter(raw), encoding="utf-8", errors="backslashreplace", line_buffering=True)


def _flush(streams: Streams) -> None:
    for stream in streams:
        if not stream.closed:
            stream.flush()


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
        step = getattr(record, "step", None) if record.name == log.name else None
        message = Logged(record.name, record.levelno, self.format(record), step, hasattr(record, "is_wait"))
        parcels.send([self._connection], message)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
