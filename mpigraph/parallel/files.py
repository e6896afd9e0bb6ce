"""Output files that all ranks write at once, and that appear whole or not at all."""

import errno
import fcntl
import glob
import os
import secrets
import shutil
import tempfile
import time
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import Error, InputError
from mpigraph.parallel import messages
from mpigraph.parallel.team import Team
from mpigraph.report import format_bytes

PathLike: TypeAlias = str | os.PathLike[str]

_COPY_BYTES = 1 << 24
_ORPHAN_SECONDS = 0.5  # longer than a live draft is ever unlocked

# Drafts that this process has open, for whoever ends it abruptly.
_open_drafts: set[Path] = set()


def discard_drafts() -> None:
    for draft in list(_open_drafts):
        with suppress(OSError):
            draft.unlink()


@contextmanager
def writing(path: Path, verb: str = "write") -> Iterator[None]:
    """Turn a failure of the file system into a message with a remedy."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO):
            remedy = "Free some space or write elsewhere; any earlier file is untouched"
            raise Error(f"cannot {verb} {path}: {error.strerror}. {remedy}") from None
        remedy = "Choose a file in a folder that exists, is writable and is shared by all ranks"
        raise InputError(f"cannot {verb} {path}: {error.strerror or error}. {remedy}") from None


class Draft:
    """A hidden file beside `path`, open on every rank, which takes its place when it is complete."""

    def __init__(self, team: Team, path: PathLike) -> None:
        self.team, self.path = team, Path(path)
        self._target = Path(os.path.realpath(path))  # write through a link, as open() would
        self._hidden = self._target.with_name(f".{self._target.name[:100]}.{team.share(secrets.token_hex(4))}.part")
        self.file: IO[bytes] | None = None

    def open(self) -> None:
        _open_drafts.add(self._hidden)
        with self.together():
            if self.team.is_root:
                if self._target.exists() and not self._target.is_file():
                    raise OSError(errno.EISDIR, "it is not a regular file")
                self._remove_orphans()
                self.file = self._hidden.open("x+b")
                with suppress(OSError):  # some network file systems have no locks
                    fcntl.flock(self.file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        with self.together():
            self.file = self.file or self._hidden.open("r+b")

    def _remove_orphans(self) -> None:
        """A job that was killed outright leaves its draft behind: unlocked, and not new."""
        for orphan in self._hidden.parent.glob(f"{glob.escape(self._hidden.name[:-13])}{'[0-9a-f]' * 8}.part"):
            with suppress(OSError), orphan.open("r+b") as file:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                if time.time() - orphan.stat().st_mtime > _ORPHAN_SECONDS:
                    orphan.unlink()

    @contextmanager
    def together(self) -> Iterator[None]:
        with self.team.together(), writing(self.path):
            yield

    def require_space(self, size: int) -> None:
        """Fail now, not after hours of streaming; call it inside `together`."""
        disk = shutil.disk_usage(self._hidden.parent)
        if disk.total and disk.free < size:  # some file systems report no sizes at all
            raise OSError(
                errno.ENOSPC, f"it needs {format_bytes(size)}, but the disk has {format_bytes(disk.free)} free"
            )

    def write_at(self, offset: int, data: Any) -> None:
        """Write this rank's bytes; call it inside `together`."""
        assert self.file is not None
        view = memoryview(data)
        view = view.cast("B") if view.nbytes else memoryview(b"")
        while view:
            written = os.pwrite(self.file.fileno(), view[: messages.PIECE_BYTES], offset)
            view, offset = view[written:], offset + written

    @contextmanager
    def in_rank_order(self) -> Iterator[IO[bytes]]:
        """A stream for each rank. On leaving, the draft holds the streams' bytes end to end."""
        assert self.file is not None
        stream = self.file
        try:
            with self.together():
                if not self.team.is_root:  # its offset is not known yet
                    stream = tempfile.TemporaryFile(dir=self._hidden.parent)  # noqa: SIM115
            yield stream
            offset = int(self.team.counts(stream.tell())[: self.team.rank].sum())
            with self.together():
                stream.seek(0)
                while not self.team.is_root and (piece := stream.read(_COPY_BYTES)):
                    self.write_at(offset, piece)
                    offset += len(piece)
        finally:
            if stream is not self.file:
                with suppress(OSError):  # closing flushes, and so repeats an error already raised
                    stream.close()

    def write_in_rank_order(self, pieces: Iterable[Any]) -> None:
        """Write each rank's pieces, whose making must not communicate."""
        with self.in_rank_order() as stream, self.together():
            for piece in pieces:
                stream.write(piece)

    @contextmanager
    def from_all_ranks(self, pieces: Iterable[Array]) -> Iterator[tuple[IO[bytes] | None, Iterator[Array]]]:
        """For a format that only one process can write: on rank 0, the file and every rank's bytes in turn."""

        def arrivals() -> Iterator[Array]:
            yield from pieces
            for rank in range(1, self.team.size):
                self.team.send(np.empty(0, np.uint8), rank)  # its turn has come
                while len(piece := self.team.receive(np.uint8, rank)):
                    yield piece

        if not self.team.is_root:
            self.team.receive(np.uint8, 0)
            for piece in chain(filter(len, pieces), [np.empty(0, np.uint8)]):
                self.team.send(piece, 0)
        arriving = arrivals() if self.team.is_root else iter(())
        with self.together():
            try:
                yield self.file if self.team.is_root else None, arriving
            finally:
                deque(arriving, maxlen=0)  # after a failure the other ranks are still sending

    def flush(self) -> None:
        assert self.file is not None
        with self.together():
            self.file.flush()
            os.fsync(self.file.fileno())
            if not self.team.is_root:  # which keeps the lock to the end
                self.file.close()

    def publish(self) -> None:
        with self.together():
            if self.team.is_root:
                with suppress(FileNotFoundError):
                    self._hidden.chmod(self._target.stat().st_mode & 0o777)
                self._hidden.replace(self._target)

    def discard(self) -> None:
        with suppress(OSError):
            if self.file is not None:
                self.file.close()
        with suppress(OSError):
            self._hidden.unlink()
        _open_drafts.discard(self._hidden)


@contextmanager
def drafts(team: Team, *paths: PathLike) -> Iterator[list[Draft]]:
    """Drafts of several files. None is published until all are safely on disk."""
    with ExitStack() as cleanup:
        opened = [Draft(team, path) for path in paths]
        for draft in opened:
            cleanup.callback(draft.discard)
            draft.open()
        yield opened
        for draft in opened:
            draft.flush()
        for draft in reversed(opened):
            draft.publish()


def require_suffix(path: PathLike, allowed: Sequence[str]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in allowed:
        raise InputError(f"cannot tell how to write {path}. End its name in {' or '.join(allowed)}")
    return suffix


def require_writable(team: Team, path: PathLike, protect: PathLike | None = None) -> None:
    """Find out before a long computation that its result could not be saved, or would replace its input."""
    if protect is not None and team.share(os.path.realpath(path) == os.path.realpath(protect)):
        raise InputError(f"writing {path} would replace {protect}, which this run also uses. Choose another name")
    draft = Draft(team, path)
    try:
        draft.open()
    finally:
        draft.discard()
