"""A *board* of shared memory, on which a few ranks of one node leave each other the messages of a round.

MPI would use shared memory too, but its queues make a short message take five times as long. The board has two *boxes*
for each sender and receiver, which rounds use in turn. That is enough, as no rank can be two rounds ahead of another.
"""

import math

import numpy as np

from mpigraph.arrays import Array
from mpigraph.kernels.jit import inline
from mpigraph.kernels.machine import load_acquire, store_release
from mpigraph.kernels.words import copy_bytes
from mpigraph.parallel.node_memory import shared_zeros
from mpigraph.parallel.runtime import MPI

# A box is 64-bit words: the stamp of the round that it was last filled for, the message's length, and then its bytes.
_STAMP, _LENGTH, _MESSAGE = range(3)
BOX_WORDS = 1 << 12  # 32 KiB, which holds a round of a search on a mesh. A longer message gains little by the board.


def open_board(comm: "MPI.Intracomm", *, is_willing: bool) -> Array | None:
    """Collective. Empty boxes, by sender, receiver and turn; or None, unless all ranks are willing and can map them."""
    all_are_willing = is_willing if comm.size == 1 else all(comm.allgather(is_willing))
    if not all_are_willing:
        return None
    shape = comm.size, comm.size, 2, BOX_WORDS
    memory = shared_zeros(comm, math.prod(shape) * np.dtype(np.int64).itemsize)
    return None if memory is None else memory.view(np.int64).reshape(shape)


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
