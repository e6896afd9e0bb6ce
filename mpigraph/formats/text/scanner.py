"""Cutting a chunk's bytes into records and fields. A field is not copied out: it is a start and an end in the text.

- A record ends at a line break (LF, CRLF or CR) that is not within quotes. Comments and blank lines are no records.
- Fields are parted by the dialect's delimiter, or else by runs of white space. White space around them is dropped.
- A field that opens with a quote runs to the closing quote, and may hold delimiters and line breaks. Within it, two
  quotes stand for one. A quote anywhere else is part of the text.

The text must end with a line feed. Most loops below stop at a line break, so they need not test for the text's end.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import lowest_one
from mpigraph.kernels.words import bytes_below, bytes_equal, load

LF, CR, QUOTE = b'\n\r"'
_N, _SLASH, _A, _Z, _ZERO, _EXCLAMATION, _QUESTION = b"N/AZ0!?"
_NO_BREAK_SPACE_FIRST, _NO_BREAK_SPACE_SECOND = "\N{NO-BREAK SPACE}".encode()

# The classes of bytes. Their order lets one comparison tell whether a byte belongs to a field: with a delimiter the
# first two classes do, and without one only the first.
_PLAIN, _SPACE, _DELIMITER, _LINE_BREAK = range(4)


@dataclass(frozen=True)
class Dialect:
    """How a format writes its records."""

    delimiter: str = ""  # empty for runs of white space
    comments: str = "#%"  # characters that open a comment line
    names_may_start_with_mark: bool = False  # "#tag" is a name; only "# text" and "##" open a comment
    keep_blank: bool = False  # a line with no text in it is a record
    spaces: str = " \t\f\v\x1a"  # the last is Ctrl-Z, with which DOS ended its files

    def byte_classes(self) -> Array:
        """The class of each of the 256 bytes. A delimiter such as the tab is no white space."""
        classes = np.full(256, _PLAIN, np.uint8)
        classes[list(self.spaces.encode())] = _SPACE
        classes[list(self.delimiter.encode())] = _DELIMITER
        classes[[LF, CR]] = _LINE_BREAK
        return classes

    def is_ordinary(self, byte: int) -> bool:
        """Whether the byte is just text: no quote, white space, delimiter or line break."""
        return byte != QUOTE and self.byte_classes()[byte] == _PLAIN


class Scan(NamedTuple):
    """Where a text's fields and records are. Fields are numbered from 0, through all the records."""

    starts: Array  # for each field: its first byte
    ends: Array  # for each field: the byte after its last
    record_bounds: Array  # record r has the fields from record_bounds[r] up to record_bounds[r + 1]
    lines_before: Array  # for each record: how many lines of the text precede it
    line_count: int
    complete_bytes: int  # the text's length; or if a quote never closes, where that quote's record begins


class _Syntax(NamedTuple):
    """A dialect, in the form that the kernel needs."""

    classes: Array  # for each byte: its class
    comment_marks: Array  # for each byte: whether it can open a comment
    delimiter: int  # 0 for runs of white space
    stops_below: int  # no byte from this one up ends a field, unless it is the delimiter
    names_may_start_with_mark: bool
    keep_blank: bool


def scan(text: Array, dialect: Dialect) -> Scan:
    """Find the records and fields of a text that ends with a line feed. Doubled quotes are undone in place."""
    # Room for the worst case costs nothing: pages are mapped only when written.
    starts, ends, record_bounds, lines_before = found = tuple(np.empty(len(text) + 2, np.uint32) for _ in range(4))
    record_count, line_count, complete_bytes = _scan(text, _syntax_of(dialect), found)
    field_count = record_bounds[record_count]
    return Scan(
        starts=starts[:field_count],
        ends=ends[:field_count],
        record_bounds=record_bounds[: record_count + 1].astype(np.int64),
        lines_before=lines_before[:record_count],
        line_count=line_count,
        complete_bytes=complete_bytes,
    )


def _syntax_of(dialect: Dialect) -> _Syntax:
    comment_marks = np.zeros(256, bool)
    comment_marks[list(dialect.comments.encode())] = True
    field_enders = [LF, CR]
    if not dialect.delimiter:
        field_enders += dialect.spaces.encode()
    return _Syntax(
        classes=dialect.byte_classes(),
        comment_marks=comment_marks,
        delimiter=ord(dialect.delimiter) if dialect.delimiter else 0,
        stops_below=max(field_enders) + 1,
        names_may_start_with_mark=dialect.names_may_start_with_mark,
        keep_blank=dialect.keep_blank,
    )


@kernel
def _scan(text: Array, syntax: _Syntax, found: tuple[Array, ...]) -> tuple[int, int, int]:
    """Fill the arrays of a `Scan`. Returns the numbers of records, of lines and of complete bytes."""
    classes, _, delimiter, stops_below, names_may_start_with_mark, keep_blank = syntax
    starts, ends, record_bounds, lines_before = found
    is_delimited = delimiter != 0
    highest_in_field = _SPACE if is_delimited else _PLAIN  # the highest class of byte that a field can hold

    at = 0  # the next byte to read
    field = 0  # the numbers of fields, records and lines so far
    record = 0
    line = 0
    record_bounds[0] = 0
    while at < len(text):
        record_start = at
        lines_before[record] = line
        has_text = False
        at = _skip_spaces(text, classes, at)
        is_comment = _opens_comment(text, syntax, at, names_may_start_with_mark)
        field_follows = not is_comment and classes[text[at]] != _LINE_BREAK

        while field_follows:
            # Find the field's start and end.
            if text[at] == QUOTE:
                start = at + 1
                end, at, line_breaks = _unquote(text, classes, start, highest_in_field)
                if at == len(text):  # the quote never closes
                    return record, line, record_start
                line += line_breaks
            else:
                start = at
                at = _skip_words(text, at, stops_below, delimiter)
                while classes[text[u64(at)]] <= highest_in_field:
                    at += 1
                end = at

            # Store it. Without a delimiter an empty field counts only if it is written as "", not if it is just spaces.
            # Here and below, adding a boolean saves a branch.
            starts[field], ends[field] = _trim(text, classes, start, end)
            is_filled = ends[field] > starts[field]
            has_text |= is_filled
            field += is_delimited or is_filled or start == end

            # Move to the next field. Without a delimiter, a comment may follow the last one.
            if is_delimited:
                field_follows = classes[text[at]] == _DELIMITER
                at = _skip_spaces(text, classes, at + field_follows)
            else:
                at = _skip_spaces(text, classes, at)
                field_follows = classes[text[at]] != _LINE_BREAK and not _opens_comment(text, syntax, at, True)

        at = _start_of_next_line(text, classes, at)
        line += 1
        if has_text or (keep_blank and not is_comment):
            record += 1
            record_bounds[record] = field
        field = i64(record_bounds[record])  # this drops the empty fields of a line that is no record, such as ",,"
    return record, line, at


@inline
def _skip_words(text: Array, at: int, stops_below: int, stop_byte: int) -> int:
    """Advance eight bytes at a time, to the first byte that is below `stops_below` or is `stop_byte`.

    This is only a quick start. It also halts within eight bytes of the text's end, so the caller goes on byte by byte.
    """
    while at + 8 <= len(text):
        word = load(text, at)
        stops = bytes_below(word, stops_below) | bytes_equal(word, stop_byte)
        if stops:
            return at + (lowest_one(stops) >> 3)  # from the place of a bit to that of its byte
        at += 8
    return at


@inline
def _skip_spaces(text: Array, classes: Array, at: int) -> int:
    while classes[text[u64(at)]] == _SPACE:
        at += 1
    return at


@inline
def _start_of_next_line(text: Array, classes: Array, at: int) -> int:
    while classes[text[u64(at)]] != _LINE_BREAK:
        at += 1
    is_crlf = text[at] == CR and text[at + 1] == LF
    return at + 1 + is_crlf


@inline
def _opens_comment(text: Array, syntax: _Syntax, at: int, may_be_name: bool) -> bool:
    """Whether a comment opens here. Where "#tag" may be a name, the mark must stand alone or be doubled."""
    if not syntax.comment_marks[text[at]]:
        return False
    following = text[at + 1]
    if _is_spreadsheet_error(text, syntax, at + 1):  # whose row must not vanish
        return False
    stands_alone = syntax.classes[following] in (_SPACE, _LINE_BREAK)
    return not may_be_name or stands_alone or following == text[at]


@inline
def _is_spreadsheet_error(text: Array, syntax: _Syntax, at: int) -> bool:
    """Whether what follows a # makes it #N/A, or a cell such as #REF!, #NAME? or #DIV/0!."""
    if text[at] == _N and text[at + 1] == _SLASH:
        return True
    end = at
    while _A <= text[end] <= _Z or text[end] == _SLASH or text[end] == _ZERO:
        end += 1
    is_marked = end > at and (text[end] == _EXCLAMATION or text[end] == _QUESTION)
    return is_marked and syntax.classes[text[end + 1]] == _DELIMITER


@inline
def _unquote(text: Array, classes: Array, at: int, highest_in_field: int) -> tuple[int, int, int]:
    """Read a quoted field, from after its opening quote. Any text that is stuck to the closing quote belongs to it too.

    The content is moved left over the quotes that are dropped, so `end`, where it is written, lags behind `at`.
    Returns the content's end, the position after the field, and the number of line breaks within it.
    """
    at = _skip_words(text, at, CR + 1, QUOTE)  # before a line break or a quote there is nothing to count or move
    end = at
    line_breaks = 0
    within_quotes = True
    while at < len(text) and (within_quotes or classes[text[at]] <= highest_in_field):
        if within_quotes and text[at] == QUOTE:
            at += 1
            within_quotes = text[at] == QUOTE  # of a doubled quote the second is kept, and a single one closes
            if not within_quotes:
                continue
        line_breaks += text[at] == LF or (text[at] == CR and text[at + 1] != LF)  # a CRLF counts once, at its LF
        text[end] = text[at]
        end += 1
        at += 1
    return end, at, line_breaks


@inline
def _trim(text: Array, classes: Array, start: int, end: int) -> tuple[int, int]:
    """Drop white space at both ends, no-break spaces included. Returns the new start and end."""
    while start < end:
        if classes[text[start]] == _SPACE:
            start += 1
        elif classes[text[end - 1]] == _SPACE:
            end -= 1
        elif text[start] == _NO_BREAK_SPACE_FIRST and text[start + 1] == _NO_BREAK_SPACE_SECOND and end - start > 1:
            start += 2
        elif text[end - 1] == _NO_BREAK_SPACE_SECOND and end - start > 1 and text[end - 2] == _NO_BREAK_SPACE_FIRST:
            end -= 2
        else:
            break
    return start, end
