"""How objects travel between the caller and its ranks.

A *parcel* is a file in shared memory, and only its descriptor crosses the socket. The file holds the bytes of each
large array, which receivers map without copying, then a pickle of everything else, and then that pickle's length.
"""

import io
import os
import pickle
import socket
from collections.abc import Iterable
from typing import Any, BinaryIO

import cloudpickle
import numpy as np

from mpigraph.arrays import Array
from mpigraph.workers.shared_memory import SharedArray, mapped, nameless_file

_LARGE_BYTES = 1 << 16  # a smaller array is copied sooner than it is mapped
_ALIGNMENT = 64  # a cache line
_LENGTH_BYTES = 8
_MOST_FILES = 8  # the parcel's own, and those of its shared arrays

_COPIED, _SHARED = range(2)  # the kinds of array that a pickle refers to


def send(connections: Iterable[socket.socket], content: Any) -> None:
    """Pack once, for any number of receivers."""
    with nameless_file() as file:
        packer = _Packer(file)
        packer.pack(content)
        for connection in connections:
            socket.send_fds(connection, [b"p"], packer.descriptors)


def receive(connection: socket.socket) -> Any:
    """The next parcel's content. Raises ConnectionError if the sender has ended."""
    mark, descriptors, _, _ = socket.recv_fds(connection, 1, _MOST_FILES)
    if not mark:
        raise ConnectionResetError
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
        self.descriptors = [file.fileno()]

    def pack(self, content: Any) -> None:
        self.dump(content)
        self._file.write(self._pickled.getbuffer())
        self._file.write(self._pickled.tell().to_bytes(_LENGTH_BYTES))
        self._file.flush()

    def persistent_id(self, item: Any) -> Any:
        """What stands in the pickle for an array that travels outside it; None for any other item."""
        if isinstance(item, SharedArray):
            self.descriptors.append(item.file.fileno())
            return _SHARED, len(self.descriptors) - 1, item.dtype, item.shape, "C"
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
