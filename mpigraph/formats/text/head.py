"""A text file's opening lines, from which a reader learns its format and layout.

Every rank holds the same lines and judges them alike. So an error in them is raised on all ranks with no communication.
"""

import codecs
import re
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from mpigraph.caching import cached_property
from mpigraph.errors import InputError
from mpigraph.formats.source import Source
from mpigraph.wording import format_bytes

MAX_LINE_BYTES = 1 << 28
QUOTED_CHARACTERS = 60  # the most of a line or a field that a message shows

# The head is looked for in so many bytes, and then in four times as many, until it has enough lines with content.
_HEAD_BYTES = 1 << 16
_WANTED_LINES = 8
_ANY_COMMENT_MARKS = b"#%c"  # the format is not yet known; "c" is DIMACS's mark

_LINE = re.compile(rb"([^\r\n]*)(?:\r\n?|\n)")
_COUNT = re.compile(r"[0-9]{1,18}")  # so many digits always fit in 64 bits


class Line(NamedTuple):
    number: int  # from 1
    last_number: int  # differs where a quoted field holds a line break
    start: int  # in bytes
    end: int  # after the line break
    text: str  # without the line break


class Head:
    """Rank 0 reads the opening lines, and sends them to the others."""

    def __init__(self, source: Source) -> None:
        self.source = source
        source.details["encoding"] = source.encoding or "utf-8"
        with source.reading():
            opening = _read_opening(source) if source.team.is_root else (b"", True)
        self._data, self.is_whole_file = source.team.share(opening)
        if b"\0" in self._data:
            raise InputError(
                f"{source.name} is neither text nor a binary format that mpigraph reads. Export the graph as "
                "an edge list; or if it is text, give --encoding"
            )

    def lines(self, *, after: Line | None = None) -> Iterator[Line]:
        if after is None:
            start = len(codecs.BOM_UTF8) if self._data.startswith(codecs.BOM_UTF8) else 0
            first_number = 1
        else:
            start = after.end
            first_number = after.last_number + 1
        for number, match in enumerate(_LINE.finditer(self._data, start), first_number):
            yield Line(number, number, match.start(), match.end(), _decode(match[1]))

    def content(self, comments: str, *, after: Line | None = None) -> Iterator[Line]:
        """The lines that are not blank, and do not open with one of the characters in `comments`."""
        for line in self.lines(after=after):
            text = line.text.strip()
            if text and text[0] not in comments:
                yield line

    def lines_above(self, line: Line) -> list[Line]:
        """Those that are not blank."""
        return list(takewhile(lambda earlier: earlier.number < line.number, self.content("")))

    def first(self, comments: str, what: str, *, after: Line | None = None) -> Line:
        """The first line of `content`, which must exist. `what` is an error's word for it."""
        line = next(self.content(comments, after=after), None)
        if line is None:
            raise InputError(f"{self.source.name} is empty, or ends before its {what}. Fetch or export it again")
        return line

    def counts(self, line: Line, words: list[str], shape: str) -> list[int]:
        """Some words of a line as whole numbers. `shape` tells the user what the line should look like."""
        if not all(_COUNT.fullmatch(word) for word in words):
            found = line.text.strip()[:QUOTED_CHARACTERS]
            raise self.source.fault(line.number, f"expected {shape}, not {found!r}. Mend the line")
        return [int(word) for word in words]


class TextSource(Source):
    """An input file that may be text. Its opening is read only when a reader asks for it."""

    @cached_property
    def head(self) -> Head:
        """Collective."""
        return Head(self)


def before(line: Line) -> Line:
    """A position that reading can start after, so as to begin with `line`."""
    return Line(number=line.number - 1, last_number=line.number - 1, start=line.start, end=line.start, text="")


def end_of_lines(data: bytearray, stop: int) -> int:
    """Where the last whole line of data[:stop] ends, or 0. A CR at the very end may be half a CRLF, so it ends none."""
    after_lf = data.rfind(b"\n", 0, stop) + 1
    after_cr = data.rfind(b"\r", after_lf, stop - 1) + 1
    return max(after_lf, after_cr)


def too_long(source: Source, line: int) -> InputError:
    limit = format_bytes(MAX_LINE_BYTES)
    return source.fault(line, f"the line is longer than the limit of {limit}. Close its quote, or check the format")


def _decode(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")


def _read_opening(source: Source) -> tuple[bytes, bool]:
    """Enough whole lines to tell the format, and whether they are the whole file."""
    data = bytearray()
    window = _HEAD_BYTES
    for block in source.text_blocks():
        data += block
        while len(data) > window:
            end = end_of_lines(data, window)
            is_binary = b"\0" in data[:_HEAD_BYTES]
            if is_binary or _count_content_lines(data[:end]) >= _WANTED_LINES:
                return bytes(data[: end or window]), False  # a binary file may have no line break
            if window >= MAX_LINE_BYTES:
                if end == 0:
                    raise too_long(source, 1)
                return bytes(data[:end]), False
            window *= 4
    if data and not data.endswith((b"\n", b"\r")):
        data += b"\n"
    return bytes(data), True


def _count_content_lines(data: bytearray) -> int:
    texts = (line.lstrip() for line in data.splitlines())
    return sum(1 for text in texts if text and text[0] not in _ANY_COMMENT_MARKS)
