"""Seeing on one node what another has just written.

An NFS client remembers a folder's entries and a file's size for up to a minute, but asks the server again whenever it
opens the folder or the file.
"""

import hashlib
import os
import time
from contextlib import suppress
from pathlib import Path

from mpigraph.errors import InputError
from mpigraph.parallel.team import Team

_PAUSES = (0.1, 0.4, 1.5)  # seconds, between looks at a file that differs


def refresh(folder: Path) -> None:
    """Make this node forget what it knew of a folder's entries, and of the way there."""
    folder = folder.absolute()
    for step in (*reversed(folder.parents), folder):
        with suppress(OSError):
            os.close(os.open(step, os.O_RDONLY | os.O_DIRECTORY))


def require_same_file(team: Team, path: Path) -> None:
    """Refuse a file of which ranks see different versions. Each node may have a copy of its own, if they are equal."""
    if team.size == 1:
        return
    for pause in (0, *_PAUSES):
        time.sleep(pause)
        refresh(path.parent)
        stamp = _stamp(path)
        if not team.any(stamp != team.share(stamp)):
            return
        if team.any(stamp is None):
            continue
        digest = _digest(path)  # equal copies differ in their times, so their contents decide
        differs = digest != team.share(digest)
        if not team.any(differs):
            return
    if team.any(stamp is None):
        return  # some rank cannot open it, and reading it will give the better message
    rank = team.min(team.rank if differs else team.size)
    raise InputError(
        f"rank {rank} sees another version of {path} than rank 0 does. Wait until it is written and closed, and "
        "put it on a file system that all nodes share"
    )


def _stamp(path: Path) -> tuple[int, int] | None:
    """The file's size and the time of its last change, or None if it cannot be opened."""
    with suppress(OSError), path.open("rb") as file:
        status = os.fstat(file.fileno())
        return status.st_size, status.st_mtime_ns
    return None


def _digest(path: Path) -> bytes | None:
    with suppress(OSError), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()
    return None
