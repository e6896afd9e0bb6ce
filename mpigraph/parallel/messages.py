"""The few MPI calls that all communication is built from: counted, and cut into pieces that any MPI can send."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from mpigraph.arrays import Array, starts_of
from mpigraph.parallel.meter import Meter
from mpigraph.parallel.runtime import MPI

# Open MPI refuses a count or displacement of 2**31 or more. Tests lower this.
PIECE_BYTES = 1 << 30

_OPERATIONS = {"sum": MPI.SUM, "min": MPI.MIN, "max": MPI.MAX, "or": MPI.BOR}


def _flat(array: Array) -> Array:
    if not array.flags.c_contiguous:
        raise ValueError("a message buffer must be contiguous")  # reshape would copy, and the data would be lost
    return array.reshape(-1)


def _raw(array: Array) -> Array:
    return _flat(array).view(np.uint8)


def _pieces(flat: Array) -> list[Array]:
    step = max(PIECE_BYTES // flat.itemsize, 1)
    return [flat[start : start + step] for start in range(0, len(flat), step)]


class Pending:
    """Messages on their way."""

    def __init__(self, channel: "Channel", requests: list[MPI.Request]) -> None:
        self._channel, self._requests = channel, requests
        self._timeline = channel.meter.timeline if requests else None
        self._call = 0 if self._timeline is None else self._timeline.leave()

    def arrived(self) -> bool:
        """Whether all are done. MPI moves data only during its own calls, so ask often."""
        if not self._requests:
            return True
        return MPI.Request.Testall(self._requests) if self._timeline is None else self._recorded(MPI.Request.Testall)

    def wait(self, meanwhile: Iterator[object] | None = None) -> None:
        """Block until all are done, taking steps of other work for as long as there are any."""
        if not self._requests:
            return
        if meanwhile is not None and not self.arrived():
            for _ in meanwhile:
                if self.arrived():
                    break
        if self._timeline is None:
            self._block(self._requests)
        else:
            self._recorded(self._block)

    def _block(self, requests: list[MPI.Request]) -> bool:
        if not self._channel.crowded:
            return MPI.Request.Waitall(requests)
        # MPI waits by spinning, which starves the very rank that it waits for.
        while not MPI.Request.Testall(requests):
            os.sched_yield()
        return True

    def _recorded(self, enter: Callable[[list[MPI.Request]], bool]) -> bool:
        assert self._timeline is not None
        since, done = self._timeline.now(), enter(self._requests)
        self._timeline.leave(self._call, since)
        return done


class Channel:
    """A communicator of mpigraph's own. Every method but the transfers is collective.

    A channel of one rank makes no MPI calls, so it works in any thread and in a forked process.
    """

    def __init__(self, comm: MPI.Intracomm, meter: Meter, crowded: bool, ranks: Sequence[int]) -> None:
        self.comm, self.meter = comm, meter
        self.rank, self.size = comm.rank, comm.size
        self.crowded = crowded  # more ranks than cores
        self.ranks = ranks  # of the members, in the user's communicator
        self.exchanges = np.zeros(1, np.int64)  # rounds so far; see rounds.py

    def _count(self, name: str, received: int, senders: Sequence[int] = (), receivers: Sequence[int] = ()) -> None:
        """Called as a call is posted. A collective names no partners, unless it is made of messages between them."""
        if self.size > 1:
            usage = self.meter.current
            usage.rounds += 1
            usage.bytes += received
            usage.peers.update(senders, receivers)
            if self.meter.timeline is not None:
                team, me = tuple(self.ranks), self.ranks[self.rank]
                links = [(team, rank, me) for rank in senders] + [(team, me, rank) for rank in receivers]
                self.meter.timeline.post(name, links or [team])

    def barrier(self) -> None:
        if self.size > 1:
            self._count("barrier", 0)
            Pending(self, [self.comm.Ibarrier()]).wait()

    def allreduce(self, values: Array, operation: str) -> Array:
        """Combine the ranks' arrays in place, by "sum", "min", "max" or bitwise "or"."""
        if self.size > 1:
            self._count("allreduce", values.nbytes)
            how = _OPERATIONS[operation]
            Pending(self, [self.comm.Iallreduce(MPI.IN_PLACE, piece, how) for piece in _pieces(_flat(values))]).wait()
        return values

    def start_broadcast(self, values: Array, root: int) -> Pending:
        if self.size == 1:
            return Pending(self, [])
        self._count("broadcast", 0 if self.rank == root else values.nbytes)
        return Pending(self, [self.comm.Ibcast(piece, root) for piece in _pieces(_raw(values))])

    def broadcast(self, values: Array, root: int = 0) -> Array:
        self.start_broadcast(values, root).wait()
        return values

    def allgather(self, mine: Array) -> Array:
        """One row for each rank, from a few words on each."""
        everyones = np.empty((self.size, *mine.shape), mine.dtype)
        self._count("allgather", everyones.nbytes - mine.nbytes)
        if self.size == 1:
            everyones[0] = mine
        elif self.crowded or self.meter.timeline is not None:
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
            others = [rank for rank in self.ranks if rank != self.ranks[self.rank] and not small]
            self._count("allgather", whole.nbytes - mine.nbytes, others, others)
            width = whole.nbytes // len(whole)
            layout = [_raw(whole), (counts * width).tolist(), (starts[:-1] * width).tolist(), MPI.BYTE]
            Pending(self, [self.comm.Iallgatherv(MPI.IN_PLACE, layout)]).wait()
        return whole

    def start_transfer(self, sends: Mapping[int, Array], receives: Mapping[int, Array]) -> Pending:
        """Point-to-point messages, by rank. Both sides know each size; an empty array is no message."""
        if self.rank in receives:
            receives[self.rank][...] = sends[self.rank]
        sends, receives = ({r: a for r, a in side.items() if a.size and r != self.rank} for side in (sends, receives))
        if sends or receives:
            partners = ([self.ranks[rank] for rank in side] for side in (receives, sends))
            self._count("messages", sum(array.nbytes for array in receives.values()), *partners)
        requests = [
            self.comm.Irecv(piece, rank, tag=0) for rank, array in receives.items() for piece in _pieces(_raw(array))
        ]
        requests += [self.comm.Isend(piece, rank) for rank, array in sends.items() for piece in _pieces(_raw(array))]
        return Pending(self, requests)

    def transfer(self, sends: Mapping[int, Array], receives: Mapping[int, Array]) -> None:
        self.start_transfer(sends, receives).wait()
