"""Memory that the ranks of one node share: a file that the first of them makes, and that all map.

Each rank lets go of it when it drops its arrays, and the system frees it after the last. An MPI window would have to be
freed by all ranks at once, and some libraries are set up without windows.
"""

import os
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.parallel import dev_shm
from mpigraph.parallel.runtime import MPI
from mpigraph.parallel.shared_memory import mapped, nameless_file

_SPARE_BYTES = 1 << 25  # of /dev/shm, for the MPI library's own buffers


class _Offer(NamedTuple):
    path: Path
    identity: tuple[int, int]  # of the file, since in another container the path may lead to another one


def shared_zeros(node: "MPI.Intracomm", size: int) -> Array | None:
    """Collective. The same bytes on all of these ranks; or None on all, if some rank cannot have them.

    A page takes memory only once it is used.
    """
    if node.size == 1:
        with suppress(MemoryError):
            return np.zeros(size, np.uint8)
        return None
    for new_file in (_nameless_file, _file_in_dev_shm):
        with ExitStack() as until_mapped:
            offer = None
            if node.rank == 0:
                with suppress(OSError):
                    path = new_file(size, until_mapped)
                    os.truncate(path, size)
                    offer = _Offer(path, _identity(path))
            memory = _accept(node.bcast(offer))
            if all(node.allgather(memory is not None)):
                return memory
    return None


def _nameless_file(size: int, cleanup: ExitStack) -> Path:
    """It takes no room in /dev/shm. The other ranks open it among this process's descriptors."""
    file = cleanup.enter_context(nameless_file())
    return Path(f"/proc/{os.getpid()}/fd/{file.fileno()}")


def _file_in_dev_shm(size: int, cleanup: ExitStack) -> Path:
    """For ranks that cannot look into each other's processes, as when each has a container of its own."""
    free = dev_shm.free_bytes()
    if free is not None and free < size + _SPARE_BYTES:
        raise OSError("the first write beyond the limit would kill a rank")
    return Path(cleanup.enter_context(tempfile.NamedTemporaryFile(prefix="mpigraph-", dir=dev_shm.DEV_SHM)).name)


def _identity(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_dev, status.st_ino


def _accept(offer: _Offer | None) -> Array | None:
    with suppress(OSError, MemoryError):
        if offer is not None and _identity(offer.path) == offer.identity:
            with offer.path.open("r+b") as file:
                return mapped(file.fileno(), shared=True)
    return None
