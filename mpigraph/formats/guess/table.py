"""A sample of a plain table's opening rows, cut at the delimiter that they seem to use."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from mpigraph.errors import InputError
from mpigraph.formats.guess.cells import Row, is_value, most, split
from mpigraph.formats.guess.titles import count_titles, without_empty_opening
from mpigraph.formats.text.head import Head, Line

_SAMPLE_ROWS = 200
_DELIMITERS = "\t;,|"  # in the order in which they are tried
_DELIMITER_SAMPLE_ROWS = 20
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE | re.ASCII)
_UNCLOSED_QUOTE = re.compile(r'(^|[,;|\t ])"([^"]|"")*$')


@dataclass
class Table:
    """The opening of a file that is an edge list or a matrix."""

    head: Head
    delimiter: str  # empty for runs of white space
    titles: list[Row]  # prose above the table
    rows: list[Row]  # a sample, from the header or else the first row of data
    is_whole: bool  # the sample is all of the file

    @property
    def kind(self) -> str:
        """What people call such a table."""
        if self.head.source.container == "workbook":
            return "cells"
        names = {",": "CSV", "\t": "TSV", "": "text"}
        return names.get(self.delimiter, f"CSV with {self.delimiter!r}")

    def note_titles(self) -> None:
        """Record the delimiter for `info`, and tell the user of skipped titles. For the reader that takes the file."""
        source = self.head.source
        source.details["delimiter"] = self.delimiter or " "
        if self.titles:
            last = self.titles[-1].line.last_number
            lines = "line 1 is" if last == 1 else f"lines 1 to {last} are"
            source.team.note(f"{source.name}: {lines} skipped as a title; --no-header reads every line as data")


def sample_table(head: Head, header: bool | None) -> Table:
    """Cut the opening lines into cells, and set any titles aside. `header` is False if the user gave --no-header."""
    lines = list(islice(_records(head), _SAMPLE_ROWS + 1))
    is_whole = head.is_whole_file and len(lines) <= _SAMPLE_ROWS

    delimiter = _declared_delimiter(lines[0]) if lines else None
    if delimiter is None:
        delimiter = _guess_delimiter(lines)
    else:
        lines = lines[1:]

    rows = [Row(line, split(line.text, delimiter)) for line in lines]
    rows = without_empty_opening([row for row in rows if row.cells])
    if not any(row.filled for row in rows):
        raise InputError(f"{head.source.name} is empty: it has no edges. Check that it is the file you meant")
    title_count = 0 if header is False else count_titles(rows)
    return Table(head, delimiter, rows[:title_count], rows[title_count:], is_whole)


def _records(head: Head) -> Iterator[Line]:
    """The lines that are neither blank nor comments, joined where a quoted field runs on to the next."""
    lines = head.lines()
    for line in lines:
        initial = line.text.strip(" \t\x1a")[:1]
        if initial in ("", "#", "%"):
            continue
        while _ends_inside_quotes(line.text):
            rest = next(lines, None)
            if rest is None:
                break
            line = Line(line.number, rest.number, line.start, rest.end, f"{line.text} {rest.text}")
        yield line


def _ends_inside_quotes(text: str) -> bool:
    """A quote counts only if it opens a field, so the one in `5" disk` does not."""
    return text.count('"') % 2 == 1 and _UNCLOSED_QUOTE.search(text) is not None


def _declared_delimiter(line: Line) -> str | None:
    """For a file made for Excel, which opens with a line such as "sep=;". None if this is no such line."""
    declared = _SEP_LINE.fullmatch(line.text)
    if declared is None:
        return None
    return declared[1] if declared[1] in _DELIMITERS else ""


def _guess_delimiter(lines: list[Line]) -> str:
    """The first candidate that cuts most of the lines; or an empty one, for white space."""
    below_titles = lines[len(lines) // 4 :]  # any titles are likely to be in the first quarter
    texts = [line.text for line in below_titles[-_DELIMITER_SAMPLE_ROWS:]]
    if most(map(_ends_in_dictionary, texts)):
        return ""
    if _is_table_of_spaced_numbers(texts):
        # Any commas in it are decimal marks, so only the tab is a candidate.
        return "\t" if _cuts_most("\t", texts) and not _mixes_tabs_and_spaces(texts) else ""
    return next((delimiter for delimiter in _DELIMITERS if _cuts_most(delimiter, texts)), "")


def _cuts_most(delimiter: str, texts: list[str]) -> bool:
    return most(len(split(text, delimiter)) > 1 for text in texts)


def _ends_in_dictionary(text: str) -> bool:
    """For NetworkX's lists, where the commas in "1 2 {'weight': 5, 'day': 3}" are no delimiters."""
    return re.search(r"\s\{.*\}\s*$", text) is not None


def _is_table_of_spaced_numbers(texts: list[str]) -> bool:
    """For numbers between spaces or tabs: on most lines, or on the only line below a header."""
    if len(texts) == 2:
        return _is_spaced_numbers(texts[1])
    return most(map(_is_spaced_numbers, texts))


def _is_spaced_numbers(text: str) -> bool:
    """True of "1 2 0,5", but not of "1, 2, 5", whose commas are delimiters."""
    words = split(text, "")
    return len(words) > 1 and all(is_value(word) and not word.endswith(",") for word in words)


def _mixes_tabs_and_spaces(texts: list[str]) -> bool:
    """For a table in which a space parts some numbers, so that cutting at tabs would leave two in one cell."""
    return any(" " in cell for text in texts if _is_spaced_numbers(text) for cell in split(text, "\t"))
