"""The shape of a plain table, judged from its opening lines: the delimiter, and where the titles end."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress, islice
from typing import NamedTuple

from mpigraph.errors import InputError
from mpigraph.formats.text.head import Head, Line
from mpigraph.formats.text.numbers import MARKERS
from mpigraph.interop.column_roles import recognised_ends

_SAMPLE_ROWS = 200
_DELIMITERS = "\t;,|"
_NUMBER = re.compile(r"[-+−]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_WORD = re.compile(r'"((?:[^"]|"")*)"|([^ \t]+)')
_OPEN_QUOTE = re.compile(r'(^|[,;|\t ])"([^"]|"")*$')


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_marker(cell: str) -> bool:
    return cell.lower() in MARKERS


def is_value(cell: str) -> bool:
    return is_number(cell) or is_marker(cell)


def is_count(cell: str) -> bool:
    return re.fullmatch(r"[0-9]{1,18}", cell) is not None


def split(text: str, delimiter: str) -> list[str]:
    if not delimiter:
        text = re.split(r"(?:^|[ \t])[#%](?:[ \t]|$)", text, maxsplit=1)[0]
        cells = [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(text)]
        return [cell for cell in (cell.strip(" \t\xa0\x1a") for cell in cells) if cell]
    cells = text.split(delimiter)
    if '"' in text:
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [cell.strip(' "') for cell in cells]
    return [cell.strip(" \t\xa0\x1a") for cell in cells]


class Row(NamedTuple):
    line: Line
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def is_wordy(self) -> bool:
        return not any(map(is_number, self.cells))


@dataclass
class Table:
    head: Head
    delimiter: str
    titles: list[Row]
    rows: list[Row]  # a sample, from the header or else the first row of data
    is_whole: bool  # the sample is all of the file

    def note_titles(self) -> None:
        """Tell the user what has been made of the file, once a reader has taken it on."""
        source = self.head.source
        source.details["delimiter"] = self.delimiter or " "
        if self.titles:
            last = self.titles[-1].line.last_number
            lines = "line 1 is" if last == 1 else f"lines 1 to {last} are"
            source.team.note(f"{source.name}: {lines} skipped as a title; --no-header reads every line as data")


def sniff(head: Head, header: bool | None) -> Table:
    lines = list(islice(_records(head), _SAMPLE_ROWS + 1))
    is_whole = head.is_whole_file and len(lines) <= _SAMPLE_ROWS
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0].text, re.IGNORECASE | re.ASCII)):
        delimiter, lines = declared[1] if declared[1] in _DELIMITERS else "", lines[1:]
    else:
        delimiter = _delimiter([line.text for line in lines[len(lines) // 4 :][-20:]])
    rows = [row for line in lines if (row := Row(line, split(line.text, delimiter))).cells]
    while rows and not rows[0].filled and any(row.filled and row.is_wordy for row in rows[:12]):
        del rows[0]
    if not any(row.filled for row in rows):
        raise InputError(f"{head.source.name} is empty: it has no edges. Check that it is the file you meant")
    count = 0 if header is False else _title_count(rows)
    return Table(head, delimiter, rows[:count], rows[count:], is_whole)


def _records(head: Head) -> Iterator[Line]:
    """The lines with content, joined where a quoted field runs on to the next."""
    lines = head.lines()
    for line in lines:
        if line.text.strip(" \t\x1a")[:1] in "#%":
            continue
        while line.text.count('"') % 2 and _OPEN_QUOTE.search(line.text) and (more := next(lines, None)):
            line = Line(line.number, more.number, line.start, more.end, f"{line.text} {more.text}")
        yield line


def _delimiter(texts: list[str]) -> str:
    """The first candidate that cuts most of the lines; or none, for white space."""
    words = [split(text, "") for text in texts]
    numeric = [len(row) > 1 and all(is_value(word) and not word.endswith(",") for word in row) for row in words]
    spaced_numbers = 2 * sum(numeric) > len(texts) or (len(texts) == 2 and numeric[1])
    if 2 * sum(bool(re.search(r"\s\{.*\}\s*$", text)) for text in texts) > len(texts):
        return ""  # NetworkX's lists, which end in a dictionary
    for delimiter in "\t" if spaced_numbers else _DELIMITERS:
        rows = [split(text, delimiter) for text in texts]
        mixed = spaced_numbers and any(" " in cell for row in compress(rows, numeric) for cell in row)
        if 2 * sum(len(row) > 1 for row in rows) > len(rows) and not mixed:
            return delimiter
    return ""


def _title_count(rows: list[Row]) -> int:
    """How many rows of prose stand above the table."""
    opening = rows[: min(12, len(rows) - 1)]
    filled = [row for row in rows[len(rows) // 2 :] if row.filled] or rows
    width = Counter(len(row.cells) for row in filled).most_common(1)[0][0]
    for index, row in enumerate(opening):
        unlike_data = all(len(above.filled) != width for above in opening[:index])
        if row.is_wordy and recognised_ends(row.cells, surely=not unlike_data) and abs(len(row.cells) - width) <= 1:
            return index
    numeric = all(all(map(is_value, row.cells[1:])) for row in filled)
    count = 0
    for row, following in zip(opening, rows[1:], strict=False):
        if (all(map(is_value, row.cells)) and (row.filled or not count)) or row.line.text.rstrip().endswith("}"):
            break
        lone = len(row.filled) <= 1 and all(map(is_value, row.cells[1:]))
        misfit = len(row.cells) not in (width, width - 1) and not all(map(is_value, row.cells[1:]))
        above_header = row.is_wordy and following.is_wordy and not all(map(is_value, following.cells[1:]))
        if not ((lone and (len(row.cells) < width or following.is_wordy)) or (numeric and (misfit or above_header))):
            break
        count += 1
    return count
