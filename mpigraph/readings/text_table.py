"""A sample of a text table's opening rows, cut into cells."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from mpigraph.errors import InputError
from mpigraph.readings import SAMPLE_ROWS
from mpigraph.readings.cells import Row, split
from mpigraph.readings.delimiters import choose_delimiter
from mpigraph.readings.opening import Line, Opening
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.preamble import count_titles, without_empty_opening

_SEP_LINE = re.compile(r'(?ai)"?sep=([^\w"])"?[,;\s]*')  # by which a file tells Excel its delimiter
_UNCLOSED_QUOTE = re.compile(r'(^|[,;|\t ])"([^"]|"")*$')


class TextTable(NamedTuple):
    opening: Opening
    delimiter: str  # empty for runs of white space
    title: list[Row]  # prose above the table
    rows: list[Row]  # from the header, or else from the first row of data
    is_whole: bool  # the sample is all of the file

    def record(self, what: str = "") -> None:
        """For the reader that takes the file. `what` is a word for its content, unless that is edges."""
        how = self.opening.how
        how.details["delimiter"] = self.delimiter or " "
        kind = {",": "CSV", "\t": "TSV", "": "text"}.get(self.delimiter, f"CSV with {self.delimiter!r}")
        if how.kind == "workbook":
            kind = "cells"
        if what or self.delimiter:
            how.kind = f"{what} in {kind}" if what else kind
        if self.title:
            how.remarks.append(f"a title down to line {self.title[-1].line.last_number}")


def text_table(opening: Opening, options: ReadOptions) -> TextTable:
    lines = list(islice(_records(opening), SAMPLE_ROWS + 1))
    is_whole = opening.is_whole_file and len(lines) <= SAMPLE_ROWS
    delimiter = options.delimiter
    if lines and (declared := _SEP_LINE.fullmatch(lines[0].text)):
        delimiter = delimiter or declared[1]
        lines = lines[1:]
    if delimiter is None:
        delimiter = choose_delimiter(opening.how, [line.text for line in lines])
    delimiter = delimiter.strip(" ")

    rows = [Row(line, split(line.text, delimiter)) for line in lines]
    rows = without_empty_opening([row for row in rows if row.cells])
    if not any(row.filled for row in rows):
        raise InputError(f"{opening.how.origin} is empty: it has no edges. Check that it is the file you meant")
    last_filled = max(place for place, row in enumerate(rows) if row.filled)
    title_count = 0 if options.header is False else min(count_titles(rows), last_filled)
    return TextTable(opening, delimiter, rows[:title_count], rows[title_count:], is_whole)


def _records(opening: Opening) -> Iterator[Line]:
    """The lines that are neither blank nor comments, joined where a quoted field runs on to the next."""
    lines = opening.lines()
    for line in lines:
        initial = line.text.strip(" \t\x1a")[:1]
        if initial in ("", "#", "%"):
            continue
        while _ends_inside_quotes(line.text) and (rest := next(lines, None)):
            line = Line(line.number, rest.number, line.start, rest.end, f"{line.text} {rest.text}")
        yield line


def _ends_inside_quotes(text: str) -> bool:
    """A quote counts only if it opens a field, so the one in `5" disk` does not."""
    return text.count('"') % 2 == 1 and _UNCLOSED_QUOTE.search(text) is not None
