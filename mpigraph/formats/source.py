"""An input file: its compression and its encoding, undone in this one place."""

import bz2
import codecs
import gzip
import lzma
import os
import stat
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from mpigraph.errors import InputError
from mpigraph.formats.reading import Reading
from mpigraph.parallel.coherence import refresh, require_same_file
from mpigraph.parallel.memory import allowance
from mpigraph.parallel.team import Team
from mpigraph.wording import format_bytes

COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".zstd")

# A compression is known by the bytes that the file starts with, whatever its suffix.
_COMPRESSIONS = {b"\x1f\x8b": "gzip", b"BZh": "bzip2", b"\xfd7zXZ\0": "xz", b"\x28\xb5\x2f\xfd": "zstd"}
_BZIP2_SEQUELS = (b"1AY&SY", b"\x17rE8P\x90")  # what follows "BZh" and a digit: a block, or the end of the stream
_SIGNATURE_BYTES = 10

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}

# A compressed file may expand to this much, plus a multiple of its size, and to no more than a multiple of memory.
FREE_EXPANSION = 1 << 30
MAX_RATIO = 1000
MAX_MEMORY_MULTIPLE = 8

_BLOCK_BYTES = 1 << 20
_MAGIC_BYTES = 512
_CAUSE_CHARACTERS = 200  # the most of another library's error that a message repeats


class Source:
    """Rank 0 looks at the file, and every rank learns what it found."""

    def __init__(self, team: Team, path: str | os.PathLike[str], encoding: str | None = None) -> None:
        self.team = team
        self.path = Path(path).expanduser()
        self.name = os.fspath(path)  # as the user wrote it, for messages
        self.suffix = _format_suffix(self.path)
        self.size = 0  # in bytes, on disk
        self.compression = ""  # empty for none
        self.magic = b""  # the first bytes, decompressed, by which formats are told apart
        self.encoding = encoding
        self._memory = allowance(team) * team.size

        with self.reading():
            if team.is_root:
                refresh(self.path.parent)
                self._inspect()
        require_same_file(team, self.path)
        self.size, self.compression, self.magic = team.share((self.size, self.compression, self.magic))

        # None is UTF-8 unless some name proves otherwise, which is decided over the whole file.
        self.encoding = _marked_encoding(self.magic) or encoding or _unmarked_utf16(self.magic)
        # Readers add what they find out about the file, and `info` reports it.
        self.details: dict[str, Any] = {"compression": self.compression or None}
        self.how = Reading()

    def _inspect(self) -> None:
        status = self.path.stat()
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a pipe or a device, which ranks cannot share"
            raise InputError(f"{self.name} is {kind}. Give one file; it may be compressed")
        with self.path.open("rb") as file:
            signature = file.read(_SIGNATURE_BYTES)
            self.size = os.fstat(file.fileno()).st_size  # up to date, since opening makes an NFS client ask the server
        self.compression = _compression_of(signature)
        self.magic = next(self._raw_blocks(), b"")[:_MAGIC_BYTES]

    @property
    def is_seekable_text(self) -> bool:
        """Whether its bytes on disk are the bytes to parse, so that each rank can read its own."""
        return not self.compression and self.encoding in (None, "utf-8")

    @contextmanager
    def reading(self, damage: tuple[type[Exception], ...] = ()) -> Iterator[None]:
        """Any rank's failure to read becomes one InputError on all. `damage` is what a library raises on a bad file."""
        with self.team.together():
            try:
                yield
            except (InputError, MemoryError):
                raise
            except FileNotFoundError:
                where = "Check the path" if self.team.is_root else "Put it on a file system that all nodes share"
                raise InputError(f"{self.name} does not exist. {where}") from None
            except PermissionError:
                raise InputError(f"{self.name} may not be read. Check its permissions") from None
            except damage as error:
                cause = " ".join(str(error).split())[:_CAUSE_CHARACTERS] or type(error).__name__
                raise InputError(f"{self.name} is damaged or cut short ({cause}). Fetch or save it again") from None
            except UnicodeError as error:
                reason = getattr(error, "reason", error)
                raise InputError(f"{self.name} is not {self.encoding} text ({reason}). Give --encoding") from None
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                cause = getattr(error, "strerror", None) or str(error)
                remedy = "It is cut short or damaged: fetch it again" if self.compression else "Check the path"
                raise InputError(f"{self.name} cannot be read: {cause}. {remedy}") from None

    def text_blocks(self) -> Iterator[bytes]:
        """The whole content as UTF-8, for one rank to read."""
        if self.encoding in (None, "utf-8"):
            yield from self._raw_blocks()
            return
        decoder = codecs.getincrementaldecoder(str(self.encoding))()
        for block in self._raw_blocks():
            yield decoder.decode(block).encode()
        yield decoder.decode(b"", final=True).encode()

    @contextmanager
    def plain_file(self) -> Iterator[Path]:
        """For formats that need seeking: the file itself, or this rank's own decompressed copy."""
        with ExitStack() as cleanup:
            if not self.compression:
                yield self.path
                return
            copy = cleanup.enter_context(tempfile.NamedTemporaryFile(prefix="mpigraph-"))
            copy.writelines(self._raw_blocks())
            copy.flush()
            yield Path(copy.name)

    def require_expansion(self, expanded: int) -> None:
        """Refuse a compressed file that expands to so many bytes, if that is beyond the limits."""
        limit = min(FREE_EXPANSION + MAX_RATIO * self.size, MAX_MEMORY_MULTIPLE * self._memory)
        if expanded > limit:
            raise InputError(
                f"{self.name} expands past {format_bytes(limit)}, the limit for a file of its size in this much "
                "memory. If it really is a graph, decompress it first, or run on more nodes"
            )

    def _raw_blocks(self) -> Iterator[bytes]:
        """The whole content, decompressed, in its own encoding."""
        expanded = 0
        with self._open() as file:
            while block := file.read(_BLOCK_BYTES):
                expanded += len(block)
                if self.compression:
                    self.require_expansion(expanded)
                yield block

    def _open(self) -> Any:
        if self.compression == "zstd":
            import pyarrow as pa

            return pa.CompressedInputStream(self.path.open("rb"), "zstd")
        openers: dict[str, Any] = {"": open, "gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
        return openers[self.compression](self.path, "rb")

    def fault(self, line: int, message: str) -> InputError:
        """An error about this line, for the caller to raise."""
        return InputError(f"{self.name}, line {line}: {message}")


def _format_suffix(path: Path) -> str:
    """The last suffix that names no compression, in lower case: ".csv" for "roads.CSV.gz"."""
    for suffix in reversed(path.suffixes):
        if suffix.lower() not in COMPRESSED_SUFFIXES:
            return suffix.lower()
    return ""


def _compression_of(signature: bytes) -> str:
    if signature.startswith(b"BZh") and signature[4:] not in _BZIP2_SEQUELS:
        return ""  # plain text can begin with these letters too
    return next((name for mark, name in _COMPRESSIONS.items() if signature.startswith(mark)), "")


def _marked_encoding(start: bytes) -> str | None:
    return next((name for mark, name in _BYTE_ORDER_MARKS.items() if start.startswith(mark)), None)


def _unmarked_utf16(start: bytes) -> str | None:
    """Mostly Latin text in UTF-16 has a zero in every second byte. The two thresholds are rules of thumb."""
    even_zeros = start[0::2].count(0)
    odd_zeros = start[1::2].count(0)
    many_on_one_side = max(even_zeros, odd_zeros) > len(start) // 4
    few_on_the_other = min(even_zeros, odd_zeros) <= len(start) // 64
    if many_on_one_side and few_on_the_other:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return None
