"""Files that appear as a set, such as a matrix and its *companions*, the lists of names that lie beside it.

All files of a set get one and the same time of last change. So a later run can tell a companion that mpigraph wrote,
and that nobody has touched since, from a user's own file of that name. Only rank 0 runs any of this.
"""

import glob
import os
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from mpigraph.errors import InputError
from mpigraph.parallel.shared_files.coherence import refresh
from mpigraph.parallel.shared_files.inputs import require_no_input
from mpigraph.parallel.shared_files.orphans import hidden_name, hidden_prefix

TITLE = "vertex"  # of a companion's only column

_LOCK_SECONDS = 10  # a lock is held for a few renames, so one that stays so long was left by a killed job
_POLL_SECONDS = 0.01


class Companions(NamedTuple):
    written: Sequence[Path] = ()
    unused: Sequence[Path] = ()  # that other runs write beside the same files, and that would mislabel this run's


NO_COMPANIONS: Companions = Companions()


def outdated_companions(files: Sequence[Path], companions: Companions) -> list[Path]:
    """Those that must go when these files are replaced. Refuses where a user's file could be lost, or would mislead."""
    for companion in companions.written:
        if companion.is_file() and not _lists_vertices(companion):
            raise InputError(
                f"the names for {files[0]} would replace {companion}, which mpigraph did not write. "
                "Move that file, or choose another output"
            )
    outdated = []
    for companion in filter(_lists_vertices, companions.unused):
        if any(_are_of_one_set(companion, file) for file in files):
            require_no_input(companion)
            outdated.append(companion)
        elif not any(_are_of_one_set(companion, other) for other in _namesakes(companion)):
            raise InputError(
                f"{companion} would seem to belong to the new {files[0]}, and may be your own file. "
                "Move or delete it, or choose another output"
            )
    return outdated


def _lists_vertices(path: Path) -> bool:
    """Whether it opens as a companion does."""
    header = f"{TITLE}\n".encode()
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(header)) == header


def _are_of_one_set(companion: Path, file: Path) -> bool:
    return file.is_file() and companion.stat().st_mtime_ns == file.stat().st_mtime_ns


def _namesakes(companion: Path) -> list[Path]:
    """The files that it could belong to, such as z.npy and z.mtx for z.vertices.csv."""
    stem = Path(companion.stem).stem
    return [file for file in companion.parent.glob(f"{glob.escape(stem)}.*") if file.stem == stem]


def publish_set(drafts: Mapping[Path, Path], files: Sequence[Path], companions: Companions) -> None:
    """Rename each finished draft to its target, which is its key. If any step fails, all is put back.

    The first file is the first to go and the last to come. So whenever it is there, the rest of its own set is too.
    """
    first = next(iter(drafts))
    stamp = drafts[first].stat().st_mtime_ns - 1  # between two ticks of the clock that dates other files
    with suppress(OSError):  # where times cannot be set, a later run refuses to remove the companions
        for draft in drafts.values():
            os.utime(draft, ns=(stamp, stamp))
    with _locked(first):
        refresh(first.parent)  # another node may have just published its set
        earlier = [path for path in (*drafts, *outdated_companions(files, companions)) if path.exists()]
        set_aside = {path: path.with_name(hidden_name(path)) for path in earlier}
        with ExitStack() as undoing:
            for path, hidden in set_aside.items():
                path.replace(hidden)
                undoing.callback(hidden.replace, path)
            for target, draft in reversed(list(drafts.items())):
                draft.replace(target)
                undoing.callback(target.replace, draft)
            undoing.pop_all()
    for hidden in set_aside.values():
        hidden.unlink(missing_ok=True)


@contextmanager
def _locked(file: Path) -> Iterator[None]:
    """Keep other jobs from publishing under this name. Making a new file is atomic even where flock is missing."""
    lock = file.with_name(f"{hidden_prefix(file.with_suffix(''))}.lock")
    deadline = time.monotonic() + _LOCK_SECONDS
    while time.monotonic() < deadline:
        with suppress(FileExistsError):
            lock.touch(exist_ok=False)
            break
        time.sleep(_POLL_SECONDS)
    try:
        yield
    finally:
        with suppress(OSError):
            lock.unlink()
