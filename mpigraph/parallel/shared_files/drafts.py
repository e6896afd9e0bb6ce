"""Output files that all ranks write at once, and that appear whole or not at all."""

import errno
import io
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import combinations
from pathlib import Path
from typing import IO, Any

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import Error, InputError
from mpigraph.parallel.shared_files.coherence import refresh
from mpigraph.parallel.shared_files.companions import NO_COMPANIONS, Companions, outdated_companions, publish_set
from mpigraph.parallel.shared_files.inputs import PathLike, require_no_input
from mpigraph.parallel.shared_files.orphans import hidden_name, kept_fresh, remove_orphans
from mpigraph.parallel.shared_files.stripes import StripeWriter, start_writing_back
from mpigraph.parallel.team import Team
from mpigraph.wording import format_bytes

_COPY_BYTES = 1 << 20  # copied at a time from a rank's temporary file into a draft; they stay in the cache
_PERMISSION_BITS = 0o777

# Drafts that this process has open, for whoever ends it abruptly.
_open_drafts: set[Path] = set()


def discard_drafts() -> None:
    """Remove the hidden files of all open drafts, without communicating."""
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


def require_space(folder: Path, size: int) -> None:
    """Fail now, not after hours of streaming; call it inside `writing`."""
    disk = shutil.disk_usage(folder)
    if disk.total and disk.free < size:  # some file systems report no sizes at all
        raise OSError(errno.ENOSPC, f"it needs {format_bytes(size)}, but the disk has {format_bytes(disk.free)} free")


class _EagerFile(io.FileIO):
    """Goes to disk while more is still being written."""

    def write(self, data: Any, /) -> int:
        start = self.tell()
        written = super().write(data)
        start_writing_back(self.fileno(), start, start + written)
        return written


class Draft:
    """A hidden file beside `path`, open on every rank, which takes its place when it is complete.

    It is opened, written, closed and published, in that order, and discarded in any case; `drafts` sees to that. Every
    method but `require_space` and `discard` is collective.
    """

    def __init__(self, team: Team, path: PathLike) -> None:
        self.team = team
        self.path = Path(path)
        self.target = Path(os.path.realpath(path))  # write through a link, as open() would
        self.hidden = self.target.with_name(team.share(hidden_name(self.target)))
        self._while_open = ExitStack()
        self._run: StripeWriter | None = None
        self.file: IO[bytes] | None = None

    def open(self) -> None:
        """Rank 0 creates the hidden file, and then the others open it."""
        _open_drafts.add(self.hidden)
        with self.together():
            if self.team.is_root:
                require_no_input(self.path)
                if self.target.exists() and not self.target.is_file():
                    raise OSError(errno.EISDIR, "it is not a regular file")
                self.file = io.BufferedRandom(_EagerFile(self.hidden, "x+"))
                self._while_open.enter_context(kept_fresh(self.hidden))
                remove_orphans(self.target, self.hidden)
        with self.together():
            if self.file is None:
                refresh(self.hidden.parent)
                self.file = self.hidden.open("r+b")

    @contextmanager
    def together(self) -> Iterator[None]:
        """As `Team.together`, with failures of the file system turned into messages."""
        with self.team.together(), writing(self.path):
            yield

    def begin_runs(self, length: int) -> StripeWriter:
        """Let the file be a run of bytes from each rank, in rank order. Write this rank's inside `together`."""
        assert self.file is not None and self._run is None
        self._run = StripeWriter(self.team, self.file.fileno(), length)
        return self._run

    @contextmanager
    def own_stream(self) -> Iterator[IO[bytes]]:
        """The draft itself on rank 0, and a temporary file beside it on each other rank."""
        assert self.file is not None
        stream = self.file
        try:
            with self.together():
                if not self.team.is_root:
                    stream = tempfile.TemporaryFile(dir=self.hidden.parent)  # noqa: SIM115
            yield stream
        finally:
            if stream is not self.file:
                with suppress(OSError):  # closing flushes, and so repeats an error already raised
                    stream.close()

    @contextmanager
    def in_rank_order(self) -> Iterator[IO[bytes]]:
        """As `begin_runs`, for runs whose lengths are not known yet: a stream for each rank.

        Only rank 0 knows where its run begins, and writes in place. The others write temporary files, which are copied
        into the draft once all lengths are known.
        """
        with self.own_stream() as stream:
            yield stream
            run = self.begin_runs(stream.tell())
            with self.together():
                if self.team.is_root:
                    stream.flush()
                    run.skip(stream.tell())
                else:
                    stream.seek(0)
                    while piece := stream.read(_COPY_BYTES):
                        run.write(piece)

    def require_space(self, size: int) -> None:
        """Refuse a file of so many bytes if its disk has no room. Call it inside `together`."""
        require_space(self.hidden.parent, size)

    def write_from_root(self, content: bytes) -> None:
        assert self.file is not None
        with self.together():
            if self.team.is_root:
                self.file.write(content)

    @contextmanager
    def from_all_ranks(self, pieces: Iterable[Array]) -> Iterator[tuple[IO[bytes] | None, Iterator[Array]]]:
        """For a format that only one process can write: on rank 0, the file and every rank's bytes in turn."""
        if not self.team.is_root:
            with self.together():  # rank 0 awaits these messages whether or not either side has failed
                _send_in_turn(self.team, pieces)
                yield None, iter(())
            return
        arriving = _receive_in_turn(self.team, pieces)
        with self.together():
            try:
                yield self.file, arriving
            finally:
                for _ in arriving:  # after a failure the other ranks are still sending
                    pass

    def close(self) -> None:
        """Put all bytes safely on disk."""
        assert self.file is not None
        last_bytes = None if self._run is None else self._run.trade_heads()
        with self.together():
            if self._run is not None:
                self._run.write(last_bytes)
            self.file.flush()
            os.fsync(self.file.fileno())
            self.file.close()
        self._while_open.close()

    def discard(self) -> None:
        """Clear up. A file that has been published stays."""
        self._while_open.close()
        with suppress(OSError):
            if self.file is not None:
                self.file.close()
        with suppress(OSError):
            self.hidden.unlink()
        _open_drafts.discard(self.hidden)


def _receive_in_turn(team: Team, own_pieces: Iterable[Array]) -> Iterator[Array]:
    """On rank 0: its own pieces, and then those of each other rank, which calls `_send_in_turn`."""
    yield from own_pieces
    for rank in range(1, team.size):
        team.send(np.empty(0, np.uint8), rank)  # its turn has come
        while len(piece := team.receive(np.uint8, rank)):
            yield piece


def _send_in_turn(team: Team, pieces: Iterable[Array]) -> None:
    """Wait until rank 0 asks, and send it the pieces. An empty one marks the end."""
    team.receive(np.uint8, 0)
    try:
        for piece in pieces:
            if len(piece):
                team.send(piece, 0)
    finally:
        team.send(np.empty(0, np.uint8), 0)


@contextmanager
def drafts(team: Team, *paths: PathLike, companions: Companions = NO_COMPANIONS) -> Iterator[list[Draft]]:
    """Drafts of these files, and then of their written companions. They appear together, once all are on disk."""
    with _opened(team, paths, companions) as opened:
        yield opened
        for draft in opened:
            draft.close()
        with opened[0].together():
            if team.is_root:
                _publish(opened, list(map(Path, paths)), companions)
        for draft in opened:
            refresh(draft.target.parent)  # the caller may read it at once, on any rank


def require_writable(team: Team, *paths: PathLike, companions: Companions = NO_COMPANIONS) -> None:
    """Find out before a long computation that `drafts` would refuse these files."""
    with _opened(team, paths, companions):
        pass


@contextmanager
def _opened(team: Team, paths: Sequence[PathLike], companions: Companions) -> Iterator[list[Draft]]:
    opened = [Draft(team, path) for path in (*paths, *companions.written)]
    with ExitStack() as cleanup:
        for draft in opened:
            cleanup.callback(draft.discard)
            draft.open()
        with opened[0].together():
            if team.is_root:
                _require_distinct(opened)
                outdated_companions(list(map(Path, paths)), companions)
        yield opened


def _require_distinct(opened: list[Draft]) -> None:
    for one, other in combinations(opened, 2):
        if one.target == other.target:
            raise InputError(f"writing {other.path} would replace {one.path}, which this run writes too. Rename one")


def _publish(opened: list[Draft], files: list[Path], companions: Companions) -> None:
    """Each file keeps the permissions of any that it replaces."""
    for draft in opened:
        with suppress(FileNotFoundError):
            draft.hidden.chmod(draft.target.stat().st_mode & _PERMISSION_BITS)
    if len(opened) == 1 and not companions.unused:
        opened[0].hidden.replace(opened[0].target)
    else:
        publish_set({draft.target: draft.hidden for draft in opened}, files, companions)


def require_suffix(path: PathLike, allowed: Sequence[str], other_remedy: str = "") -> str:
    """Returns the path's suffix, in lower case."""
    suffix = Path(path).suffix.lower()
    if suffix not in allowed:
        raise InputError(f"cannot tell how to write {path}. End its name in {' or '.join(allowed)}{other_remedy}")
    return suffix
