"""Whether a text table has a header: a first row that is unlike those below it, or a comment that titles them."""

import re
from itertools import takewhile
from typing import NamedTuple

from mpigraph.errors import InputError
from mpigraph.readings import titles
from mpigraph.readings.cells import Row, cell_at, extent, is_number, is_word, split, value_of
from mpigraph.readings.columns import Column, Kind, Table
from mpigraph.readings.opening import Line, before, is_count
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import Candidate, Reading
from mpigraph.readings.text_table import TextTable

_LEAST_FAR_ID = 10  # beside ids from here on, 0 and 1 stand apart


class Body(NamedTuple):
    """A table's rows of data."""

    after: Line  # they follow this line
    rows: list[Row]  # a sample
    header: Row | None = None

    def table(self, how: Reading) -> Table:
        """Without empty columns on the right. The header sets the width, or else the rows that are like the first."""
        how.remarks.append("no header" if self.header is None else f"header on line {self.header.line.number}")
        rows = [row.cells for row in self.rows]
        if self.header is None:
            width = max((extent(row) for row in rows if len(row) == len(rows[0])), default=2)
            return Table(how, None, rows, width)
        header = self.header.cells[: extent(self.header.cells)]
        if rows and all(extent(row) == len(header) + 1 for row in rows):
            header = ["", *header]  # R's rows open with a label, above which its header has no cell
        says_nothing = all(map(is_count, header)) or (len(self.header.filled) == 1 and header[0] == "")
        return Table(how, None if says_nothing else header, rows, len(header))


def body_of(table: TextTable, options: ReadOptions) -> Body:
    rows = [row for row in table.rows if row.filled]
    if comment := _commented_header(table, rows, options):
        return Body(comment.line, rows, comment)
    first = rows[0]
    below = [row for row in rows[1:] if not (first.has_no_numbers and _repeats(row, first))]
    if _is_header(table, first, below, options):
        return Body(first.line, below, first)
    rows = _rows_like_comments(table, rows) + rows
    return Body(before(rows[0].line), rows)


def first_line_question(how: Reading, line: Line, cause: str) -> InputError:
    return how.ask(
        f"line {line.number} {cause}",
        Candidate({"header": True}, "skip it"),
        Candidate({"header": False}, "read it like the other lines"),
    )


def stems_of(names: list[str]) -> set[str]:
    """With 0 for their final digits, so that v1 and v27 are alike."""
    return {re.sub("[0-9]+$", "0", name) for name in names}


def _repeats(row: Row, header: Row) -> bool:
    return [cell.lstrip("\ufeff") for cell in row.cells] == header.cells


def _picks_by_title(options: ReadOptions) -> bool:
    return not all(map(is_count, options.columns or ()))


def _is_header(table: TextTable, first: Row, below: list[Row], options: ReadOptions) -> bool:
    if options.header is not None:
        return options.header
    if _picks_by_title(options) or _is_plainly_header(first, below):
        return True
    if not below:
        return options.points and first.has_no_numbers
    if first.cells == [str(place) for place in range(len(first.cells))] and table.delimiter:
        return _is_numbering_of_pandas(table.opening.how, first, below, of_points=options.points)
    if options.points:  # whose other titles may be years
        return first.has_no_numbers or titles.is_id(first.cells[0]) or titles.is_name(first.cells[0])
    return first.has_no_numbers and _are_titles_above_names(first, below)


def _is_plainly_header(first: Row, below: list[Row]) -> bool:
    """It titles the ends, or leaves a gap above pandas' index, or has words above numbers that never stand there."""
    if titles.titled_ends(first.cells, surely=True) or (first.cells[0] == "" and len(first.cells) > 2 and below):
        return all(first.cells[1 : extent(first.cells)]) or first.has_no_numbers
    columns = [Column(place, None, [cell_at(row.cells, place) for row in below]) for place in range(len(first.cells))]
    names_below = {cell for row in below for cell in row.cells}
    above_numbers = [cell for cell, column in zip(first.cells, columns, strict=True) if column.is_numeric]
    has_word = any(is_word(cell) and (cell not in names_below or cell in first.cells[2:]) for cell in above_numbers)
    return has_word and (first.has_no_numbers or not any(map(is_number, first.cells[:2] + above_numbers[:1])))


def _is_numbering_of_pandas(how: Reading, first: Row, below: list[Row], *, of_points: bool) -> bool:
    """It writes 0,1,2 above columns that have no titles. That is also a good row, if the others are like it."""
    columns = Table(how, None, [row.cells for row in below], len(first.cells)).columns
    if any(column.kind is Kind.TEXT for column in columns):
        return True
    has_floats = [all("." in cell for cell in column.cells) for column in columns]
    if all(has_floats):
        return True
    stands_apart = not of_points and all(value_of(cell) >= _LEAST_FAR_ID for row in below for cell in row.cells[:2])
    if stands_apart or any(has_floats):
        raise first_line_question(how, first.line, "may be the numbers that pandas writes above its columns")
    return False


def _are_titles_above_names(first: Row, below: list[Row]) -> bool:
    """Words above words are a header if they say what the vertices are, and no name below is like them."""
    ends = first.cells[:2]
    is_unlike = stems_of(ends).isdisjoint(stems_of([cell for row in below for cell in row.cells[:2]]))
    return is_unlike and bool(titles.titled_ends(first.cells) or all(map(titles.is_of_vertices, ends)))


def _commented_header(table: TextTable, rows: list[Row], options: ReadOptions) -> Row | None:
    """The comment right above the rows, such as "#id,source,target", if it is cut as they are and titles them."""
    first, *below = rows
    above = table.opening.lines_above(first.line)[-1:]
    if options.header is False or table.title or not above or above[0].text.lstrip()[0] not in "#%":
        return None
    text = above[0].text.lstrip()
    comment = Row(above[0], split(text.lstrip("#% \t"), table.delimiter))
    if not comment.has_no_numbers or len(comment.cells) != len(first.cells) or _is_plainly_header(first, below):
        return None
    if _picks_by_title(options):
        picked = {name.casefold() for name in options.columns or ()}
        return comment if picked.isdisjoint(map(str.casefold, first.cells)) else None
    # In prose such as "source to target", the ends do not stand side by side.
    titles_ends = any(abs(one - other) == 1 for pairs in titles.titled_ends(comment.cells) for one, other in pairs)
    titles_axes = options.points and any(map(titles.axis_of, comment.cells))
    is_asked_for = options.header and not text[1:2].isspace()
    return comment if titles_ends or titles_axes or is_asked_for else None


def _rows_like_comments(table: TextTable, rows: list[Row]) -> list[Row]:
    """Lines such as "#tag,other" above the first row are rows, if one shares a name or their mark with a row below."""
    names = {cell for row in rows for cell in row.cells[:2] if is_word(cell)}
    kinds = list(map(is_number, rows[0].cells[2:]))

    def is_row(row: Row) -> bool:
        is_tagged = row.line.text.lstrip()[1:2] not in ("", " ", "\t", "#", "%")
        has_same_kinds = len(row.cells) == len(rows[0].cells) and list(map(is_number, row.cells[2:])) == kinds
        return is_tagged and has_same_kinds

    above = [] if table.title or not names else table.opening.lines_above(rows[0].line)
    upward = (Row(line, split(line.text, table.delimiter)) for line in reversed(above))
    tagged = list(takewhile(is_row, upward))[::-1]
    has_tags = any(name.startswith(("#", "%")) for name in names)
    shares_a_name = any(names.intersection(row.cells[:2]) for row in tagged)
    return tagged if has_tags or any(kinds) or shares_a_name else []
