"""Memory that processes share by handing over a file descriptor. It has no name, so nothing outlives them."""

import ctypes
import math
import mmap
import os
import tempfile
import weakref
from typing import Any, BinaryIO

import numpy as np

from mpigraph.arrays import Array

_libc = ctypes.CDLL(None, use_errno=True)
_libc.mmap.argtypes = (ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int, ctypes.c_int, ctypes.c_int, ctypes.c_long)
_libc.mmap.restype = ctypes.c_void_p
_libc.munmap.argtypes = (ctypes.c_void_p, ctypes.c_size_t)
_MAP_FAILED = ctypes.c_void_p(-1).value


def nameless_file() -> BinaryIO:
    """On Linux it lies in memory, but outside /dev/shm, which containers often cap at 64 MB."""
    if hasattr(os, "memfd_create"):
        return os.fdopen(os.memfd_create("mpigraph"), "w+b")
    return tempfile.TemporaryFile()


def mapped(descriptor: int, *, shared: bool) -> Array:
    """A file's bytes. Unless they are `shared`, what is written to them is seen by this process alone.

    Python's own mmap would hold a descriptor for as long as the array lives, and a process has only a thousand or so.
    """
    size = os.fstat(descriptor).st_size
    if size == 0:
        return np.empty(0, np.uint8)
    flags = mmap.MAP_SHARED if shared else mmap.MAP_PRIVATE
    address = _libc.mmap(None, size, mmap.PROT_READ | mmap.PROT_WRITE, flags, descriptor, 0)
    if address == _MAP_FAILED:
        raise MemoryError(f"cannot map {size:,} bytes of shared memory: {os.strerror(ctypes.get_errno())}")
    memory = (ctypes.c_ubyte * size).from_address(address)
    weakref.finalize(memory, _libc.munmap, address, size).atexit = False  # later exit handlers may still read it
    return np.frombuffer(memoryview(memory), np.uint8)


class SharedArray:
    """Room for a result. Ranks receive it as a NumPy array, and each fills in its own part."""

    def __init__(self, shape: tuple[int, ...], dtype: Any) -> None:
        self.shape = shape
        self.dtype = np.dtype(dtype)
        self.file = nameless_file()
        weakref.finalize(self, self.file.close)
        self.file.truncate(math.prod(shape) * self.dtype.itemsize)

    def filled(self) -> Array:
        """The result as an ordinary array, which a forked process cannot change for its parent."""
        return mapped(self.file.fileno(), shared=False).view(self.dtype).reshape(self.shape)
