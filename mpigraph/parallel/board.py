"""A *board* of shared memory, on which a few ranks of one node leave each other the messages of a round.

MPI would use shared memory too, but its queues make a short message take five times as long. The board has two *boxes*
for each sender and receiver, which rounds use in turn. That is enough, as no rank can be two rounds ahead of another.
"""

import contextlib
import math
import mmap
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mpigraph.arrays import Array
from mpigraph.kernels.jit import inline
from mpigraph.kernels.machine import load_acquire, store_release
from mpigraph.kernels.words import copy_bytes
from mpigraph.parallel.runtime import MPI
from mpigraph.parallel.windows import SHARED_MEMORY, has_room

# A box is 64-bit words: the stamp of the round that it was last filled for, the message's length, and then its bytes.
_STAMP, _LENGTH, _MESSAGE = range(3)
BOX_WORDS = 1 << 12  # 32 KiB, which holds a round of a search on a mesh. A longer message gains little by the board.


def open_board(comm: MPI.Intracomm, *, is_willing: bool) -> Array | None:
    """Collective. Empty boxes, by sender, receiver and turn; or None, unless all ranks are willing and can map them.

    It is a plain file and not an MPI window, since some libraries are set up without those, and a file fails gently.
    """
    shape = comm.size, comm.size, 2, BOX_WORDS
    size = math.prod(shape) * np.dtype(np.int64).itemsize
    with _file_of_zeros(size, is_wanted=is_willing and comm.rank == 0) as own_path:
        path = comm.bcast(own_path)
        memory = _mapped(path, size) if path and is_willing else None
        all_have_mapped = all(comm.allgather(memory is not None))
    if memory is None or not all_have_mapped:
        return None
    return np.frombuffer(memory, np.int64).reshape(shape)


@contextlib.contextmanager
def _file_of_zeros(size: int, *, is_wanted: bool) -> Iterator[str | None]:
    """The path of a new file in shared memory, or None. It is removed afterwards, but what is mapped of it stays."""
    with contextlib.ExitStack() as cleanup:
        path = None
        with contextlib.suppress(OSError):
            if is_wanted and has_room(size):
                file = cleanup.enter_context(tempfile.NamedTemporaryFile(prefix="mpigraph-", dir=SHARED_MEMORY))
                os.posix_fallocate(file.fileno(), 0, size)  # or a later write might find no room, and be fatal
                path = file.name
        yield path


def _mapped(path: str, size: int) -> mmap.mmap | None:
    """None where the file cannot be seen, as from another container."""
    try:
        with Path(path).open("r+b") as file:
            return mmap.mmap(file.fileno(), size)
    except OSError:
        return None


@inline
def post(box: Array, stamp: int, message: Array) -> bool:
    """Leave a message in a box. If it is too long, leave only its length, and return False."""
    room = box[_MESSAGE:].view(np.uint8)
    fits = len(message) <= len(room)
    if fits:
        copy_bytes(message, 0, room, 0, len(message))
    box[_LENGTH] = len(message)
    store_release(box[_STAMP:], stamp)
    return fits


@inline
def is_posted(box: Array, stamp: int) -> bool:
    return load_acquire(box[_STAMP:]) == stamp


@inline
def collect(box: Array, room: Array) -> int:
    """Copy the posted message into `room`. Returns its length, or -1 if it was too long for the box."""
    message = box[_MESSAGE:].view(np.uint8)
    length = box[_LENGTH]
    if length > len(message):
        return -1
    copy_bytes(message, 0, room, 0, length)
    return length
