"""The collectives that algorithms use, on numbers, arrays and small objects; and errors that reach every rank."""

import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from mpigraph.arrays import Array, starts_of
from mpigraph.caching import cached_property
from mpigraph.errors import Error
from mpigraph.parallel.exchange import Exchange
from mpigraph.parallel.messages import Channel

Value = TypeVar("Value")


class Collectives(Channel):
    """The part of a `Team` that moves data. Every rank must call each method, but for `send` and `receive`."""

    def sum(self, count: Any) -> int:
        return int(self.allreduce(np.array([count], np.int64), "sum")[0])

    def sums(self, *counts: Any) -> list[int]:
        """Several sums in one round."""
        return self.allreduce(np.array(counts, np.int64), "sum").tolist()

    def min(self, value: Any) -> Any:
        """The least of the ranks' values, which must have one type."""
        return self.allreduce(np.array([value]), "min")[0].item()

    def max(self, value: Any) -> Any:
        return self.allreduce(np.array([value]), "max")[0].item()

    def any(self, condition: Any) -> bool:
        return self.sum(bool(condition)) > 0

    def counts(self, count: int) -> Array:
        """Every rank's integer, on every rank."""
        return self.allgather(np.array([count], np.int64))[:, 0]

    def announce(self, counts: Array) -> Array:
        """Tell each rank i that counts[i] items will come from here. Only counts above zero travel.

        Returns how many will come from each rank.
        """
        if self.size == 1:
            return counts
        exchange = self._announcements
        outbox, inbox, wire, *_ = exchange.mailbox
        # An announcement is written into every rank's part of the outbox, but is sent only if that part ends behind it.
        places = wire.starts[:-1]
        outbox["sender"] = self.rank
        outbox["count"][places] = counts
        wire.ends[:] = np.where(counts > 0, places + 1, places)
        wire.ends[self.rank] = places[self.rank]
        exchange.one_round()
        announced = inbox[: wire.status["arrived"]]
        arriving = np.zeros(self.size, np.int64)
        arriving[announced["sender"]] = announced["count"]
        arriving[self.rank] = counts[self.rank]
        return arriving

    @cached_property
    def _announcements(self) -> Exchange:
        announcement = np.dtype([("sender", np.int32), ("count", np.int64)])
        return Exchange(self, announcement, sending=np.ones(self.size, np.int64), receiving=self.size)

    def share(self, value: Value, root: int = 0) -> Value:
        """The root's small Python object, on every rank."""
        if self.size == 1:
            return value
        if self.rank == root:
            data = _pickled(value)
            self.broadcast(np.array([len(data)]), root)
            self.broadcast(data, root)
            return value
        (length,) = self.broadcast(np.empty(1, np.int64), root)
        data = self.broadcast(np.empty(length, np.uint8), root)
        return pickle.loads(data.data)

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
        with self.together():  # the root may lack the memory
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
        nobody = self.size
        culprit = self.min(nobody if failure is None else self.rank)
        if culprit == nobody:
            return
        shared = self.share(_portable(failure), culprit)
        if failure is not None and self.rank == culprit:
            raise failure  # the original, which has its traceback
        raise shared


def _pickled(value: object) -> Array:
    return np.frombuffer(bytearray(pickle.dumps(value)), np.uint8)


def _portable(error: Exception | None) -> Exception:
    """The error if it survives pickling, or else its text."""
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return Error(f"{type(error).__name__}: {error}")
