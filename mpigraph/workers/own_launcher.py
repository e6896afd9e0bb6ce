"""A program that starts ranks of MPICH or a relative on this machine: `own_launcher -n RANKS PROGRAM ARGUMENT...`.

MPICH's own launchers will not do. Hydra listens on every network interface. gforker is often not installed, takes no
more than 193 environment variables, and exits with 0 when a rank is killed.
"""

import os
import signal
import socket
import sys
from contextlib import suppress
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

    def run(self, words: list[str]) -> int:
        """Returns the job's exit status."""
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1):
            signal.signal(number, self._pass_on)
        try:
            connections = [self._start(rank, words) for rank in range(self._size)]
            for rank, connection in enumerate(connections):
                self._server.serve(rank, connection)
        except (OSError, RuntimeError) as error:  # RuntimeError is for a thread
            self._abort(1, f"cannot start {self._size} ranks: {error}. Use fewer")
        highest = 0
        while self._ranks:
            highest = max(highest, self._wait_for_one())
        return highest if self._failure is None else self._failure

    def _start(self, rank: int, words: list[str]) -> socket.socket:
        """Returns the connection on which the rank will ask for its place in the job."""
        own_end, ranks_end = socket.socketpair()
        pipe, _ = os.pipe()  # its other end stays open for as long as this process lives
        ranks_end.set_inheritable(True)
        os.set_inheritable(pipe, True)
        place = {"PMI_FD": ranks_end.fileno(), "PMI_RANK": rank, "PMI_SIZE": self._size}
        place |= {"MPI_LOCALRANKID": rank, "MPI_LOCALNRANKS": self._size}
        environment = os.environ | {name: str(value) for name, value in place.items()}
        without_input = [(os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0)] if rank else []
        process = os.posix_spawn(words[0], words, environment, file_actions=without_input)
        self._ranks[process] = rank
        lifeline.tie(process, pipe)
        os.close(pipe)
        ranks_end.close()
        return own_end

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
                print(f"mpigraph: error: {reason}", file=sys.stderr)
        for process in list(self._ranks):
            unlink_library_files(process)
        self._send(signal.SIGKILL)

    def _send(self, number: int) -> None:
        for process in list(self._ranks):
            with suppress(ProcessLookupError):
                os.kill(process, number)


if __name__ == "__main__":
    _, _, size, *program = sys.argv
    sys.exit(Job(int(size)).run(program))
