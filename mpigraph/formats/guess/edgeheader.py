"""Whether the first row of an edge list is a header or an edge."""

from mpigraph.formats.guess.cells import Row, is_count, is_number, is_word, split
from mpigraph.formats.guess.table import Table
from mpigraph.formats.options import ReadOptions
from mpigraph.interop.column_roles import is_edge_id, recognised_ends

_AS_HEADER = "a header; --no-header overrides"
_AS_EDGE = "an edge; --header overrides"
_WIDEST_READ_BY_PLACE = 4  # a wider table needs a header, or --columns


def has_header(table: Table, rows: list[Row], options: ReadOptions) -> bool:
    """`rows` are those of the table that are not empty. The first rule that applies decides."""
    first, *below = rows
    if options.header is not None:
        return options.header
    if _picks_columns_by_name(options):
        return True
    if not first.has_no_numbers:
        return _is_header_by_pandas(table, first, below)
    if recognised_ends(first.cells, surely=True):  # such as "source,target"
        return True
    if recognised_ends(first.cells):  # such as "u,v"
        return _short_names_are_header(table, first, below)
    return bool(below) and _unusual_names_are_header(table, first, below)


def ends_are_numbers(rows: list[Row]) -> bool:
    """Whether the first two columns, where the ends of edges usually stand, hold nothing but numbers."""
    return all(is_number(cell) for row in rows for cell in row.cells[:2])


def _picks_columns_by_name(options: ReadOptions) -> bool:
    """A user who gives --columns from,to has a file with those names in it."""
    return not all(map(is_count, options.columns or ()))


def _is_header_by_pandas(table: Table, first: Row, below: list[Row]) -> bool:
    """For a frame whose columns pandas has numbered: "0,1,2" above names, or ",0,1" with the gap above its index."""
    if not below:
        return False
    counts_from_zero = first.cells == [str(column) for column in range(len(first.cells))]
    if counts_from_zero and table.delimiter == ",":
        return not any(is_number(cell) for row in below for cell in row.cells[:2])
    return first.cells[0] == "" and all(first.cells[1:])


def _short_names_are_header(table: Table, first: Row, below: list[Row]) -> bool:
    """For "u v" or "v1 v2", which may be vertices too. They are, if the vertices below are named in the same way."""
    if len(first.cells) > 2 or ends_are_numbers(below):
        return True
    vertices = [cell for row in below for cell in row.cells[:2]]
    is_header = _stems(first.cells).isdisjoint(_stems(vertices))
    _note_reading(table, first, _AS_HEADER if is_header else _AS_EDGE)
    return is_header


def _stems(names: list[str]) -> set[str]:
    """The names without their final digits, so that v1 and v27 are alike."""
    return {name.rstrip("0123456789") for name in names}


def _unusual_names_are_header(table: Table, first: Row, below: list[Row]) -> bool:
    """For a row such as "town,next,km": it is a header if it has words where the rows below have numbers.

    One word above the first or the second column is too little, since it may be the only vertex with a name. The
    word "id" is enough.
    """
    columns = [column for column in range(len(first.cells)) if _is_word_above_numbers(first, below, column)]
    is_beyond_ends = any(column >= 2 for column in columns)
    has_edge_ids = 0 in columns and len(first.cells) > 2 and is_edge_id(first.cells[0])
    if is_beyond_ends or has_edge_ids or len(columns) >= 2:
        if len(first.cells) == 2:
            _note_reading(table, first, _AS_HEADER)
        return True
    return False


def _is_word_above_numbers(first: Row, below: list[Row], column: int) -> bool:
    cells = [row.cells[column] for row in below if column < len(row.cells)]
    return is_word(first.cells[column]) and bool(cells) and all(map(is_number, cells))


def _note_reading(table: Table, row: Row, reading: str) -> None:
    source = table.head.source
    source.team.note(f"{source.name}: line {row.line.number} is read as {reading}")


def commented_header(table: Table, rows: list[Row], options: ReadOptions) -> Row | None:
    """The comment right above the rows, such as "#id,source,target", where it has to be taken for their header.

    That is so if the user asks for a header that no row gives, or if the columns could not be read by their places.
    """
    first = rows[0]
    above = table.head.lines_above(first.line)[-1:]
    if options.header is False or table.titles or not above or above[0].text.lstrip()[0] not in "#%":
        return None
    text = above[0].text.lstrip()
    comment = Row(above[0], split(text.lstrip("#% \t"), table.delimiter))
    if not comment.has_no_numbers or len(comment.cells) != len(first.cells) or _is_plainly_header(first, rows, options):
        return None
    ends = recognised_ends(comment.cells)
    if _picks_columns_by_name(options):
        return comment
    if options.header:
        is_joined_to_mark = not text[1:2].isspace()
        return comment if is_joined_to_mark or ends else None
    if options.columns is not None or ends is None:
        return None
    return comment if ends != (0, 1) or len(first.cells) > _WIDEST_READ_BY_PLACE else None


def _is_plainly_header(first: Row, rows: list[Row], options: ReadOptions) -> bool:
    titles = {cell.casefold() for cell in first.cells}
    has_wanted_name = any(name.casefold() in titles for name in options.columns or () if not is_count(name))
    has_word_above_numbers = any(_is_word_above_numbers(first, rows[1:], column) for column in range(len(first.cells)))
    return has_wanted_name or has_word_above_numbers or recognised_ends(first.cells, surely=True) is not None
