"""An input file: its compression, its archive and its encoding, undone in this one place."""

import codecs
import copy
import io
import lzma
import os
import stat
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple, Self

from mpigraph.errors import InputError
from mpigraph.formats.packing import archives, workbooks
from mpigraph.formats.packing.compression import SIGNATURE_BYTES, Metered, compression_of, decompressed, format_suffix
from mpigraph.parallel.memory import allowance
from mpigraph.parallel.shared_files.coherence import refresh, require_same_file
from mpigraph.parallel.shared_files.inputs import note_inputs
from mpigraph.parallel.team import Team
from mpigraph.readings.decimal_marks import Spellings
from mpigraph.readings.reading import Reading
from mpigraph.wording import format_bytes

# A compressed file may expand to this much, plus a multiple of its size, and to no more than a multiple of memory.
FREE_EXPANSION = 1 << 30
MAX_RATIO = 1000
MAX_MEMORY_MULTIPLE = 8

BLOCK_BYTES = 1 << 20
_MAGIC_BYTES = 512
_USUAL_RATIO = 50  # a file that expands further is measured before more of it is parsed
_CAUSE_CHARACTERS = 200  # the most of another library's error that a message repeats


class Part(NamedTuple):
    """One file of a folder or a glob."""

    path: Path
    size: int


class Packing(NamedTuple):
    """The layers around the content, from the outside in. Each is empty where there is none."""

    compression: str = ""
    container: str = ""  # "zip", "tar" or "workbook"
    member: str = ""  # the file or the sheet that is read
    member_compression: str = ""
    members: tuple[str, ...] = ()  # all the files of an archive


class Source:
    """Rank 0 looks at the file, and every rank learns what it found. `member` picks one of a container's."""

    def __init__(
        self, team: Team, path: str | os.PathLike[str], encoding: str | None = None, member: str | None = None
    ) -> None:
        self.team = team
        self.path = Path(path).expanduser()
        self.name = os.fspath(path)  # as the user wrote it, for messages
        self.size = 0  # in bytes, on disk
        self.packing = Packing()
        self.magic = b""  # the first bytes of the content, by which formats are told apart
        self.given_encoding = encoding
        self.encoding = encoding or "utf-8"  # until its opening shows otherwise
        self.parts: list[Part] = []  # if it is the first of several
        self.spellings = Spellings()  # of its numbers
        self._is_measured = False  # it is known to stay within the limit when unpacked
        self._sheet = b""  # as CSV, on rank 0
        self.how = Reading(self.name)  # readers add what they find out
        self._memory = allowance(team) * team.size

        note_inputs([path])
        with self.reading():
            if team.is_root:
                refresh(self.path.parent)
                self._inspect(member)
        require_same_file(team, self.path)
        self.size, self.packing, self.magic = team.share((self.size, self.packing, self.magic))

        is_in_archive = self.container in ("zip", "tar")
        self.suffix = format_suffix(PurePosixPath(self.packing.member) if is_in_archive else self.path)
        self.how.details["compression"] = self.packing.compression or None
        if self.container:
            self.name = self.how.origin = f"{self.name} ({self.packing.member})"
            self.how.kind = self.container
            self.how.details["member"] = self.packing.member
            self.how.remarks.append(f"{self.packing.member} of a {self.container}")

    def _inspect(self, wanted: str | None) -> None:
        """Find the layers one by one. `_first_bytes` gives what lies within those that are known so far."""
        if not stat.S_ISREG(self.path.stat().st_mode):
            kind = "a folder" if self.path.is_dir() else "a pipe or a device, which ranks cannot share"
            raise InputError(f"{self.name} is {kind}. Give one file; it may be compressed")
        with self.path.open("rb") as file:
            self.packing = Packing(compression_of(file.read(SIGNATURE_BYTES)))
            self.size = os.fstat(file.fileno()).st_size  # up to date, since opening makes an NFS client ask the server
        self.magic = self._first_bytes()
        container, members = self._container()
        if container == "workbook":
            sheet, self._sheet = workbooks.read_sheet(self.path, self.how, wanted)
            self.packing = Packing(container=container, member=sheet)
        elif container:
            member = archives.choose_member(self.how, list(members), wanted)
            self.require_expansion(members[member])
            self.packing = self.packing._replace(container=container, member=member, members=tuple(members))
            self.packing = self.packing._replace(member_compression=compression_of(self._first_bytes()))
        if container:
            self.magic = self._first_bytes()

    def _first_bytes(self) -> bytes:
        return self.first_block()[:_MAGIC_BYTES]

    def first_block(self) -> bytes:
        return next(self.blocks(), b"")

    def _container(self) -> tuple[str, dict[str, int]]:
        """Its kind or "", and the sizes of an archive's members. SciPy's `.npz` is a zip, but a format of its own."""
        if archives.is_tar(self.magic):
            with self._open() as file:
                return "tar", archives.list_members("tar", file)
        if self.packing.compression:
            return "", {}  # the others need seeking
        if self.magic.startswith(workbooks.OLD_EXCEL_SIGNATURE):
            return "workbook", {}
        if not self.magic.startswith(archives.ZIP_SIGNATURE):
            return "", {}
        with self.path.open("rb") as file:
            members = archives.list_members("zip", file)
        if workbooks.is_workbook(members):
            self.require_expansion(sum(members.values()))
            return "workbook", {}
        return ("", {}) if "format.npy" in members or format_suffix(self.path) == ".npz" else ("zip", members)

    def for_this_rank(self) -> Self:
        """The same file, for this rank to read alone. What a reader finds out is noted in both."""
        alone = copy.copy(self)
        alone.team = self.team.alone
        return alone

    @property
    def container(self) -> str:
        return self.packing.container

    @property
    def total_size(self) -> int:
        """In bytes on disk, over all parts."""
        return sum(part.size for part in self.parts) or self.size

    @property
    def is_packed(self) -> bool:
        """Whether the content is other than the bytes on disk."""
        return bool(self.packing.compression or self.container)

    @property
    def is_seekable_text(self) -> bool:
        """Whether its bytes on disk are the bytes to parse, so that each rank can read its own."""
        return not self.is_packed and self.encoding == "utf-8"

    @contextmanager
    def reading(self, damage: tuple[type[Exception], ...] = ()) -> Iterator[None]:
        """Any rank's failure to read becomes one InputError on all. `damage` is what a library raises on a bad file."""
        with self.team.together():
            try:
                yield
            except InputError:
                raise
            except MemoryError as error:
                remedy = "Fetch it again, or run on more nodes"
                raise InputError(f"{self.name} is damaged, or too large for this memory ({error}). {remedy}") from None
            except FileNotFoundError:
                where = "Check the path" if self.team.is_root else "Put it on a file system that all nodes share"
                raise InputError(f"{self.name} does not exist. {where}") from None
            except PermissionError:
                raise InputError(f"{self.name} may not be read. Check its permissions") from None
            except damage as error:
                if isinstance(error, NotImplementedError):
                    remedy = "Save it again with the usual options"
                    raise InputError(f"{self.name} has a feature not read here ({error}). {remedy}") from None
                raise InputError(f"{self.name} is damaged or cut short ({cause_of(error)}). Fetch it again") from None
            except UnicodeError as error:
                reason = getattr(error, "reason", error)
                raise InputError(f"{self.name} is not {self.encoding} text ({reason}). Give --encoding") from None
            except (OSError, EOFError, zlib.error, lzma.LZMAError, *archives.DAMAGE) as error:
                cause = getattr(error, "strerror", None) or str(error)
                is_damaged = self.is_packed or isinstance(error, archives.DAMAGE)
                remedy = "It is cut short or damaged: fetch it again" if is_damaged else "Check the path"
                raise InputError(f"{self.name} cannot be read: {cause}. {remedy}") from None

    def text_blocks(self) -> Iterator[bytes]:
        """The whole content as UTF-8, for one rank to read."""
        if self.encoding == "utf-8":
            yield from self.blocks()
            return
        decoder = codecs.getincrementaldecoder(self.encoding)()
        for block in self.blocks():
            yield decoder.decode(block).encode()
        yield decoder.decode(b"", final=True).encode()

    @contextmanager
    def plain_file(self) -> Iterator[Path]:
        """For formats that need seeking: the file itself, or this rank's own unpacked copy."""
        with ExitStack() as cleanup:
            if not self.is_packed:
                yield self.path
                return
            unpacked = cleanup.enter_context(tempfile.NamedTemporaryFile(prefix="mpigraph-"))
            unpacked.writelines(self.blocks())
            unpacked.flush()
            yield Path(unpacked.name)

    def require_expansion(self, expanded: int) -> None:
        """Refuse a compressed file that expands to so many bytes, if that is beyond the limits."""
        limit = min(FREE_EXPANSION + MAX_RATIO * self.size, MAX_MEMORY_MULTIPLE * self._memory)
        if expanded > limit:
            raise InputError(
                f"{self.name} expands past {format_bytes(limit)}, the limit for a file of its size in this much "
                "memory. If it really is a graph, decompress it first, or run on more nodes"
            )

    def _hold_to_limits(self, expanded: int) -> None:
        """Unpacking alone is many times as quick as parsing, and needs no memory."""
        self.require_expansion(expanded)
        if not self._is_measured and expanded > BLOCK_BYTES + _USUAL_RATIO * self.size:
            self._is_measured = True
            for _ in self.blocks():
                pass

    def blocks(self) -> Iterator[bytes]:
        """The whole content, unpacked, in its own encoding."""
        with self._open() as file:
            while block := file.read(BLOCK_BYTES):
                yield block

    @contextmanager
    def _open(self) -> Iterator[Any]:
        """A stream through all the layers. Whatever is unpacked is held to the limits."""
        packing = self.packing
        if packing.container == "workbook":
            yield io.BytesIO(self._sheet)
            return
        with ExitStack() as layers:
            file: Any = layers.enter_context(self.path.open("rb"))
            if packing.compression:
                file = Metered(layers.enter_context(decompressed(file, packing.compression)), self._hold_to_limits)
            if packing.container:
                file = layers.enter_context(archives.open_member(packing.container, file, packing.member))
                file = Metered(decompressed(file, packing.member_compression), self._hold_to_limits)
            yield file

    def fault(self, line: int, message: str) -> InputError:
        """An error about this line, for the caller to raise."""
        return InputError(f"{self.name}, line {line}: {message}")


def cause_of(error: BaseException) -> str:
    """Another library's error, in one short line."""
    return " ".join(str(error).split())[:_CAUSE_CHARACTERS] or type(error).__name__
