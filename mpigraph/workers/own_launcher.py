"""A program that starts ranks of MPICH or a relative on this machine: `own_launcher -n RANKS PROGRAM ARGUMENT...`.

MPICH's own launchers will not do. Hydra listens on every network interface. gforker is often not installed, takes no
more than 193 environment variables, and exits with 0 when a rank is killed.
"""

import os
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any

from mpigraph.parallel.dev_shm import DEV_SHM, unlink_library_files
from mpigraph.workers import lifeline, pmi

_GRACE_SECONDS = 5  # for interrupted ranks to clear up. One that waits inside MPI handles no signal.
_BY_SIGNAL = 128  # a shell adds this to the number of the signal that has killed a program

_ADVICE: dict[int, str] = {
    signal.SIGKILL: ", perhaps for want of memory",
    signal.SIGBUS: f", perhaps as {DEV_SHM} is full",
}


class Job:
    """Ranks that share this process's output. They end with it, and all end if one fails."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._ranks: dict[int, int] = {}  # that still run, by process id
        self._failure: int | None = None  # the exit status, once the job has been cut short
        self._server = pmi.Server(size, self._abort)

    def spawn(self, words: list[str]) -> None:
        """Each rank runs this program. This process ends with the job's exit status."""
        self._launch(partial(_spawned, words))

    def fork(self) -> None:
        """Each rank is a copy of this process, and so has imported what it has. It returns only in the ranks."""
        self._launch(_forked)

    def _launch(self, start: Callable[[int, dict[str, str]], int]) -> None:
        """`start` takes a rank and its variables. It returns the new process's id, or 0 within that process."""
        connections = []
        with ExitStack() as own_ends:  # which a forked rank closes, or else it would keep the others alive
            try:
                for rank in range(self._size):
                    own_end, ranks_end = socket.socketpair()
                    connections.append(own_ends.enter_context(own_end))
                    pipe, writing_end = os.pipe()
                    own_ends.callback(os.close, writing_end)
                    descriptors = ranks_end.detach(), pipe
                    for descriptor in descriptors:
                        os.set_inheritable(descriptor, True)
                    process = start(rank, self._place(rank, connection=descriptors[0]))
                    if process == 0:
                        return
                    self._ranks[process] = rank
                    lifeline.tie(process, pipe)
                    for descriptor in descriptors:
                        os.close(descriptor)
                for number in (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1):
                    signal.signal(number, self._pass_on)
                for rank, connection in enumerate(connections):
                    self._server.serve(rank, connection)
            except (OSError, RuntimeError) as error:  # RuntimeError is for a thread
                self._abort(1, f"cannot start {self._size} ranks: {error}. Use fewer")
            os._exit(self._wait_for_all())

    def _place(self, rank: int, connection: int) -> dict[str, str]:
        """The variables by which a rank finds its place in the job."""
        place = {"PMI_FD": connection, "PMI_RANK": rank, "PMI_SIZE": self._size}
        place |= {"MPI_LOCALRANKID": rank, "MPI_LOCALNRANKS": self._size}
        return {name: str(value) for name, value in place.items()}

    def _wait_for_all(self) -> int:
        """Returns the job's exit status."""
        highest = 0
        while self._ranks:
            highest = max(highest, self._wait_for_one())
        return highest if self._failure is None else self._failure

    def _wait_for_one(self) -> int:
        """The exit status of the next rank to end."""
        process, outcome = os.wait()
        if process not in self._ranks:  # a child of the program that this process was before
            return 0
        rank = self._ranks.pop(process)
        status = os.waitstatus_to_exitcode(outcome)
        if status < 0:
            cause = f"signal {-status} ({signal.strsignal(-status)}){_ADVICE.get(-status, '')}"
            self._abort(_BY_SIGNAL - status, f"rank {rank} was killed by {cause}")
        elif rank not in self._server.finalised and (status or rank in self._server.started):
            self._abort(status or 1, "" if status else f"rank {rank} has left without finalising MPI")
        return status

    def _pass_on(self, number: int, _: Any) -> None:
        self._send(number)
        if number != signal.SIGUSR1:
            signal.signal(signal.SIGALRM, lambda *_: self._abort(_BY_SIGNAL + number, "interrupted"))
            signal.alarm(_GRACE_SECONDS)

    def _abort(self, status: int, reason: str) -> None:
        """Kill all ranks. The first cause counts, and needs no `reason` if a rank has given it."""
        if self._failure is None:
            self._failure = status
            if reason:
                print(f"mpigraph: error: {reason}", file=sys.stderr, flush=True)
        for process in list(self._ranks):
            unlink_library_files(process)
        self._send(signal.SIGKILL)

    def _send(self, number: int) -> None:
        for process in list(self._ranks):
            with suppress(ProcessLookupError):
                os.kill(process, number)


def _spawned(words: list[str], rank: int, place: dict[str, str]) -> int:
    without_input = [(os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0)] if rank else []
    return os.posix_spawn(words[0], words, os.environ | place, file_actions=without_input)


def _forked(rank: int, place: dict[str, str]) -> int:
    process = os.fork()
    if process == 0:
        os.environ.update(place)
    return process


if __name__ == "__main__":
    _, _, size, *program = sys.argv
    Job(int(size)).spawn(program)
