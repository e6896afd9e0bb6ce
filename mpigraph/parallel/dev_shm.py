"""The folder /dev/shm, where MPI libraries keep their buffers. Containers often cap it at 64 MB. Needs no MPI."""

import os
import re
from contextlib import suppress
from pathlib import Path

from mpigraph.errors import Error
from mpigraph.wording import format_bytes

DEV_SHM = Path("/dev/shm")

# MPICH 5 takes a little over 1 MiB for each rank, and UCX 4 MiB more unless it is told otherwise.
_LEAST_BYTES_A_RANK = 5 << 18
_AMPLE_BYTES_A_RANK = 16 << 20  # what Open MPI 5 asks for


def free_bytes() -> int | None:
    """None where there is no such folder, or it has no limit."""
    with suppress(OSError):
        system = os.statvfs(DEV_SHM)
        if system.f_blocks:
            return system.f_bavail * system.f_frsize
    return None


def require_room(ranks: int) -> None:
    """Refuse to start ranks whose buffers will not fit. The first write beyond the limit would kill them."""
    free = free_bytes()
    needed = ranks * _LEAST_BYTES_A_RANK
    if free is not None and free < needed:
        raise Error(
            f"{ranks} ranks need {format_bytes(needed)} of {DEV_SHM}, which has {format_bytes(free)} free. "
            "Use fewer ranks, or enlarge it, as Docker's --shm-size=1g does"
        )


def spare_if_short(ranks: int) -> None:
    """Call it before MPI starts. UCX then takes System V's shared memory, and Open MPI a temporary file."""
    free = free_bytes()
    if free is not None and free < ranks * _AMPLE_BYTES_A_RANK:
        os.environ.setdefault("UCX_TLS", "^posix")
        os.environ.setdefault("OMPI_MCA_btl_vader_backing_directory", os.environ.get("TMPDIR") or "/tmp")


def unlink_library_files(process: int | str = "self") -> None:
    """Remove the names of the files that MPICH has mapped into a process. Their memory then goes with the last rank.

    MPICH itself removes them only at an orderly end. Call this once the node's ranks have all started MPI, or are lost.
    """
    with suppress(OSError):
        mappings = Path(f"/proc/{process}/maps").read_text(errors="replace")
        for name in re.findall(rf"(?m) {DEV_SHM}/(mpich_(?:shm|vci)_\w+)$", mappings):
            (DEV_SHM / name).unlink(missing_ok=True)
