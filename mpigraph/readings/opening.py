"""A text file's opening lines, from which its format and layout are told."""

import codecs
import re
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from mpigraph.errors import InputError
from mpigraph.readings.reading import Reading

QUOTED_CHARACTERS = 60  # the most of a line or a field that a message shows

_LINE = re.compile(rb"([^\r\n]*)(?:\r\n?|\n)")
_COUNT = re.compile(r"[0-9]{1,18}")  # so many digits always fit in 64 bits


class Line(NamedTuple):
    number: int  # from 1
    last_number: int  # differs where a quoted field holds a line break
    start: int  # in bytes
    end: int  # after the line break
    text: str  # without the line break


def before(line: Line) -> Line:
    """A position that reading can start after, so as to begin with `line`."""
    return Line(number=line.number - 1, last_number=line.number - 1, start=line.start, end=line.start, text="")


def is_count(word: str) -> bool:
    return _COUNT.fullmatch(word) is not None


class Opening(NamedTuple):
    how: Reading
    data: bytes  # whole lines, in UTF-8
    is_whole_file: bool

    def lines(self, *, after: Line | None = None) -> Iterator[Line]:
        if after is None:
            start = len(codecs.BOM_UTF8) if self.data.startswith(codecs.BOM_UTF8) else 0
            first_number = 1
        else:
            start = after.end
            first_number = after.last_number + 1
        for number, match in enumerate(_LINE.finditer(self.data, start), first_number):
            yield Line(number, number, match.start(), match.end(), match[1].decode(errors="replace"))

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
            raise InputError(f"{self.how.origin} is empty, or ends before its {what}. Fetch or export it again")
        return line

    def counts(self, line: Line, words: list[str], shape: str) -> list[int]:
        """Some words of a line as whole numbers. `shape` tells the user what the line should look like."""
        if not all(map(is_count, words)):
            raise self.fault(line, f"expected {shape}, not {line.text.strip()[:QUOTED_CHARACTERS]!r}. Mend the line")
        return [int(word) for word in words]

    def fault(self, line: Line, message: str) -> InputError:
        return InputError(f"{self.how.origin}, line {line.number}: {message}")
