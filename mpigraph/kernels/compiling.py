"""Having a variant compiled, by a process of its own.

That process tunes Numba for compiling quickly, in ways that would break the user's own compiled functions. It also
keeps the compiler's memory out of the ranks, and ends when it has been idle for a while.
"""

import atexit
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

from mpigraph.kernels.borrowed import pickled
from mpigraph.kernels.cache import Variant

_PACKAGE = "mpigraph.kernels.compiler"

_compilers: dict[int, "Compiler"] = {}  # by the process that has started each, since a forked one needs its own


def start_python(module: str, *arguments: str, **settings: str) -> "subprocess.Popen[bytes]":
    """Run a module aside, with pipes to and from it. It finds modules where this process does, and is no rank."""
    usual = {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1", "MPIGRAPH_ALONE": "1"}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],
        env=os.environ | usual | settings,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,  # a launcher's signals are for the ranks
    )


class Compiler:
    """A running compiler. `settings` are further variables of its environment."""

    def __init__(self, **settings: str) -> None:
        self._process = start_python(_PACKAGE, **settings)

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    def compile(self, variant: Variant) -> tuple[str, bytes] | None:
        """The file's name as that process sees it, and the object file; or None if it has failed."""
        assert self._process.stdin is not None and self._process.stdout is not None
        try:
            self._process.stdin.write(pickled(variant))
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except BaseException as error:
            self.close()  # its answer, if one is still to come, must not be taken for the next
            if isinstance(error, Exception):
                return None
            raise

    def close(self) -> None:
        self._process.kill()
        with suppress(OSError), self._process:  # which closes the pipes, and waits
            pass


def has_compiler() -> bool:
    return os.getpid() in _compilers and _compilers[os.getpid()].is_running


def compile_variant(function: Callable[..., Any], variant: Variant) -> bytes:
    """The object file.

    This process compiles it itself where the other cannot: if the kernel cannot be imported, has changed since it was,
    or has a mistake, which is then reported in Numba's words.
    """
    with suppress(OSError):
        if not has_compiler():
            _close_own_compiler()
            _compilers[os.getpid()] = Compiler()
        file_name, code = _compilers[os.getpid()].compile(variant) or ("", b"")
        if file_name == variant.file_name:
            return code
    return import_module(f"{_PACKAGE}.build").object_file(function, variant.signature)


@atexit.register
def _close_own_compiler() -> None:
    if os.getpid() in _compilers:
        _compilers.pop(os.getpid()).close()
