"""The few MPI calls that all communication is built from: counted, and cut into pieces that any MPI can send."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from mpigraph.arrays import Array, starts_of
from mpigraph.parallel.meter import Meter
from mpigraph.parallel.runtime import MPI

# Open MPI refuses a count or displacement of 2**31 or more. Tests lower this.
PIECE_BYTES = 1 << 30

_TRANSFER_TAG = 0  # rounds.py uses the next three
_OPERATIONS = {"sum": "SUM", "min": "MIN", "max": "MAX", "or": "BOR"}


def _flat(array: Array) -> Array:
    if not array.flags.c_contiguous:
        raise ValueError("a message buffer must be contiguous")  # reshape would copy, and the data would be lost
    return array.reshape(-1)


def _as_bytes(array: Array) -> Array:
    return _flat(array).view(np.uint8)


def _copy(items: Array, room: Array) -> None:
    """NumPy copies records one field at a time, so they are copied as bytes, which is several times as quick."""
    if items.dtype.names:
        items, room = _as_bytes(items), _as_bytes(room)
    room[...] = items


def _pieces(flat: Array) -> list[Array]:
    """Views of at most PIECE_BYTES each."""
    step = max(PIECE_BYTES // flat.itemsize, 1)
    return [flat[start : start + step] for start in range(0, len(flat), step)]


class Pending:
    """Messages on their way."""

    def __init__(self, channel: "Channel", requests: "list[MPI.Request]") -> None:
        self._channel = channel
        self._requests = requests
        self._timeline = channel.meter.timeline if requests else None
        self._call = 0 if self._timeline is None else self._timeline.note_posting()

    def arrived(self) -> bool:
        """Whether all are done. MPI moves data only during its own calls, so ask often."""
        if not self._requests:
            return True
        return self._inside_mpi(MPI.Request.Testall)

    def wait(self, meanwhile: Iterator[object] | None = None) -> None:
        """Block until all are done, taking steps of other work for as long as there are any."""
        if not self._requests:
            return
        if meanwhile is not None and not self.arrived():
            for _ in meanwhile:
                if self.arrived():
                    break
        self._inside_mpi(self._block)

    def _block(self, requests: "list[MPI.Request]") -> bool:
        if not self._channel.crowded:
            return MPI.Request.Waitall(requests)
        # MPI waits by spinning, which starves the very rank that it waits for.
        while not MPI.Request.Testall(requests):
            os.sched_yield()
        return True

    def _inside_mpi(self, complete: "Callable[[list[MPI.Request]], bool]") -> bool:
        """Test or wait for the requests, and note the time that takes on any timeline. True if all are done."""
        if self._timeline is None:
            return complete(self._requests)
        since = self._timeline.now()
        done = complete(self._requests)
        self._timeline.note_stay(self._call, since)
        return done


class Channel:
    """A communicator of mpigraph's own. Every method but the transfers is collective.

    A channel of one rank makes no MPI calls, so it works in any thread and in a forked process.
    """

    def __init__(self, comm: "MPI.Intracomm", meter: Meter, crowded: bool, ranks: Sequence[int]) -> None:
        self.comm = comm
        self.meter = meter
        self.rank = comm.rank
        self.size = comm.size
        self.crowded = crowded  # more ranks than cores
        self.ranks = ranks  # of the members, in the user's communicator
        self.exchanges = np.zeros(1, np.int64)  # rounds so far; see rounds.py
        self.board: Array | None = None  # shared memory for the messages of rounds; see board.py

    def _count(self, name: str, received: int, senders: Sequence[int] = (), receivers: Sequence[int] = ()) -> None:
        """Charge a call to the meter as it is posted, with the bytes that it will have `received`.

        A collective names no partners, unless it is made of messages between them.
        """
        if self.size == 1:
            return
        usage = self.meter.current
        usage.rounds += 1
        usage.bytes += received
        usage.peers.update(senders, receivers)
        if self.meter.timeline is not None:
            team = tuple(self.ranks)
            me = self.ranks[self.rank]
            links = [(team, sender, me) for sender in senders] + [(team, me, receiver) for receiver in receivers]
            self.meter.timeline.post(name, links or [team])

    def barrier(self) -> None:
        if self.size > 1:
            self._count("barrier", 0)
            Pending(self, [self.comm.Ibarrier()]).wait()

    def allreduce(self, values: Array, operation: str) -> Array:
        """Combine the ranks' arrays in place, by "sum", "min", "max" or bitwise "or"."""
        if self.size > 1:
            self._count("allreduce", values.nbytes)
            how = getattr(MPI, _OPERATIONS[operation])
            requests = [self.comm.Iallreduce(MPI.IN_PLACE, piece, how) for piece in _pieces(_flat(values))]
            Pending(self, requests).wait()
        return values

    def start_broadcast(self, values: Array, root: int) -> Pending:
        if self.size == 1:
            return Pending(self, [])
        self._count("broadcast", 0 if self.rank == root else values.nbytes)
        return Pending(self, [self.comm.Ibcast(piece, root) for piece in _pieces(_as_bytes(values))])

    def broadcast(self, values: Array, root: int = 0) -> Array:
        self.start_broadcast(values, root).wait()
        return values

    def allgather(self, mine: Array) -> Array:
        """One row for each rank, from a few words on each."""
        everyones = np.empty((self.size, *mine.shape), mine.dtype)
        self._count("allgather", everyones.nbytes - mine.nbytes)
        if self.size == 1:
            everyones[0] = mine
        elif self.crowded or self.meter.timeline is not None:  # only `Pending` yields the core, and notes its time
            Pending(self, [self.comm.Iallgather(mine, everyones)]).wait()
        else:
            self.comm.Allgather(mine, everyones)
        return everyones

    def concatenate(self, mine: Array, counts: Array | None = None, *, small: bool = False) -> Array:
        """The ranks' arrays end to end, on every rank. `small` ones travel along a tree, and so make no peers."""
        if counts is None:
            counts = self.allgather(np.array([len(mine)]))[:, 0]
        starts = starts_of(counts)
        whole = np.empty((starts[-1], *mine.shape[1:]), mine.dtype)
        whole[starts[self.rank] : starts[self.rank + 1]] = mine
        if whole.nbytes > PIECE_BYTES:
            for rank in range(self.size):
                self.broadcast(whole[starts[rank] : starts[rank + 1]], rank)
        elif whole.nbytes and self.size > 1:
            peers = [] if small else [rank for rank in self.ranks if rank != self.ranks[self.rank]]
            self._count("allgather", whole.nbytes - mine.nbytes, peers, peers)
            row_bytes = whole.nbytes // len(whole)
            layout = [_as_bytes(whole), (counts * row_bytes).tolist(), (starts[:-1] * row_bytes).tolist(), MPI.BYTE]
            Pending(self, [self.comm.Iallgatherv(MPI.IN_PLACE, layout)]).wait()
        return whole

    def start_transfer(self, sends: Mapping[int, Array], receives: Mapping[int, Array]) -> Pending:
        """Point-to-point messages, by rank. Both sides know each size; an empty array is no message."""
        if self.rank in receives:
            _copy(sends[self.rank], receives[self.rank])
        sends = self._needing_messages(sends)
        receives = self._needing_messages(receives)
        if sends or receives:
            senders = [self.ranks[rank] for rank in receives]
            receivers = [self.ranks[rank] for rank in sends]
            self._count("messages", sum(array.nbytes for array in receives.values()), senders, receivers)
        requests = []
        for rank, array in receives.items():
            requests += [self.comm.Irecv(piece, rank, _TRANSFER_TAG) for piece in _pieces(_as_bytes(array))]
        for rank, array in sends.items():
            requests += [self.comm.Isend(piece, rank, _TRANSFER_TAG) for piece in _pieces(_as_bytes(array))]
        return Pending(self, requests)

    def _needing_messages(self, arrays: Mapping[int, Array]) -> dict[int, Array]:
        return {rank: array for rank, array in arrays.items() if array.size and rank != self.rank}

    def transfer(self, sends: Mapping[int, Array], receives: Mapping[int, Array]) -> None:
        self.start_transfer(sends, receives).wait()
