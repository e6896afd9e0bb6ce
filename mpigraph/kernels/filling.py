"""Filling the cache, which many ranks may do at once: one compiles a variant, and the others wait for its file."""

import fcntl
import functools
import os
import re
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from mpigraph.kernels import cache
from mpigraph.kernels.cache import Variant
from mpigraph.kernels.compiling import compile_variant, has_compiler
from mpigraph.kernels.cpu import cpu_level
from mpigraph.logs import excuse_wait

_PATIENCE = 60  # seconds to wait for another rank's compiler before starting our own
_POLL_SECONDS = 0.01  # between tries of that rank's lock
_HEAD_START_SECONDS = 0.05  # for a rank whose compiler is running already, as another's takes a second to start
_ANNOUNCEMENT_SECONDS = 30  # ranks of one launcher that begin to compile within one such period say so only once
_UNUSED_DAYS = 30  # after which a file is removed

_FOLDER_MODE = 0o755  # anyone may read a cache, such as one that root has filled in an image
_FILE_MODE = 0o644
_OUR_FILES = re.compile(r"mpigraph\..*\.(kernel|lock|part)|announced-[0-9]+-[0-9]+")


@functools.cache
def writable_folder() -> Path | None:
    """In the first of the cache's places that is safe, and that this user can write to."""
    for root in cache.roots():
        folder = root / cache.folder_name(cpu_level())
        with suppress(OSError):
            root.mkdir(_FOLDER_MODE, parents=True, exist_ok=True)
            folder.mkdir(_FOLDER_MODE, exist_ok=True)
            if cache.is_safe_folder(folder) and os.access(folder, os.W_OK):
                return folder
    return None


def compile_once(function: Callable[..., Any], variant: Variant, at_first: Callable[[], None] | None) -> bytes:
    """The variant's object file, which is in the cache afterwards if that can be written.

    `at_first` is called by whichever rank of a job begins to compile.
    """
    folder = writable_folder()
    _begin_compiling(folder, at_first)
    if folder is None:
        return compile_variant(function, variant)
    with _turn(folder / variant.file_name):
        code = cache.read(variant)  # another rank may have written it while this one waited
        if code is None:
            code = compile_variant(function, variant)
            with suppress(OSError):  # a full disk costs only the next run's time
                write(folder, variant.file_name, code)
    return code


def write(folder: Path, file_name: str, code: bytes) -> None:
    """The file appears by rename, and so whole."""
    with tempfile.NamedTemporaryFile(dir=folder, prefix=file_name, suffix=".part", delete=False) as draft:
        draft.write(cache.checksum_of(folder / file_name, code) + code)
        os.fchmod(draft.fileno(), _FILE_MODE)
    Path(draft.name).replace(folder / file_name)


@contextmanager
def _turn(file: Path) -> Iterator[None]:
    """The lock only saves work. Without it, as on some network file systems, each rank compiles for itself."""
    if not has_compiler():
        time.sleep(_HEAD_START_SECONDS)
    with ExitStack() as cleanup:
        with suppress(OSError):
            lock = cleanup.enter_context(file.with_suffix(".lock").open("wb"))
            cleanup.callback(_remove, Path(lock.name))
            deadline = time.monotonic() + _PATIENCE
            while time.monotonic() < deadline and not _try_to_lock(lock.fileno()):
                time.sleep(_POLL_SECONDS)
        yield


def _try_to_lock(descriptor: int) -> bool:
    with suppress(BlockingIOError):
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return True
    return False


def _remove(file: Path) -> None:
    with suppress(OSError):
        file.unlink()


@functools.cache
def _begin_compiling(folder: Path | None, at_first: Callable[[], None] | None) -> None:
    """Say so, and tidy the cache: once, from whichever rank gets there first."""
    if folder is None:
        excuse_wait("compiling kernels, as on every run: no cache folder is safe and writable (set MPIGRAPH_CACHE)")
        return
    period = int(time.time()) // _ANNOUNCEMENT_SECONDS
    with suppress(OSError):  # only one rank succeeds in making the file
        (folder / f"announced-{os.getppid()}-{period}").touch(exist_ok=False)
        excuse_wait(f"compiling kernels for this CPU; later runs load them from {folder.parent}")
        if at_first is not None:
            at_first()
        _remove_unused(folder.parent)


def _remove_unused(root: Path) -> None:
    """Those of any version and level. Reading a kernel renews its time."""
    oldest = time.time() - _UNUSED_DAYS * cache.DAY_SECONDS
    unused = []
    for file in root.glob("*/*"):
        with suppress(OSError):
            if _OUR_FILES.fullmatch(file.name) and file.stat().st_mtime < oldest:
                file.unlink()
                unused.append(file)
    for folder in {file.parent for file in unused}:
        with suppress(OSError):  # it is not empty
            folder.rmdir()
