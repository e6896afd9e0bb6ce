"""The files that a run has read, which none of its outputs may replace. Needs no MPI.

Whatever opens an input notes it here, and whatever opens an output asks here first. A graph and a result each keep
their inputs, and bring them back for the length of a later call.
"""

import fnmatch
import glob
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import TypeAlias

from mpigraph.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]
Inputs: TypeAlias = dict[Path, str]  # each absolute file, folder or glob, with its name as the user wrote it

_inputs: ContextVar[Inputs | None] = ContextVar("inputs", default=None)


@contextmanager
def protecting(earlier: Inputs | None = None) -> Iterator[Inputs]:
    """Yields the inputs of the block: the `earlier` ones, those of any block around it, and all that it notes."""
    inputs = (_inputs.get() or {}) | (earlier or {})
    token = _inputs.set(inputs)
    try:
        yield inputs
    finally:
        _inputs.reset(token)


def note_inputs(names: Iterable[PathLike | None]) -> None:
    inputs = _inputs.get()
    if inputs is None:
        return
    for name in filter(None, names):
        path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's own raises for an unknown user)
        if not path.is_absolute():
            with suppress(FileNotFoundError):  # the present folder may have been deleted
                path = (glob.escape(str(Path.cwd())) if is_glob(path) else Path.cwd()) / path
        inputs[path] = os.fspath(name)


def is_glob(path: Path) -> bool:
    """A file of that very name wins."""
    return any(mark in str(path) for mark in "*?[") and not os.path.lexists(path)


def is_hidden(name: str) -> bool:
    """Such a file or folder is no part of the table that lies around it, as _SUCCESS and .part-0.crc are none."""
    return name.startswith((".", "_"))


def require_no_input(output: PathLike) -> None:
    """Refuse an output that would replace an input, or become a part of one. Only the rank that writes need ask."""
    for path, name in (_inputs.get() or {}).items():
        if _is_same_file(output, path):
            raise InputError(f"writing {output} would replace {name}, which this run reads. Choose another output")
        if _would_be_a_part(output, path):
            raise InputError(f"{output} would become a part of the input {name}. Write it somewhere else")


def _is_same_file(output: PathLike, path: Path) -> bool:
    """By any link, and in any letter case where the file system ignores that."""
    with suppress(OSError):
        return path.is_file() and path.samefile(output)
    return False


def _would_be_a_part(output: PathLike, path: Path) -> bool:
    real = Path(os.path.realpath(output))
    if is_glob(path):
        spellings = (real, Path(os.path.abspath(output)))  # noqa: PTH100 (Path's own leaves ".." in)
        return not is_hidden(real.name) and any(_matches(spelling, os.path.normpath(path)) for spelling in spellings)
    folder = Path(os.path.realpath(path))
    return folder in real.parents and not any(map(is_hidden, real.relative_to(folder).parts))


def _matches(path: Path, pattern: str) -> bool:
    if "**" in pattern:  # any number of folders, which only fnmatch's star can cross
        return fnmatch.fnmatchcase(str(path), pattern.replace("**/", "*"))
    return path.match(pattern)
