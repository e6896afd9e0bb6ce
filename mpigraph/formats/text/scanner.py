"""Cutting bytes into records and fields."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import lowest_one
from mpigraph.kernels.words import bytes_below, bytes_equal, load

LF, CR, QUOTE = b'\n\r"'
_PLAIN, _SPACE, _DELIMITER, _NEWLINE = range(4)


@dataclass(frozen=True)
class Dialect:
    delimiter: str = ""  # empty for runs of white space
    comments: str = "#%"  # characters that open a comment line
    marked_names: bool = False  # "#tag" is a name; only "# text" is a comment
    keep_blank: bool = False  # a line with no text in it is a record
    spaces: str = " \t\f\v\x1a"

    def classes(self) -> Array:
        """Each byte's class, and whether it opens a comment."""
        table = np.zeros((2, 256), np.uint8)
        table[0, list(self.spaces.encode())] = _SPACE
        table[0, list(self.delimiter.encode())] = _DELIMITER
        table[0, [LF, CR]] = _NEWLINE
        table[1, list(self.comments.encode())] = 1
        return table

    def is_ordinary(self, byte: int) -> bool:
        return byte != QUOTE and self.classes()[0, byte] == _PLAIN

    def stops_below(self) -> int:
        """No byte from this one up ends a field, unless it is the delimiter."""
        return max(LF, CR, *(b"" if self.delimiter else self.spaces.encode())) + 1


class Scan(NamedTuple):
    starts: Array  # of each field
    ends: Array
    records: Array  # each record's first field, and then the number of fields
    lines: Array  # how many lines precede each record
    line_count: int
    complete: int  # bytes before a record whose quote never closes


def scan(text: Array, dialect: Dialect) -> Scan:
    """`text` ends with a line feed. Doubled quotes are undone in place."""
    # Room for the worst case costs nothing: pages are mapped only when written.
    starts, ends, records, lines = (np.empty(len(text) + 2, np.uint32) for _ in range(4))
    flags = ord(dialect.delimiter or "\0"), dialect.stops_below(), dialect.marked_names, dialect.keep_blank
    count, line_count, complete = _scan(text, dialect.classes(), *flags, starts, ends, records, lines)
    fields = records[count]
    return Scan(
        starts[:fields], ends[:fields], records[: count + 1].astype(np.int64), lines[:count], line_count, complete
    )


@kernel
def _scan(
    text: Array,
    table: Array,
    delimiter: int,  # 0 for runs of white space
    stops_below: int,
    marked_names: bool,
    keep_blank: bool,
    starts: Array,
    ends: Array,
    records: Array,
    lines: Array,
) -> tuple[int, int, int]:
    classes, at, field, count, line = table[0], 0, 0, 0, 0
    delimited = delimiter != 0
    widest = _SPACE if delimited else _PLAIN  # the highest class of byte that a field can hold
    records[0] = 0
    while at < len(text):
        opening, lines[count], filled = at, line, False
        at = _skip_spaces(text, classes, at)
        comment = _opens_comment(text, table, at, marked_names)
        more = not comment and classes[text[at]] != _NEWLINE
        while more:
            if text[at] == QUOTE:
                start = at + 1
                end, at, breaks = _unquote(text, classes, start, widest)
                if at == len(text):
                    return count, line, opening
                line += breaks
            else:
                start = at
                at = _skip_ordinary(text, at, stops_below, delimiter)
                while classes[text[u64(at)]] <= widest:
                    at += 1
                end = at
            starts[field], ends[field] = _trim(text, classes, start, end)
            filled |= ends[field] > starts[field]
            field += delimited or ends[field] > starts[field] or start == end
            if delimited:
                more = classes[text[at]] == _DELIMITER
                at = _skip_spaces(text, classes, at + more)
            else:
                at = _skip_spaces(text, classes, at)
                more = classes[text[at]] != _NEWLINE and not _opens_comment(text, table, at, True)
        while classes[text[u64(at)]] != _NEWLINE:
            at += 1
        at += 1 + (text[at] == CR and text[at + 1] == LF)
        line += 1
        if filled or (keep_blank and not comment):
            count += 1
            records[count] = field
        field = i64(records[count])
    return count, line, at


@inline
def _skip_ordinary(text: Array, at: int, low: int, special: int) -> int:
    """Advance eight bytes at a time, up to a byte that is below `low` or is `special`, or to near the text's end."""
    while at + 8 <= len(text):
        word = load(text, at)
        found = bytes_below(word, low) | bytes_equal(word, special)
        if found:
            return at + (lowest_one(found) >> 3)
        at += 8
    return at


@inline
def _skip_spaces(text: Array, classes: Array, at: int) -> int:
    while classes[text[u64(at)]] == _SPACE:
        at += 1
    return at


@inline
def _opens_comment(text: Array, table: Array, at: int, strictly: bool) -> bool:
    if not table[1, text[at]]:
        return False
    following = table[0, text[at + 1]]
    return not strictly or following in (_SPACE, _NEWLINE) or text[at + 1] == text[at]


@inline
def _unquote(text: Array, classes: Array, at: int, widest: int) -> tuple[int, int, int]:
    """Read past the closing quote and anything stuck to it. Returns the content's end, the position and line breaks."""
    at = _skip_ordinary(text, at, CR + 1, QUOTE)
    end, breaks, inside = at, 0, True
    while at < len(text) and (inside or classes[text[at]] <= widest):
        if inside and text[at] == QUOTE:
            at += 1
            inside = text[at] == QUOTE
            if not inside:
                continue
        breaks += text[at] == LF or (text[at] == CR and text[at + 1] != LF)
        text[end] = text[at]
        end += 1
        at += 1
    return end, at, breaks


@inline
def _trim(text: Array, classes: Array, start: int, end: int) -> tuple[int, int]:
    """Drop white space at both ends, no-break spaces included."""
    while start < end:
        if classes[text[start]] == _SPACE:
            start += 1
        elif classes[text[end - 1]] == _SPACE:
            end -= 1
        elif text[start] == 0xC2 and text[start + 1] == 0xA0 and end - start > 1:
            start += 2
        elif text[end - 1] == 0xA0 and end - start > 1 and text[end - 2] == 0xC2:
            end -= 2
        else:
            break
    return start, end
