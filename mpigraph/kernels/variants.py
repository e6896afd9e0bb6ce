"""From a kernel and its arguments to something that Python can call: by the cache, or else by the compiler."""

import ctypes
import os
import threading
import time
from collections.abc import Callable
from typing import Any, NoReturn

from mpigraph.kernels import cache
from mpigraph.kernels.loader import load
from mpigraph.kernels.signatures import landmarks_of, signature_of

# compiler/entry.py builds this function. It takes the landmarks, the arguments, and whether it is only to check them.
_ENTRY_TYPE = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.py_object, ctypes.py_object, ctypes.c_bool)

WHILE_COMPILING = "A kernel was being compiled."  # a note on the exception

_loaded: dict[str, tuple[cache.Variant, int]] = {}  # each with its entry's address, by its file's name
_at_first: Callable[[], None] | None = None
_lock = threading.RLock()


class Stopwatch:
    seconds = 0.0  # that this process has spent loading and compiling kernels


class Entry:
    """A variant's machine code, with the classes and dtypes that it accepts.

    It returns NotImplemented for arguments of other types, and a pickled exception if the kernel has raised one.
    """

    def __init__(self, address: int, arguments: tuple[Any, ...]) -> None:
        self._function = _ENTRY_TYPE(address)
        self._landmarks = tuple(landmarks_of(arguments))

    def __call__(self, arguments: tuple[Any, ...], only_checking: bool = False) -> Any:
        return self._function(self._landmarks, arguments, only_checking)


def entry_for(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Entry:
    with _lock:
        began = time.perf_counter()
        variant = cache.variant_of(function, signature_of(arguments))
        if variant.file_name not in _loaded:
            _loaded[variant.file_name] = variant, load(cache.read(variant) or _compiled(function, variant))
        Stopwatch.seconds += time.perf_counter() - began
    _, address = _loaded[variant.file_name]
    return Entry(address, arguments)


def loaded_variants() -> list[cache.Variant]:
    return [variant for variant, _ in _loaded.values()]


def when_compiling_begins(action: Callable[[], None]) -> None:
    """Have one rank of the job call this function, if any kernel turns out to be missing."""
    global _at_first
    _at_first = action


def _compiled(function: Callable[..., Any], variant: cache.Variant) -> bytes:
    from mpigraph.kernels.filling import compile_once  # which a warm run need not load

    try:
        return compile_once(function, variant, _at_first)
    except Exception as error:
        error.add_note(WHILE_COMPILING)
        raise


def raise_pickled(pickled: bytes) -> NoReturn:
    import pickle

    kind, arguments, _ = pickle.loads(pickled)
    raise kind(*(each for each in arguments or () if isinstance(each, str | int | float)))  # only constants are kept


def _unlock_after_fork() -> None:
    """A fork copies a lock, but not the thread that holds it."""
    global _lock
    _lock = threading.RLock()


os.register_at_fork(after_in_child=_unlock_after_fork)
