"""Cutting a line of text into cells, and telling what a cell holds.

This is for the few lines that the rules look at. The file itself is cut by the compiled scanner.
"""

import csv
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from mpigraph.readings.opening import Line

# What stands for "no edge", in upper or lower case.
BLANKS = ("", "na", "nan")  # which may also be a cell that somebody forgot
MARKERS = (*BLANKS, "-", "inf", "+inf", "infinity", "∞")

_NUMBER = re.compile(r"[-+−]?([0-9]+\.?|[0-9]*[.,][0-9]+)([eE][-+]?[0-9]+)?")
_GROUPED_NUMBER = re.compile(r"[-+−]?[1-9][0-9]{0,2}([.,'\u2019 \xa0\u202f])([0-9]{2,3}\1)*[0-9]{3}((?!\1)[.,][0-9]+)?")
_QUOTED_OR_BARE_WORD = re.compile(r'"((?:[^"]|"")*)"|([^ \t]+)')
_COMMENT_MARK = re.compile(r"(?:^|[ \t])[#%](?:[ \t]|$)")  # one that stands alone, unlike that of "#tag"
_PADDING = " \t\xa0\x1a"  # with the no-break space, and the byte that ends a DOS file


class Row(NamedTuple):
    """A line and its cells, of which some may be empty."""

    line: Line
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def has_no_numbers(self) -> bool:
        return not any(map(is_number, self.cells))


def is_number(cell: str) -> bool:
    """With a point or a comma as its decimal mark, and perhaps with its thousands grouped."""
    return bool(_NUMBER.fullmatch(cell) or _GROUPED_NUMBER.fullmatch(cell))


def value_of(cell: str) -> float:
    """nan for anything but a plain number."""
    return float(cell.replace(",", ".").replace("−", "-")) if _NUMBER.fullmatch(cell) else math.nan


def is_marker(cell: str) -> bool:
    return cell.lower() in MARKERS


def is_value(cell: str) -> bool:
    """What a matrix can hold: a number or a marker."""
    return is_number(cell) or is_marker(cell)


def is_word(cell: str) -> bool:
    """What a matrix cannot hold, such as a name or a column's title."""
    return not is_value(cell)


def counts_up(cells: list[str]) -> bool:
    """Whether they are 0, 1, 2, ... or 1, 2, 3, ..., as a program numbers rows and columns."""
    return any(cells == [str(start + place) for place in range(len(cells))] for start in (0, 1))


def cell_at(cells: list[str], column: int) -> str:
    """The cell in that column, or an empty one if the row ends before it."""
    return cells[column] if column < len(cells) else ""


def extent(cells: list[str]) -> int:
    """The number of cells, without the empty ones on the right."""
    return max((column + 1 for column, cell in enumerate(cells) if cell), default=0)


def most(conditions: Iterable[bool]) -> bool:
    """Like `all` and `any`: whether more than half of the conditions hold."""
    outcomes = list(conditions)
    return 2 * outcomes.count(True) > len(outcomes)


def split(text: str, delimiter: str) -> list[str]:
    """A line's cells, without their quotes and padding. An empty delimiter stands for runs of white space."""
    if not delimiter:
        words = _QUOTED_OR_BARE_WORD.findall(_COMMENT_MARK.split(text, maxsplit=1)[0])
        return list(filter(None, ((bare or quoted.replace('""', '"')).strip(_PADDING) for quoted, bare in words)))
    cells = text.split(delimiter)
    if '"' in text:
        with suppress(csv.Error):
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip(_PADDING) for cell in cells]
