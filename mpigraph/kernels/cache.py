"""Where compiled kernels lie, and reading them from there. filling.py writes them.

There is no index. Each variant has one file, whose name holds a digest of all that its machine code depends on, in a
folder for the CPU's level. The file is a checksum, and then an object file.
"""

import functools
import hashlib
import os
import stat
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from mpigraph.kernels.cpu import cpu_level
from mpigraph.kernels.dependencies import kernel_digest
from mpigraph.kernels.signatures import Signature, spelled

PACKAGED = Path(__file__).with_name("compiled")  # only a wheel from scripts/wheel has it
DAY_SECONDS = 86400

_CHECKSUM_BYTES = 32
_NUMBA_SETTINGS = ("NUMBA_BOUNDSCHECK", "NUMBA_OPT")  # that change the machine code
_NOBODY = 65534  # as whom root appears from within an unprivileged container


class Variant(NamedTuple):
    module: str
    name: str  # of the kernel
    signature: Signature
    file_name: str


def variant_of(function: Callable[..., Any], signature: Signature) -> Variant:
    """Numba's version is no part of the name: code from any release gives the same answers, and runs without it."""
    settings = [os.environ.get(name) for name in _NUMBA_SETTINGS]
    made_from = [
        kernel_digest(function, signature),
        spelled(signature),
        settings,
        sys.implementation.cache_tag,
        sys.abiflags,
    ]
    digest = hashlib.sha256(repr(made_from).encode()).hexdigest()
    module, name = function.__module__, function.__name__
    return Variant(module, name, signature, f"{module}.{name}-{digest[:24]}.kernel")


def folder_name(level: str) -> str:
    return f"{sys.platform}-{os.uname().machine}-{level}"


def roots() -> list[Path]:
    """The places for a cache, the preferred one first: $MPIGRAPH_CACHE, the user's cache, and a temporary folder."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    scratch = Path(os.environ.get("TMPDIR") or "/tmp", f"mpigraph-{os.geteuid()}")
    chosen = os.environ.get("MPIGRAPH_CACHE")
    return [*([Path(chosen)] if chosen else []), Path(user_cache, "mpigraph"), scratch]


def read(variant: Variant) -> bytes | None:
    """The variant's object file, from the first place that has a sound one."""
    for root in (PACKAGED, *roots()):
        folder = root / folder_name(cpu_level())
        with suppress(OSError), (folder / variant.file_name).open("rb") as file:
            status = os.fstat(file.fileno())
            if not (is_safe_folder(folder) and _is_safe(status, folder)):
                continue
            checksum = file.read(_CHECKSUM_BYTES)
            code = file.read()
            if checksum == checksum_of(folder / variant.file_name, code):
                if root is not PACKAGED and status.st_mtime < time.time() - DAY_SECONDS:
                    with suppress(OSError):
                        os.utime(file.fileno())  # which keeps it from being removed as unused
                return code
    return None


def checksum_of(file: Path, code: bytes) -> bytes:
    """It covers the name and the level, so that a sound file in the wrong place is not taken either."""
    return hashlib.sha256(f"{file.parent.name}/{file.name}".encode() + code).digest()


def is_safe_folder(folder: Path) -> bool:
    """Its files are executed, so no other ordinary user may be able to write to it, or to the cache that it lies in."""
    return all(_is_safe(path.stat(), folder) for path in (folder, folder.parent))


def _is_safe(status: os.stat_result, folder: Path) -> bool:
    """Those who can change mpigraph's own source are trusted, as they need no cache to do harm."""
    source = _status_of_source()
    if status.st_mode & stat.S_IWOTH:
        return False
    if status.st_mode & stat.S_IWGRP:
        can_edit_source = source.st_mode & stat.S_IWGRP and status.st_gid == source.st_gid
        if not (can_edit_source or _is_own_group(status.st_gid)):
            return False
    if status.st_uid == _NOBODY and os.statvfs(folder).f_flag & os.ST_RDONLY:
        return True
    return status.st_uid in (0, os.geteuid(), source.st_uid)


@functools.cache
def _status_of_source() -> os.stat_result:
    return Path(__file__).stat()


@functools.cache
def _is_own_group(number: int) -> bool:
    """Many systems give each user a group of the same name, and make new folders writable for it."""
    import grp
    import pwd

    with suppress(KeyError):
        group = grp.getgrgid(number)
        return {group.gr_name, *group.gr_mem} == {pwd.getpwuid(os.geteuid()).pw_name}
    return False
