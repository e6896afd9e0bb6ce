"""Where the parts of a text matrix stand.

Any but the entries may be missing:

    3               a count
      a  b  c       a header, with the columns' labels, and perhaps a corner cell above the rows' labels
    a 0  5  -
    b -  0  7       each row's label, and its entries
    c -  -  0
"""

from collections import Counter
from dataclasses import dataclass

from mpigraph.readings.cells import Row, cell_at, counts_up, extent, is_marker, is_number, is_word, most, value_of
from mpigraph.readings.ends import WIDEST_PLAIN_LIST
from mpigraph.readings.opening import Line, before, is_count
from mpigraph.readings.text_table import TextTable

# Smaller tables are as narrow as an edge list, where the same numbers could stand by chance.
_LEAST_ORDER_KNOWN_BY_NUMBERS = 4


@dataclass(frozen=True)
class MatrixLayout:
    """A table, read as a matrix."""

    order: int  # the number of vertices
    after: Line  # the rows of entries follow this line
    has_count: bool  # a first line gives the order
    header: Row | None
    column_labels: list[str] | None
    row_labels: list[str] | None  # of the sample
    entries: list[list[str]]  # of the sample, row by row
    keeps_empty_rows: bool  # empty cells stand for "no edge", so a row of nothing else is a vertex too


def matrix_layout(table: TextTable, has_header: bool | None) -> MatrixLayout:
    """The best reading of the table as a matrix, whether or not it is one. `has_header` is what the user has said."""
    rows = table.rows
    after = before(rows[0].line)
    count = _opening_count(rows)
    if count is not None:
        after = rows[0].line
        rows = rows[1:]

    if has_header is None:
        has_header = _opens_with_labels(table, rows)
    header = None
    if has_header:
        header = rows[0]
        after = header.line
        rows = rows[1:]

    filled_rows = [row for row in rows if row.filled]
    labelled = bool(filled_rows) and _has_row_labels(table, header, filled_rows)
    row_labels = [row.cells[0] for row in filled_rows] if labelled else None
    entries = [row.cells[1:] if labelled else row.cells for row in filled_rows]
    has_gaps = _has_gaps(entries)

    column_labels = None
    if header is not None:
        column_labels = _column_labels(header, entries, labelled=labelled)
        order = len(column_labels)
    elif count is not None:
        order = count
    else:
        order = _usual_width(entries, has_gaps=has_gaps)

    keeps_empty_rows = has_gaps and not labelled
    if keeps_empty_rows:
        entries = [row.cells for row in rows[: max(order, len(filled_rows))]]
    return MatrixLayout(order, after, count is not None, header, column_labels, row_labels, entries, keeps_empty_rows)


def has_blank_diagonal(entries: list[list[str]]) -> bool:
    """Whether the diagonal holds only zeros and markers, as it does in the matrix of a graph without self loops."""
    diagonal = [cell_at(row, index) for index, row in enumerate(entries) if index < len(entries[0])]
    return all(is_marker(cell) or value_of(cell) == 0 for cell in diagonal)


def has_numbered_frame(rows: list[Row]) -> bool:
    """For a pivot table of ids: a corner that is no number, with distinct whole numbers beside it and below it.

    An empty corner may also be a bare matrix's first entry, but then the rest of its diagonal is empty too. And
    ",0,1,2" is what pandas writes above an edge list without titles.
    """
    first, *below = [row.cells for row in rows if row.filled]
    corner, *labels = first[: extent(first)]
    side = [row[0] for row in below]
    if is_number(corner) or not (_are_ids(labels) and _are_ids(side)):
        return False
    if any(not extent(row) <= len(labels) + 1 <= len(row) or is_word(row[1]) for row in below):
        return False
    if corner:
        return is_word(corner)
    is_list_of_pandas = len(labels) <= WIDEST_PLAIN_LIST and labels[0] == "0" and counts_up(labels)
    has_diagonal = any(cell_at(row, place) for place, row in enumerate(below, 1))
    return has_diagonal and not is_list_of_pandas


def _are_ids(cells: list[str]) -> bool:
    """A few may be faulty, and are then refused as labels, which is better than taking all for entries."""
    return len(set(cells)) == len(cells) > 1 and most(value_of(cell).is_integer() for cell in cells)


def _opening_count(rows: list[Row]) -> int | None:
    """For a matrix below a line "n" or "n n": that n, if some row has n cells, or one more for its label."""
    first, *below = rows
    if not is_count(first.cells[0]):
        return None
    count = int(first.cells[0])
    is_alone = len(first.filled) == 1
    is_doubled = first.filled == [first.cells[0], first.cells[0]] and count >= _LEAST_ORDER_KNOWN_BY_NUMBERS
    widths = {len(row.cells) for row in below} | {extent(row.cells) for row in below}
    fits_a_row = count in widths or count + 1 in widths
    return count if (is_alone or is_doubled) and fits_a_row else None


def _opens_with_labels(table: TextTable, rows: list[Row]) -> bool:
    """Whether the first row is a header. Labels that are numbers must come again down the side, or count up."""
    first = rows[0]
    below = [row for row in rows[1:] if row.filled]
    if not below:
        return False
    if _is_mostly_words(first) or has_numbered_frame(rows):
        return True
    labels = first.filled[1:] if is_word(first.cells[0]) else first.filled  # a word there is the corner
    if _leaves_room_for_side(first, labels, below) and _come_again_down_the_side(labels, below):
        return True
    is_numbering = len(labels) >= _LEAST_ORDER_KNOWN_BY_NUMBERS and counts_up(first.cells)
    return is_numbering and _is_square(table, len(labels), [row.cells for row in below])


def _is_mostly_words(first: Row) -> bool:
    """For a header of names, such as ",Bonn,Köln". The first cell does not count, as it may be a row's label."""
    words = [cell for cell in first.cells[1:] if is_word(cell)]
    return 2 * len(words) > len(first.filled[1:])


def _leaves_room_for_side(first: Row, labels: list[str], below: list[Row]) -> bool:
    """By a corner, as in ",30,7"; or by being short, as R's header is. Two numbers could be an edge list's counts."""
    has_corner = not is_number(first.cells[0]) and len(labels) + 1 >= extent(first.cells)
    return has_corner or (len(labels) > 2 and len(below[0].cells) > len(labels))


def _come_again_down_the_side(labels: list[str], below: list[Row]) -> bool:
    """In the same order; or in any, if they are too many to match by chance."""
    side = [row.cells[0] for row in below]
    agree = most if len(labels) >= _LEAST_ORDER_KNOWN_BY_NUMBERS else all
    are_shuffled = len(set(side)) > 2 and agree(label in labels for label in set(side))
    return labels[: len(side)] == side or (are_shuffled and all(len(row.cells) > len(labels) for row in below))


def _is_square(table: TextTable, order: int, entries: list[list[str]]) -> bool:
    """If the rows cannot all be counted, the diagonal must show it."""
    if table.is_whole:
        return len(entries) == order and all(len(row) >= order for row in entries)
    return has_blank_diagonal(entries)


def _has_row_labels(table: TextTable, header: Row | None, rows: list[Row]) -> bool:
    """Whether the first column holds labels: it has mostly words, or the header leaves room for it, or it counts up."""
    side = [row.cells[0] for row in rows]
    width = max(extent(row.cells) for row in rows)
    if most(map(is_word, side)):
        return True
    if header is not None:
        return _has_corner_above(header, side) or width > extent(header.cells)
    entries = [row.cells[1:] for row in rows]
    is_numbering = width > _LEAST_ORDER_KNOWN_BY_NUMBERS and counts_up(side)
    return is_numbering and _is_square(table, width - 1, entries) and has_blank_diagonal(entries)


def _has_corner_above(header: Row, side: list[str]) -> bool:
    """For a header that opens with an empty cell, or with a name such as "vertex" and then ids or the side's labels."""
    if header.cells[0] == "":
        return True
    corner, *labels = header.filled
    return not is_number(corner) and (_are_ids(labels) or most(label in labels for label in side))


def _widest(entries: list[list[str]]) -> int:
    return max(map(extent, entries), default=0)


def _has_gaps(entries: list[list[str]]) -> bool:
    """For a matrix that leaves a cell empty where there is no edge. The diagonal and the right margin do not count."""
    width = _widest(entries)
    return any(not cell for i, row in enumerate(entries) for j, cell in enumerate(row[:width]) if i != j)


def _column_labels(header: Row, entries: list[list[str]], *, labelled: bool) -> list[str]:
    """The header without its corner. It has one if the rows are `labelled`, unless R has left it out."""
    labels = header.cells[: extent(header.cells)]
    lacks_corner = header.cells[0] != "" and len(labels) == _widest(entries)
    return labels[1:] if labelled and not lacks_corner else labels


def _usual_width(entries: list[list[str]], *, has_gaps: bool) -> int:
    """The commonest width of a row, or the first row's if that is more. With gaps, empty cells on the right count."""
    if not entries:
        return 0
    widths = [len(row) if has_gaps else extent(row) for row in entries]
    commonest = Counter(widths).most_common(1)[0][0]
    return max(commonest, widths[0])
