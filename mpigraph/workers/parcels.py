"""How objects travel between the caller and its ranks.

A small *parcel* is a pickle, which crosses the socket behind its length. Any other is a file in shared memory, and only
its descriptor crosses, behind a length of 0. The file holds the bytes of each large array, which receivers map without
copying, then a pickle of everything else, and then that pickle's length.
"""

import errno
import io
import os
import pickle
import socket
import time
from collections.abc import Iterable
from typing import Any, BinaryIO

import cloudpickle
import numpy as np

from mpigraph.arrays import Array
from mpigraph.parallel.shared_memory import SharedArray, mapped, nameless_file

_LARGE_BYTES = 1 << 16  # a smaller array is copied sooner than it is mapped
_ALIGNMENT = 64  # a cache line
_LENGTH_BYTES = 8
_MOST_FILES = 8  # the parcel's own, and those of its shared arrays
_SMALL_BYTES = 1 << 14  # Linux sends so many in one piece, so that the parcels of threads and forks do not mix
_RETRY_SECONDS = 0.01

_COPIED, _SHARED = range(2)  # the kinds of array that a pickle refers to


def send(connections: Iterable[socket.socket], content: Any) -> None:
    """Pack once, for any number of receivers."""
    with nameless_file() as file:
        message, descriptors = _Packer(file).pack(content)
        for connection in connections:
            if descriptors:
                _send_descriptors(connection, message, descriptors)
            else:
                connection.sendall(message)


def _send_descriptors(connection: socket.socket, message: bytes, descriptors: list[int]) -> None:
    """A user may have only as many on their way as a process may have open. Beyond that, wait for the receivers."""
    while True:
        try:
            socket.send_fds(connection, [message], descriptors)
            return
        except OSError as error:
            if error.errno != errno.ETOOMANYREFS:
                raise
        time.sleep(_RETRY_SECONDS)


def receive(connection: socket.socket) -> Any:
    """The next parcel's content. Raises ConnectionError if the sender has ended."""
    length, descriptors, _, _ = socket.recv_fds(connection, _LENGTH_BYTES, _MOST_FILES)
    if not length:
        raise ConnectionResetError
    if not descriptors:
        return pickle.loads(connection.recv(int.from_bytes(length), socket.MSG_WAITALL))
    try:
        return _Unpacker(descriptors).load()
    finally:
        for descriptor in descriptors:
            os.close(descriptor)


class _Packer(cloudpickle.Pickler):
    """cloudpickle sends the functions of scripts and notebooks by value, so that ranks need not import those."""

    def __init__(self, file: BinaryIO) -> None:
        self._pickled = io.BytesIO()
        super().__init__(self._pickled)
        self._file = file
        self._written: dict[int, tuple[Array, Any]] = {}  # by id, which holding the array keeps unique
        self._descriptors = [file.fileno()]

    def pack(self, content: Any) -> tuple[bytes, list[int]]:
        """What must cross the socket: bytes, and any descriptors."""
        self.dump(content)
        length = self._pickled.tell().to_bytes(_LENGTH_BYTES)
        has_arrays = self._written or len(self._descriptors) > 1
        if self._pickled.tell() <= _SMALL_BYTES and not has_arrays:
            return length + self._pickled.getvalue(), []
        self._file.write(self._pickled.getbuffer())
        self._file.write(length)
        self._file.flush()
        return bytes(_LENGTH_BYTES), self._descriptors

    def persistent_id(self, item: Any) -> Any:
        """What stands in the pickle for an array that travels outside it; None for any other item."""
        if isinstance(item, SharedArray):
            self._descriptors.append(item.file.fileno())
            return _SHARED, len(self._descriptors) - 1, item.dtype, item.shape, "C"
        if type(item) not in (np.ndarray, np.memmap) or item.nbytes < _LARGE_BYTES or item.dtype.hasobject:
            return None
        if id(item) not in self._written:
            self._written[id(item)] = item, self._write(item)
        return self._written[id(item)][1]

    def reducer_override(self, item: Any) -> Any:
        """NumPy would copy a masked array's two parts into the pickle."""
        if type(item) is np.ma.MaskedArray:
            return _masked, (item.data, item.mask, item.fill_value)
        return super().reducer_override(item)

    def _write(self, array: Array) -> Any:
        self._file.write(bytes(-self._file.tell() % _ALIGNMENT))
        start = self._file.tell()
        order: Any = "F" if array.flags.f_contiguous else "C"
        self._file.write(array.ravel(order).view(np.uint8).data)
        return _COPIED, start, array.dtype, array.shape, order


def _masked(data: Array, mask: Array, fill_value: Any) -> Array:
    return np.ma.MaskedArray(data, mask, fill_value=fill_value)


class _Unpacker(pickle.Unpickler):
    def __init__(self, descriptors: list[int]) -> None:
        self._descriptors = descriptors
        self._bytes = mapped(descriptors[0], shared=False)  # so a rank that changes an argument changes only its own
        length = int.from_bytes(self._bytes[-_LENGTH_BYTES:].tobytes())
        super().__init__(io.BytesIO(self._bytes[-_LENGTH_BYTES - length : -_LENGTH_BYTES].tobytes()))

    def persistent_load(self, reference: Any) -> Array:
        kind, place, dtype, shape, order = reference
        memory = mapped(self._descriptors[place], shared=True) if kind == _SHARED else self._bytes[place:]
        return np.ndarray(shape, dtype, memory, order=order)
