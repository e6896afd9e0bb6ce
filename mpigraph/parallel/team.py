"""A team of ranks: the collectives that algorithms use, and errors that reach every rank."""

import functools
import hashlib
import os
import pickle
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn, TypeVar

import numpy as np

from mpigraph.arrays import Array, starts_of
from mpigraph.errors import Error, InputError
from mpigraph.logs import Progress, log
from mpigraph.parallel.exchange import Exchange
from mpigraph.parallel.founding import Surroundings, default_communicator, survey
from mpigraph.parallel.messages import Channel
from mpigraph.parallel.meter import Meter
from mpigraph.parallel.runtime import MPI
from mpigraph.parallel.turns import Turns, require_right_to_communicate, require_running_mpi
from mpigraph.parallel.windows import Window, free_dropped

Value = TypeVar("Value")

# A communicator carries its team, so that it is duplicated once, and the team ends when it is freed.
_TEAM = MPI.Comm.Create_keyval(delete_fn=lambda comm, key, team: team.free())

# For each communicator's handle, a lock that keeps two threads from founding its team at once.
_founding: dict[int, threading.Lock] = {}


class Team(Channel):
    def __init__(self, comm: MPI.Intracomm, meter: Meter, surroundings: Surroundings, ranks: list[int]) -> None:
        super().__init__(comm, meter, surroundings.crowded, ranks)
        self.surroundings = surroundings
        self.is_root = self.rank == 0
        self.turns = Turns(communicates=self.size > 1)
        self._subteams: dict[object, Team] = {}
        self.windows: list[Window] = []  # that this rank shares with the others of its node
        self._is_freed = False

    def __reduce__(self) -> NoReturn:
        raise Error(
            "a graph, a result or a distributed array cannot be pickled or deep-copied, as it belongs to its ranks. "
            "Pickle a result's summary or gathered arrays, or write a file with save or mg.convert"
        )

    @staticmethod
    def of(comm: Any = None) -> "Team":
        """The team on a private duplicate of `comm`, so that our messages never meet the user's."""
        require_running_mpi()
        if comm is None:
            comm = default_communicator()
        if not isinstance(comm, MPI.Intracomm) or comm == MPI.COMM_NULL:
            raise InputError(f"comm must be an mpi4py intracommunicator that this rank belongs to, not {comm!r}")
        if comm.size > 1:
            require_right_to_communicate()
        with _founding.setdefault(comm.handle, threading.Lock()):
            team = comm.Get_attr(_TEAM)
            if not isinstance(team, Team):
                own = comm.Dup() if comm.size > 1 else MPI.COMM_SELF
                team = Team(own, Meter(), survey(own), list(range(own.size)))
                comm.Set_attr(_TEAM, team)
        return team

    def split(self, width: int, *, across: bool = False) -> "Team":
        """With the ranks written in rows of `width`: this rank's row, or with `across` its column."""
        if (width, across) not in self._subteams:
            groups = [rank % width if across else rank // width for rank in range(self.size)]
            self._subteams[width, across] = self._subteam(groups)
        return self._subteams[width, across]

    @functools.cached_property
    def nodes(self) -> list[int]:
        """Each rank's node. They are numbered in the order of their first ranks."""
        if self.size == 1:
            return [0]
        node = self.comm.Split_type(MPI.COMM_TYPE_SHARED, self.rank)
        leader = node.bcast(self.rank)
        node.Free()
        return np.unique(self.counts(leader), return_inverse=True)[1].tolist()

    @property
    def node(self) -> "Team":
        """The ranks of this rank's node."""
        if "node" not in self._subteams:
            self._subteams["node"] = self._subteam(self.nodes)
        return self._subteams["node"]

    @property
    def leaders(self) -> "Team":
        """The first rank of each node. Any other rank is alone."""
        if "leaders" not in self._subteams:
            firsts = set(np.unique(self.nodes, return_index=True)[1].tolist())
            self._subteams["leaders"] = self._subteam([0 if rank in firsts else rank for rank in range(self.size)])
        return self._subteams["leaders"]

    def _subteam(self, groups: list[int]) -> "Team":
        """Of the ranks that have the same entry in `groups` as this one."""
        members = [self.ranks[rank] for rank, group in enumerate(groups) if group == groups[self.rank]]
        comm = MPI.COMM_SELF
        if len(set(groups)) < self.size:  # or else all are alone, and none needs a communicator
            part = self.comm.Split(groups[self.rank] if len(members) > 1 else MPI.UNDEFINED, self.rank)
            comm = MPI.Intracomm(part) if len(members) > 1 else comm
        return Team(comm, self.meter, self.surroundings, members)

    def free(self) -> None:
        self._is_freed = True
        if self.size == 1 or MPI.Is_finalized():
            return
        for window in self.windows:
            window.free()
        for subteam in self._subteams.values():
            subteam.free()
        self.comm.Free()

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Have the team to oneself, among this rank's threads. Raises Error if it can no longer communicate."""
        if self.size > 1:
            require_right_to_communicate()
            if self._is_freed:
                raise Error("this graph's communicator has been freed. Free it only after the last call that uses it")
        with self.turns.take():
            yield

    @contextmanager
    def call(self, name: str, /, **arguments: object) -> Iterator[None]:
        """What every public function runs in: a turn, which opens by checking that all ranks make the same call."""
        with self.turn():
            self.require_same(name, **arguments)
            yield

    def sum(self, count: Any) -> int:
        return int(self.allreduce(np.array([count], np.int64), "sum")[0])

    def sums(self, *counts: Any) -> list[int]:
        return self.allreduce(np.array(counts, np.int64), "sum").tolist()

    def min(self, value: Any) -> Any:
        """The least of the ranks' values, which must have one type."""
        return self.allreduce(np.array([value]), "min")[0].item()

    def max(self, value: Any) -> Any:
        return self.allreduce(np.array([value]), "max")[0].item()

    def any(self, condition: Any) -> bool:
        return self.sum(bool(condition)) > 0

    def announce(self, counts: Array) -> Array:
        """Tell each rank i that counts[i] items will come from here. Only counts above zero travel.

        Returns how many will come from each rank.
        """
        if self.size == 1:
            return counts
        exchange = self._announcements
        outbox, inbox, wire, _ = exchange.mailbox
        places = wire.starts[:-1]
        outbox["sender"] = self.rank
        outbox["count"][places] = counts
        wire.ends[:] = places + (counts > 0)
        wire.ends[self.rank] = places[self.rank]
        exchange.one_round()
        announced = inbox[: wire.status["arrived"]]
        arriving = np.zeros(self.size, np.int64)
        arriving[announced["sender"]] = announced["count"]
        arriving[self.rank] = counts[self.rank]
        return arriving

    @functools.cached_property
    def _announcements(self) -> Exchange:
        announcement = np.dtype([("sender", np.int32), ("count", np.int64)])
        return Exchange(self, announcement, np.ones(self.size, np.int64), self.size)

    def counts(self, count: int) -> Array:
        return self.allgather(np.array([count], np.int64))[:, 0]

    def share(self, value: Value, root: int = 0) -> Value:
        """The root's small Python object, on every rank."""
        if self.size == 1:
            return value
        data = _pickled(value if self.rank == root else None)
        length = self.broadcast(np.array([len(data)]), root)[0]
        data = self.broadcast(data if self.rank == root else np.empty(length, np.uint8), root)
        return value if self.rank == root else pickle.loads(data.data)

    def collect(self, value: Value) -> list[Value]:
        """Every rank's small Python object, on every rank."""
        if self.size == 1:
            return [value]
        data = _pickled(value)
        counts = self.counts(len(data))
        whole = self.concatenate(data, counts, small=True)
        return [pickle.loads(part.data) for part in np.split(whole, starts_of(counts)[1:-1])]

    def gather(self, mine: Array, root: int = 0) -> Array | None:
        """The ranks' arrays end to end on the root; None elsewhere."""
        starts = starts_of(self.counts(len(mine)))
        with self.together():
            whole = np.empty((starts[-1], *mine.shape[1:]), mine.dtype) if self.rank == root else None
        shares = {} if whole is None else dict(enumerate(np.split(whole, starts[1:-1])))
        self.transfer({root: np.ascontiguousarray(mine)}, shares)
        return whole

    def send(self, values: Array, rank: int) -> None:
        """Send a flat array to a rank that calls `receive`."""
        self.transfer({rank: np.array([len(values)])}, {})
        self.transfer({rank: np.ascontiguousarray(values)}, {})

    def receive(self, dtype: Any, rank: int) -> Array:
        length = np.empty(1, np.int64)
        self.transfer({}, {rank: length})
        values = np.empty(length[0], dtype)
        self.transfer({}, {rank: values})
        return values

    @contextmanager
    def together(self) -> Iterator[None]:
        """Raise the lowest failing rank's exception on every rank. The block itself must not communicate."""
        failure: Exception | None = None
        try:
            yield
        except Exception as error:
            failure = error
        culprit = self.min(self.size if failure is None else self.rank)
        if culprit < self.size:
            shared = self.share(_portable(failure), culprit)
            raise failure if failure is not None and self.rank == culprit else shared

    def require_same(self, call: str, /, **arguments: object) -> None:
        """Refuse a call whose arguments differ between ranks; it would otherwise hang or mix two answers."""
        if self.size == 1:
            return
        described = {"function": call} | {name: _describe(value) for name, value in arguments.items()}
        thread = threading.current_thread().name
        digests = np.array([_digest(described), _digest(thread)])
        highest, negated_lowest = self.allreduce(np.array([digests, -digests]), "max")
        calls_differ, threads_differ = highest != -negated_lowest
        if threads_differ and self.any(self.turns.has_rivals()):
            names = " and ".join(sorted(set(self.collect(thread)))[:2])
            raise Error(
                f"the ranks have reached this call in different threads ({names}), whose data would be mixed. Make all "
                "calls from one thread, or give each thread a communicator of its own with comm=comm.Dup()"
            )
        if calls_differ:
            first, *others = self.collect(described)
            rank, other = next((rank, other) for rank, other in enumerate(others, 1) if other != first)
            name = next(name for name in first | other if first.get(name) != other.get(name))
            raise InputError(
                f"the ranks disagree on {name}: {first.get(name, 'nothing')[:80]} on rank 0, but "
                f"{other.get(name, 'nothing')[:80]} on rank {rank}. Every rank must make the same call"
            )
        if self.windows:  # all ranks are known to be here
            free_dropped(self.node, self.windows)

    def note(self, message: str) -> None:
        if self.is_root:
            log.warning("%s", message)

    def progress(self, task: str, total: int | None, unit: str) -> Progress:
        return Progress(task, total, unit, speaks=self.ranks[self.rank] == 0)


def _pickled(value: object) -> Array:
    return np.frombuffer(bytearray(pickle.dumps(value)), np.uint8)


def _digest(value: object) -> int:
    return int.from_bytes(hashlib.sha256(repr(value).encode()).digest()[:7])


def _describe(value: object) -> str:
    if isinstance(value, set | frozenset):
        value = sorted(map(repr, value))
    elif isinstance(value, Iterator) or hasattr(value, "local") or callable(value):  # its repr differs by rank
        value = getattr(value, "__name__", type(value).__name__)
    elif isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    return repr(os.fspath(value) if isinstance(value, os.PathLike) else value)


def _portable(error: Exception | None) -> Exception:
    """The error if it survives pickling, or else its text."""
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return Error(f"{type(error).__name__}: {error}")
