"""The launcher's side of PMI-1, by which the ranks of MPICH and its relatives find each other as they start.

A request and its answer are each one line of words such as `cmd=put key=a value=b`. Ranks put their addresses into a
common table, meet at a barrier, and get those of the others.
"""

import os
import socket
import threading
from collections.abc import Callable
from contextlib import suppress

_SUCCESS = "rc=0"


class Server:
    """Answers the ranks of one job, each in a thread. `abort` is called with an exit status, and any reason."""

    def __init__(self, ranks: int, abort: Callable[[int, str], None]) -> None:
        self.started: set[int] = set()  # the ranks that have started MPI
        self.finalised: set[int] = set()
        self._abort = abort
        self._barrier = threading.Barrier(ranks)
        self._table = {"PMI_process_mapping": f"(vector,(0,1,{ranks}))"}  # all lie on one node
        job = f"mpigraph_{os.urandom(8).hex()}"  # MPICH names its shared memory after it
        self._fixed_answers = {
            "get_maxes": "maxes kvsname_max=256 keylen_max=64 vallen_max=1024",
            "get_appnum": "appnum appnum=0",
            "get_my_kvsname": f"my_kvsname kvsname={job}",
            "get_universe_size": f"universe_size size={ranks}",
        }

    def serve(self, rank: int, connection: socket.socket) -> None:
        """Returns at once."""
        threading.Thread(target=self._converse, args=(rank, connection), daemon=True).start()

    def _converse(self, rank: int, connection: socket.socket) -> None:
        with suppress(ConnectionError), connection, connection.makefile(encoding="latin-1") as requests:
            for line in requests:
                request = dict(word.partition("=")[::2] for word in line.split())
                if answer := self._answer(rank, request):
                    connection.sendall(f"cmd={answer}\n".encode("latin-1"))

    def _answer(self, rank: int, request: dict[str, str]) -> str | None:
        match request:
            case {"cmd": "init", "pmi_version": "1"}:
                self.started.add(rank)
                return f"response_to_init pmi_version=1 pmi_subversion=1 {_SUCCESS}"
            case {"cmd": command} if command in self._fixed_answers:
                return f"{self._fixed_answers[command]} {_SUCCESS}"
            case {"cmd": "put", "key": key, "value": value}:
                self._table[key] = value
                return f"put_result {_SUCCESS} msg=success"
            case {"cmd": "get", "key": key} if key in self._table:
                return f"get_result {_SUCCESS} msg=success value={self._table[key]}"
            case {"cmd": "get"}:
                return "get_result rc=-1 msg=not_found value=unknown"
            case {"cmd": "barrier_in"}:
                self._barrier.wait()
                return f"barrier_out {_SUCCESS}"
            case {"cmd": "finalize"}:
                self.finalised.add(rank)
                return f"finalize_ack {_SUCCESS}"
            case {"cmd": "abort"}:
                self._abort(int(request.get("exitcode", 1)), "")
            case _:
                asked = request.get("cmd") or request.get("mcmd")
                self._abort(1, f"rank {rank} has asked its launcher for {asked}. Start such a program with mpiexec")
        return None
