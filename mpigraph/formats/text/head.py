"""A text file's opening lines. Every rank holds them and judges them alike, so a fault in them needs no message."""

import codecs
import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from mpigraph.errors import InputError
from mpigraph.formats.source import Source
from mpigraph.wording import format_bytes

MAX_LINE_BYTES = 1 << 28
_HEAD_BYTES = 1 << 16
_WANTED_LINES = 8  # that are not comments
_LINE = re.compile(rb"([^\r\n]*)(?:\r\n?|\n)")


class Line(NamedTuple):
    number: int  # from 1
    last_number: int  # differs where a quoted field holds a line break
    start: int  # in bytes
    end: int
    text: str


class Head:
    def __init__(self, source: Source) -> None:
        self.source = source
        source.details["encoding"] = source.encoding or "utf-8"
        with source.reading():
            opening = _opening(source) if source.team.is_root else (b"", True)
        self._data, self.is_whole_file = source.team.share(opening)
        if b"\0" in self._data:
            raise InputError(
                f"{source.name} is neither text nor a binary format that mpigraph reads. If it is an archive or a "
                "spreadsheet, unpack it or save it as CSV; if it is text, give --encoding"
            )

    def lines(self, *, after: Line | None = None) -> Iterator[Line]:
        start = after.end if after else 3 * self._data.startswith(codecs.BOM_UTF8)
        for number, match in enumerate(_LINE.finditer(self._data, start), after.last_number + 1 if after else 1):
            yield Line(number, number, match.start(), match.end(), _decode(match[1]))

    def content(self, comments: str, *, after: Line | None = None) -> Iterator[Line]:
        """The lines that are neither blank nor comments."""
        return (line for line in self.lines(after=after) if line.text.strip()[:1] not in comments)

    def first(self, comments: str, what: str, *, after: Line | None = None) -> Line:
        line = next(self.content(comments, after=after), None)
        if line is None:
            raise InputError(f"{self.source.name} is empty, or ends before its {what}. Fetch or export it again")
        return line

    def counts(self, line: Line, words: list[str], shape: str) -> list[int]:
        if not all(re.fullmatch(r"[0-9]{1,18}", word) for word in words):
            raise self.source.fault(line.number, f"expected {shape}, not {line.text.strip()[:60]!r}. Mend the line")
        return list(map(int, words))


class TextSource(Source):
    """An input file that may be text. Its opening is read only when a reader asks for it."""

    @cached_property
    def head(self) -> Head:
        """Collective."""
        return Head(self)


def before(line: Line) -> Line:
    """A position that reading can start after, so as to begin with `line`."""
    return Line(line.number - 1, line.number - 1, line.start, line.start, "")


def too_long(source: Source, line: int) -> InputError:
    limit = format_bytes(MAX_LINE_BYTES)
    return source.fault(line, f"the line is longer than the limit of {limit}. Close its quote, or check the format")


def _decode(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")


def _opening(source: Source) -> tuple[bytes, bool]:
    """Enough whole lines to tell the format, and whether they are all that there is."""
    data, wanted = bytearray(), _HEAD_BYTES
    for block in source.text_blocks():
        data += block
        while len(data) > wanted:
            end = max(data.rfind(b"\n", 0, wanted), data.rfind(b"\r", 0, wanted - 1)) + 1
            end += data[end - 1 : end + 1] == b"\r\n"
            enough = sum(line.lstrip()[:1] not in b"#%c" for line in data[:end].splitlines()) >= _WANTED_LINES
            if enough or (end and wanted >= MAX_LINE_BYTES) or b"\0" in data[:_HEAD_BYTES]:
                return bytes(data[: end or wanted]), False
            if wanted >= MAX_LINE_BYTES:
                raise too_long(source, 1)
            wanted *= 4
    return bytes(data if data.endswith((b"\n", b"\r")) or not data else data + b"\n"), True
