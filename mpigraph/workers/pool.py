"""The caller's side of a pool: starting its ranks, handing them a call, and ending them."""

import logging
import os
import pickle
import selectors
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from mpigraph.errors import Error
from mpigraph.logs import excuse_wait
from mpigraph.workers import parcels
from mpigraph.workers.mpiexec import local_job
from mpigraph.workers.protocol import LIFELINE, SOCKET, Call, Logged, Printed, Raised, Returned, Setting

_START_SECONDS = 300  # imports from a cluster's busy file system can take minutes
_LOOK_SECONDS = 0.1  # between looks at whether the launcher still lives
_AGREEMENT_SECONDS = 2.0  # for the other ranks to report the error that one has
_END_SECONDS = 3.0  # for each way of ending the ranks, before a harsher one is tried
_LONGEST_SOCKET_FOLDER = 60  # bytes; a socket's whole path may have only about a hundred
_QUOTED_CHARACTERS = 1000


class Pool:
    """Ranks that wait for calls. After any fault that may have left them out of step, it is closed."""

    def __init__(self, ranks: int) -> None:
        self.ranks = ranks
        self.is_open = True
        self._connections: dict[int, socket.socket] = {}  # by rank
        self._lifeline: int | None = None
        self._launcher: subprocess.Popen[bytes] | None = None
        self._output = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115 (the launcher's, for the pool's life)
        self._output_read = 0
        try:
            self._start()
        except BaseException:
            self.close()
            raise

    def _start(self) -> None:
        """Only this user can enter the folder where they meet, and it is gone once they have."""
        is_short = len(os.fsencode(tempfile.gettempdir())) <= _LONGEST_SOCKET_FOLDER
        with (
            tempfile.TemporaryDirectory(prefix="mpigraph-", dir=None if is_short else "/tmp") as folder,
            socket.socket(socket.AF_UNIX) as listener,
        ):
            listener.bind(str(Path(folder, SOCKET)))
            listener.listen(self.ranks)
            os.mkfifo(Path(folder, LIFELINE))
            self._lifeline = os.open(Path(folder, LIFELINE), os.O_RDWR)
            job = local_job(self.ranks, "mpigraph.workers.serving", folder)
            try:
                self._launcher = subprocess.Popen(
                    job.words,
                    env=job.environment,
                    stdin=subprocess.DEVNULL,
                    stdout=self._output,
                    stderr=self._output,
                    start_new_session=True,  # so that Ctrl-C reaches the caller alone, and spares idle ranks
                )
            except OSError as error:
                raise job.failure(error) from None
            self._greet(listener, self._launcher)

    def _greet(self, listener: socket.socket, launcher: "subprocess.Popen[bytes]") -> None:
        listener.settimeout(_LOOK_SECONDS)
        deadline = time.monotonic() + _START_SECONDS
        while len(self._connections) < self.ranks:
            if launcher.poll() is not None or time.monotonic() > deadline:
                raise Error(
                    f"cannot start {self.ranks} ranks on this machine. Try: mpigraph -n {self.ranks} doctor"
                    + self._last_words()
                )
            with suppress(TimeoutError, ConnectionError):
                connection, _ = listener.accept()
                connection.settimeout(None)
                self._connections[parcels.receive(connection)] = connection

    def is_ready(self) -> bool:
        """Whether all ranks still wait. A rank's end of its connection closes when it dies."""
        for connection in self._connections.values():
            with suppress(BlockingIOError):
                if not connection.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT):
                    return False
        return self.is_open

    def run(self, call: Call) -> Any:
        """Rank 0's value, once all ranks have returned. Raises what the first rank to fail has raised."""
        try:
            parcels.send(self._connections.values(), Setting.here())
            parcels.send(self._connections.values(), call)
            answers = self._answers()
        except ConnectionError:
            self.close()
            raise Error(
                "a rank has died, perhaps killed for want of memory. The next call starts new ranks"
                + self._last_words()
            ) from None
        except BaseException:
            self.close()
            raise
        sys.stderr.write(self._new_output())
        failures = {rank: answer for rank, answer in answers.items() if isinstance(answer, Raised)}
        if not failures:
            return answers[0].value
        if len(failures) < self.ranks or not _are_alike(list(failures.values())):
            self.close()
        raise _exception_of(*next(iter(failures.items())))

    def _answers(self) -> dict[int, Any]:
        """By rank, in the order of their arrival. After a failure, ranks that wait for the failed one give none."""
        answers: dict[int, Any] = {}
        patience = None
        with selectors.DefaultSelector() as waiting:
            for rank, connection in self._connections.items():
                waiting.register(connection, selectors.EVENT_READ, rank)
            while len(answers) < self.ranks and (ready := waiting.select(patience)):
                rank = ready[0][0].data
                message = parcels.receive(self._connections[rank])
                if isinstance(message, Printed):
                    getattr(sys, message.stream).write(message.text)
                elif isinstance(message, Logged) and message.is_wait:
                    excuse_wait(message.message)
                elif isinstance(message, Logged):
                    logger = logging.getLogger(message.logger)
                    logger.log(message.level, "%s", message.message, extra={"step": message.step})
                elif isinstance(message, Returned):
                    answers[rank] = message
                else:
                    answers[rank] = message
                    if message.own_error is None:
                        break
                    patience = _AGREEMENT_SECONDS
        return answers

    def _new_output(self) -> str:
        """What has reached the launcher since the last look: its own words, and those of the ranks' compiled code."""
        descriptor = self._output.fileno()
        text = os.pread(descriptor, os.fstat(descriptor).st_size - self._output_read, self._output_read)
        self._output_read += len(text)
        return text.decode(errors="replace")

    def _last_words(self) -> str:
        words = self._new_output().strip()
        return f"\nThe launcher's last words:\n{words[-_QUOTED_CHARACTERS:]}" if words else ""

    def close(self, *, gently: bool = False) -> None:
        """End the ranks at once; or `gently`, which lets idle ones finalise MPI and flush their files."""
        if gently:
            self._hang_up()
            self._has_ended()
        self.abandon()
        if self._launcher is not None and not self._has_ended():
            self._launcher.terminate()
            if not self._has_ended():
                self._launcher.kill()
                self._launcher.wait()

    def abandon(self) -> None:
        """Let go of the ranks. They end once no process holds their lifeline."""
        self.is_open = False
        if self._lifeline is not None:
            os.close(self._lifeline)
            self._lifeline = None
        self._hang_up()

    def _hang_up(self) -> None:
        while self._connections:
            _, connection = self._connections.popitem()
            connection.close()

    def _has_ended(self) -> bool:
        """Waits a while for the launcher to end."""
        with suppress(subprocess.TimeoutExpired):
            return self._launcher is None or self._launcher.wait(_END_SECONDS) is not None
        return False

    def __del__(self) -> None:
        self._output.close()


def _are_alike(failures: list[Raised]) -> bool:
    """Whether the ranks have left the call together, and so have no messages under way."""
    messages = {failure.own_error for failure in failures}
    return len(messages) == 1 and None not in messages


def _exception_of(rank: int, failure: Raised) -> Exception:
    try:
        exception: Exception = pickle.loads(failure.pickled)
    except Exception:
        return Error(f"rank {rank} has failed:\n{failure.traceback.rstrip()}")
    if failure.own_error is None:  # our own messages say all that there is to say
        exception.add_note(f"It was raised on rank {rank}:\n{failure.traceback.rstrip()}")
    return exception
