"""Writing one file from many nodes, so that each aligned stripe has only one writer.

An NFS client writes whole pages, so two nodes that write parts of one page overwrite each other, and no call fails.
Lustre and GPFS stay correct, but pass a lock to and fro. Here a stripe belongs to the rank whose bytes begin it, and
the ranks that go on from there send it theirs.
"""

import mmap
import os
from contextlib import suppress
from typing import Any

import numpy as np

from mpigraph.arrays import Array, starts_of
from mpigraph.parallel import messages
from mpigraph.parallel.route import Route
from mpigraph.parallel.team import Team

STRIPE_BYTES = 1 << 22  # a multiple of any page, and of the usual stripes and blocks of parallel file systems


def start_writing_back(descriptor: int, start: int, stop: int) -> None:
    """Have the disk begin on the stripes that a write of these bytes has completed, so that fsync waits less.

    Linux answers this advice by writing the pages out in the background. It drops only those that are on disk already.
    """
    first, last = start // STRIPE_BYTES, stop // STRIPE_BYTES
    if first < last and hasattr(os, "posix_fadvise"):
        with suppress(OSError):
            os.posix_fadvise(descriptor, first * STRIPE_BYTES, (last - first) * STRIPE_BYTES, os.POSIX_FADV_DONTNEED)


def _stripe_bytes(share: int, page: int) -> int:
    """A small file has smaller stripes, down to any rank's page, so that no rank is sent much more than its share."""
    stripe = STRIPE_BYTES
    while stripe > max(share, page):
        stripe //= 2
    return stripe


class StripeWriter:
    """Writes this rank's run of a file, front to back. The ranks' runs lie end to end, in rank order.

    The *head* of a run is the part before its first stripe boundary. It lies in another rank's stripe, so it is kept in
    memory until `trade_heads`.
    """

    def __init__(self, team: Team, descriptor: int, length: int) -> None:
        """Collective."""
        self._team = team
        self._descriptor = descriptor
        lengths, page_sizes = team.allgather(np.array([length, mmap.PAGESIZE])).T
        self._starts = starts_of(lengths)
        self._stripe = _stripe_bytes(int(self._starts[-1]) // team.size, int(page_sizes.max()))
        self._position = int(self._starts[team.rank])
        self._head_end = (self._position + self._stripe - 1) // self._stripe * self._stripe
        self._head = bytearray()

    def skip(self, length: int) -> None:
        """Pass over bytes that rank 0 has written by other means."""
        self._position += length

    def write(self, data: Any) -> None:
        """Add any buffer's bytes to the run. Does not communicate."""
        view = memoryview(data)
        if not view.nbytes:  # an empty view may refuse to be cast
            return
        view = view.cast("B")
        foreign = view[: max(self._head_end - self._position, 0)]
        self._head += foreign
        self._position += len(foreign)
        view = view[len(foreign) :]
        while view:
            written = os.pwrite(self._descriptor, view[: messages.PIECE_BYTES], self._position)
            start_writing_back(self._descriptor, self._position, self._position + written)
            self._position += written
            view = view[written:]

    def trade_heads(self) -> Array:
        """Collective, once all runs are written. Returns the rest of this rank's last stripe, which it must `write`."""
        stripe_start = self._starts[self._team.rank] // self._stripe * self._stripe
        owner = np.searchsorted(self._starts[:-1], stripe_start, "right") - 1
        counts = np.zeros(self._team.size, np.int64)
        counts[owner] = len(self._head)
        return Route(self._team, counts).send(np.frombuffer(self._head, np.uint8))
