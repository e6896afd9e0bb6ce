"""What stands above a table and is no part of it: empty rows, and titles such as "Routes of 2024"."""

from collections import Counter

from mpigraph.readings.cells import Row, extent, is_value, is_word
from mpigraph.readings.titles import titled_ends

_MAX_TITLE_ROWS = 12


def without_empty_opening(rows: list[Row]) -> list[Row]:
    """For a spreadsheet that opens with rows such as ",,," above its title or its header.

    Above nothing but numbers they stay, since in a matrix such a row is a vertex with no edges.
    """
    while rows and not rows[0].filled and any(row.filled and row.has_no_numbers for row in rows[:_MAX_TITLE_ROWS]):
        rows = rows[1:]
    return rows


def count_titles(rows: list[Row]) -> int:
    """How many of the rows are titles. The lower half of the rows shows what the table itself looks like."""
    candidates = rows[:-1][:_MAX_TITLE_ROWS]
    body = [row for row in rows[len(rows) // 2 :] if row.filled] or rows
    width = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    filled_width = max(extent(row.cells) for row in body)

    def fits(row: Row) -> bool:
        """As a header, which may lack its corner. It or the rows may have delimiters to spare at their ends."""
        return len(row.cells) in (width, width - 1) or extent(row.cells) in (filled_width, filled_width - 1)

    for index, row in enumerate(candidates):
        if (fits(row) or len(row.cells) == width + 1) and _is_usual_header(row, candidates[:index], filled_width):
            return index

    body_is_numeric = not any(map(_has_words_after_first_cell, body))
    body_has_no_words = body_is_numeric and not any(is_word(row.cells[0]) for row in body)
    for index, row in enumerate(candidates):
        below = rows[index + 1]
        if _is_plainly_data(row, is_first=index == 0):
            return index
        if _is_lone_cell(row, below, width) or (len(row.filled) == 1 and is_word(row.cells[0]) and body_has_no_words):
            continue
        is_prose = _has_words_after_first_cell(row) and not fits(row)
        if body_is_numeric and (is_prose or _is_words_above_header(row, below)):
            continue
        return index
    return len(candidates)


def _is_usual_header(row: Row, above: list[Row], width: int) -> bool:
    """For an edge table with a header such as "source,target": whatever stands above that is a title.

    Below a row that is as wide as the data, names such as "u,v" do not count, since they may well be an edge.
    """
    may_follow_data = any(len(earlier.filled) == width for earlier in above)
    return row.has_no_numbers and bool(titled_ends(row.cells, surely=may_follow_data))


def _is_plainly_data(row: Row, *, is_first: bool) -> bool:
    """A row of numbers, or a line of NetworkX's with its dictionary. An empty row below a title is only a gap."""
    if row.line.text.rstrip().endswith("}"):
        return True
    if not row.filled:
        return is_first
    return all(map(is_value, row.cells))


def _is_lone_cell(row: Row, below: Row, width: int) -> bool:
    """For a title in one cell: "Routes" above wider rows, or a spreadsheet's "Routes,," above a header."""
    if len(row.filled) > 1 or _has_words_after_first_cell(row):
        return False
    is_above_corner = all(map(is_word, row.filled)) and below.cells[0] == "" and bool(below.filled)
    is_gap = not row.filled and is_word(below.cells[0])
    return len(row.cells) < width or below.has_no_numbers or is_above_corner or is_gap


def _is_words_above_header(row: Row, below: Row) -> bool:
    """For two rows of words above numbers: only the lower one can be the header."""
    return row.has_no_numbers and below.has_no_numbers and _has_words_after_first_cell(below)


def _has_words_after_first_cell(row: Row) -> bool:
    """The first cell says little, since a row of a matrix may have its label there."""
    return any(map(is_word, row.cells[1:]))
