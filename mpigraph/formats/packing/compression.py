"""Compressed streams. A compression is known by the bytes that a stream starts with, whatever its file's suffix."""

import bz2
import gzip
import lzma
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

SIGNATURE_BYTES = 10

_SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".zstd")
_SIGNATURES = {b"\x1f\x8b": "gzip", b"BZh": "bzip2", b"\xfd7zXZ\0": "xz", b"\x28\xb5\x2f\xfd": "zstd"}
_BZIP2_SEQUELS = (b"1AY&SY", b"\x17rE8P\x90")  # what follows "BZh" and a digit: a block, or the end of the stream


def compression_of(signature: bytes) -> str:
    """Its name, or "" for none."""
    if signature.startswith(b"BZh") and signature[4:SIGNATURE_BYTES] not in _BZIP2_SEQUELS:
        return ""  # plain text can begin with these letters too
    return next((name for mark, name in _SIGNATURES.items() if signature.startswith(mark)), "")


def decompressed(file: Any, compression: str) -> Any:
    """A stream of the file's content."""
    if compression == "zstd":
        import pyarrow as pa

        return pa.CompressedInputStream(file, "zstd")
    openers: dict[str, Any] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
    return openers[compression](file, "rb") if compression else file


def format_suffix(path: PurePath) -> str:
    """The last suffix that names no compression, in lower case: ".csv" for "roads.CSV.gz"."""
    for suffix in reversed(path.suffixes):
        if suffix.lower() not in _SUFFIXES:
            return suffix.lower()
    return ""


class Metered:
    """A stream that tells `check` how much has been read from it so far."""

    def __init__(self, file: Any, check: Callable[[int], None]) -> None:
        self._file = file
        self._check = check
        self._total = 0

    def read(self, size: int) -> bytes:
        block = self._file.read(size)
        self._total += len(block)
        self._check(self._total)
        return block
