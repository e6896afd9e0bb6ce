"""Memory that the ranks of one node share: an MPI window, which lasts as long as any array in it.

Freeing a window is collective, but each rank's garbage collector runs when it will. So the last rank to drop its arrays
hands the pages back to the system at once, and the empty window is freed in the team's next call.
"""

import ctypes
import mmap
import os
import resource
import shutil
import weakref
from pathlib import Path
from typing import Any, cast

import numpy as np

from mpigraph.arrays import Array
from mpigraph.parallel.messages import Channel
from mpigraph.parallel.runtime import MPI

SHARED_MEMORY = Path("/dev/shm")
_SPARE_BYTES = 1 << 25  # for the MPI library's own buffers, which lie there too


def has_room(size: int) -> bool:
    """Ask first: MPI grants a window that does not fit, and the first write beyond the limit kills the rank."""
    if not SHARED_MEMORY.is_dir():
        return False
    needed = size + size // 8 + _SPARE_BYTES  # the eighth is a margin, by rule of thumb
    largest_file, _ = resource.getrlimit(resource.RLIMIT_FSIZE)
    file_is_allowed = largest_file < 0 or needed <= largest_file  # a negative limit is none
    return needed <= shutil.disk_usage(SHARED_MEMORY).free and file_is_allowed


class Window:
    """Shared memory whose first bytes say which ranks have dropped it. The contents follow, on whole pages."""

    def __init__(self, node: Channel, size: int) -> None:
        """Collective."""
        self._node = node
        self._size = size
        self._process = os.getpid()
        node.barrier()  # MPI's own waiting would hold the cores that late ranks need
        total = node.size + 2 * mmap.PAGESIZE + size  # with padding on both sides of the contents
        self._window = MPI.Win.Allocate_shared(total if node.rank == 0 else 0, comm=node.comm)
        self._memory = cast(Any, self._window.Shared_query(0)[0])
        end_of_flags = self._memory.address + node.size
        padding = -end_of_flags % mmap.PAGESIZE
        self._start = node.size + padding
        self._has_dropped = np.frombuffer(self._memory, bool, node.size)
        self._has_dropped[node.rank] = False
        self.is_dropped = False

    def contents(self) -> Array:
        """Call it once. When these bytes and all views of them are gone, this rank has dropped the window."""
        contents = np.frombuffer(self._memory, np.uint8, self._size, self._start)
        self._watch = weakref.finalize(contents, self._drop)
        return contents

    def synchronise(self) -> None:
        """Collective. Afterwards each rank sees what all have written."""
        self._node.barrier()
        self._window.Fence()

    def free(self) -> None:
        """Collective."""
        self._watch.detach()
        self._window.Free()

    def _drop(self) -> None:
        """Called by the garbage collector, so it must not communicate. A forked child has no say."""
        if os.getpid() != self._process or MPI.Is_finalized():
            return
        self._has_dropped[self._node.rank] = True
        if self._has_dropped.all() and hasattr(mmap, "MADV_REMOVE"):
            first_page = ctypes.c_void_p(self._memory.address + self._start)
            ctypes.CDLL(None).madvise(first_page, ctypes.c_size_t(self._size), mmap.MADV_REMOVE)
        self.is_dropped = True


def free_dropped(node: Channel, windows: list[Window]) -> None:
    """Collective. Free the windows that all ranks have dropped, and take them off the list."""
    dropped = node.allreduce(np.array([window.is_dropped for window in windows], np.int32), "min")
    for window, is_dropped in zip(list(windows), dropped, strict=True):
        if is_dropped:
            window.free()
            windows.remove(window)
