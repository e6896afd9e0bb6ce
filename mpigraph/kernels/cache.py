"""A cache of compiled kernels that many ranks can share.

Numba's own cache is unsafe here: its index is rewritten without a lock, it does not notice a changed callee in
another file, and it raises where nothing is writable. This one has no index. Each kernel and signature has one file,
which appears by rename, in a folder named after the package's sources, the compiler and the CPU.
"""

import contextlib
import fcntl
import functools
import hashlib
import os
import pickle
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import llvmlite
import numba
from numba.core import caching, compiler, serialize
from numba.core.registry import cpu_target

from mpigraph.logs import excuse_wait
from mpigraph.sources import source_digests

_PATIENCE = 60  # seconds to wait for another rank's compiler before starting our own
_POLL_SECONDS = 0.02  # between tries of that rank's lock
_ANNOUNCEMENT_SECONDS = 30  # ranks of one launcher that begin to compile within one such period say so only once
_CHECKSUM_BYTES = 32  # a kernel's file opens with the SHA-256 of the rest


def cpu_features() -> tuple[str, str, str]:
    """The triple, model and features that kernels are compiled for."""
    return cpu_target.target_context.codegen().magic_tuple()


def _fingerprint() -> str:
    """A digest of all that machine code depends on, which names the cache's folder."""
    digest = hashlib.sha256(repr((sys.version, numba.__version__, llvmlite.__version__, cpu_features())).encode())
    digest.update(repr((numba.config.BOUNDSCHECK, int(numba.config.OPT))).encode())
    digest.update(source_digests().kernels.encode())
    return digest.hexdigest()[:20]


@functools.cache
def cache_folder() -> Path | None:
    """The first usable one of $MPIGRAPH_CACHE, the user's cache folder and a private temporary one."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    scratch = Path(os.environ.get("TMPDIR", "/tmp"), f"mpigraph-{os.getuid()}")
    name = _fingerprint()
    roots = [Path(user_cache, "mpigraph"), scratch]
    if setting := os.environ.get("MPIGRAPH_CACHE"):
        roots.insert(0, Path(setting))
    for root in roots:
        with contextlib.suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached files are executed, so a folder that someone else made under /tmp will not do.
            if root is scratch and scratch.lstat().st_uid != os.getuid():
                continue
            folder = Path(root, name)
            folder.mkdir(exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return None


@functools.cache
def _announce(folder: Path | None) -> None:
    """Say that compiling has begun: once, from whichever rank gets there first."""
    if folder is None:
        excuse_wait("compiling kernels, as on every run: no cache folder is writable (set MPIGRAPH_CACHE)")
        return
    period = int(time.time()) // _ANNOUNCEMENT_SECONDS
    with contextlib.suppress(OSError):  # only one rank succeeds in making the file
        (folder / f"announced-{os.getppid()}-{period}").touch(exist_ok=False)
        excuse_wait(f"compiling kernels for this CPU; later runs load them from {folder.parent}")


class Stopwatch:
    """The time that this process has spent loading and compiling kernels. One compilation may start another."""

    seconds = 0.0
    _depth = 0  # compilations that have begun and not ended
    _since = 0.0  # when the outermost began

    @classmethod
    def start(cls) -> None:
        if cls._depth == 0:
            cls._since = time.perf_counter()
        cls._depth += 1

    @classmethod
    def stop(cls) -> None:
        cls._depth -= 1
        if cls._depth == 0:
            cls.seconds += time.perf_counter() - cls._since


class KernelCache(caching.NullCache):
    """Stands in for a dispatcher's cache. One rank compiles a missing kernel while the others wait for its file."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._lock: IO[bytes] | None = None

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The cached kernel, or None. Then Numba compiles it and calls `save_overload`, which ends this rank's turn."""
        Stopwatch.start()
        path = self._path(sig)
        compiled = None
        if path is not None:
            compiled = _load(path, target_context)
            if compiled is None:
                self._take_turn(path)
                compiled = _load(path, target_context)  # another rank may have written it while this one waited
        if compiled is None:
            _announce(cache_folder())
            target_context.refresh()
        else:
            self._end_turn()
            Stopwatch.stop()
        return compiled

    def save_overload(self, sig: Any, cres: Any) -> None:
        path = self._path(sig)
        if path is not None and not cres.library.has_dynamic_globals:
            payload = serialize.dumps(cres._reduce())
            with contextlib.suppress(OSError):  # a full disk costs only the next run's time
                with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
                    draft.write(hashlib.sha256(payload).digest() + payload)
                Path(draft.name).replace(path)
        self._end_turn()
        Stopwatch.stop()

    def _path(self, sig: Any) -> Path | None:
        folder = cache_folder()
        if folder is None:
            return None
        signature = hashlib.sha256(_describe(sig).encode()).hexdigest()[:16]
        return folder / f"{self._name}-{signature}.kernel"

    def _take_turn(self, path: Path) -> None:
        # The lock only saves work. Without it, as on some network file systems, each rank compiles for itself.
        self._end_turn()
        with contextlib.suppress(OSError):
            self._lock = path.with_suffix(".lock").open("wb")
            deadline = time.monotonic() + _PATIENCE
            while time.monotonic() < deadline:
                with contextlib.suppress(BlockingIOError):
                    fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    return
                time.sleep(_POLL_SECONDS)

    def _end_turn(self) -> None:
        if self._lock is not None:
            self._lock.close()
            self._lock = None


def _describe(sig: Any) -> str:
    return ",".join(map(str, sig)) if isinstance(sig, tuple) else str(sig)


def _load(path: Path, target_context: Any) -> Any:
    """The compiled kernel, or None if its file is missing or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, payload = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    if hashlib.sha256(payload).digest() != checksum:
        return None
    _link_runtime(target_context)
    return compiler.CompileResult._rebuild(target_context, *pickle.loads(payload))


@functools.cache
def _link_runtime(target_context: Any) -> None:
    """Make the symbols that machine code refers to known, without importing all of Numba's compiler."""
    from numba.core.runtime import rtsys

    rtsys.initialize(target_context)
