"""How a list of vertices is laid out: its delimiter, any header, and the column that holds the vertices."""

from itertools import islice
from typing import NamedTuple

from mpigraph.formats.guess.cells import cell_at, extent, is_number, split
from mpigraph.formats.text.head import Head, Line, before
from mpigraph.formats.text.scanner import Dialect

_SAMPLE_LINES = 50
_DELIMITERS = "\t;,"
USUAL_NAMES = ("vertex", "vertices", "node", "nodes", "id", "name", "label")  # an earlier one wins
_WEIGHT_NAMES = ("weight", "weights", "w", "wt", "value", "score", "count", "probability", "personalization")


class VertexLayout(NamedTuple):
    """All that the reader must know before it reads the vertices."""

    dialect: Dialect
    after: Line  # the vertices follow this line
    column: int  # from 0


def vertex_layout(head: Head) -> VertexLayout | None:
    """None if the list is empty. Where the column is a guess, a note names it."""
    lines = list(islice(head.content("#%"), _SAMPLE_LINES))
    if not lines:
        return None
    first, *below = lines
    delimiter = _delimiter(lines)
    dialect = Dialect(delimiter, names_may_start_with_mark=bool(delimiter))
    names = [cell.lower() for cell in split(first.text, delimiter)] or [""]

    usual_names = [name for name in USUAL_NAMES if name in names]
    if usual_names:
        if len(usual_names) > 1:
            _note_column(head, usual_names[0])
        return VertexLayout(dialect, first, names.index(usual_names[0]))
    if _has_index_column(names):
        _note_column(head, cell_at(names, 1))
        return VertexLayout(dialect, first, 1)
    if _is_word_above_ids(names[0], below, delimiter) or not set(names[1:]).isdisjoint(_WEIGHT_NAMES):
        _note_column(head, names[0])
        return VertexLayout(dialect, first, 0)
    return VertexLayout(dialect, before(first), 0)


def weight_column(head: Head, layout: VertexLayout) -> int | None:
    """The column that weighs the vertices: one with a usual name, or the only other one if it opens with a number."""
    lines = list(islice(head.content("#%"), 2))
    rows = [split(line.text, layout.dialect.delimiter) for line in lines]
    has_header = layout.after == lines[0]
    titles = [cell.lower() for cell in rows[0]] if has_header else []
    for name in _WEIGHT_NAMES:
        if name in titles:
            return titles.index(name)
    first_row = rows[-1] if has_header else rows[0]
    others = [column for column in range(extent(first_row)) if column != layout.column]
    if titles and _has_index_column(titles):
        others = others[1:]
    return others[0] if len(others) == 1 and is_number(first_row[others[0]]) else None


def _delimiter(lines: list[Line]) -> str:
    """The first candidate that cuts every line. Otherwise a tab, so that a name may hold spaces; but ids hold none."""
    cutting = (mark for mark in _DELIMITERS if all(len(split(line.text, mark)) > 1 for line in lines))
    delimiter = next(cutting, "\t")
    if delimiter == "\t" and _open_with_ids(lines[1:], ""):
        return ""
    return delimiter


def _has_index_column(names: list[str]) -> bool:
    """For a table from pandas or R, whose header is empty above a first column that only numbers the rows."""
    return names[0] == ""


def _is_word_above_ids(name: str, below: list[Line], delimiter: str) -> bool:
    """For a header with a name of its own, such as "station", above vertices that are numbers."""
    return not is_number(name) and _open_with_ids(below, delimiter)


def _open_with_ids(lines: list[Line], delimiter: str) -> bool:
    return bool(lines) and all(is_number(cell_at(split(line.text, delimiter), 0)) for line in lines)


def _note_column(head: Head, name: str) -> None:
    head.source.team.note(f"{head.source.name}: the vertices are read from the column {name!r}")
