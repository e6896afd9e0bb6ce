"""How a list of vertices is laid out: its delimiter, any header, and the columns of the vertices and their weights."""

from itertools import islice
from typing import NamedTuple

from mpigraph.readings import titles
from mpigraph.readings.cells import cell_at, extent, is_number, is_word, split
from mpigraph.readings.opening import Line, Opening, before

_SAMPLE_LINES = 50
_DELIMITERS = "\t;,"
_USUAL_TITLES = ("vertex", "vertices", "node", "nodes", "id", "name", "label")  # an earlier one wins
_WEIGHT_TITLES = ("value", "score", "count", "probability", "personalization")  # besides those of edges' weights


class VertexLayout(NamedTuple):
    delimiter: str
    after: Line  # the vertices follow this line
    column: int  # from 0
    weight: int | None
    weight_title: str | None


def vertex_layout(opening: Opening) -> VertexLayout | None:
    """None if the list is empty."""
    lines = list(islice(opening.content("#%"), _SAMPLE_LINES))
    if not lines:
        return None
    delimiter = _delimiter(lines)
    first, *below = (split(line.text, delimiter) or [""] for line in lines)
    header = [cell.lower() for cell in first]
    weights = [place for place, title in enumerate(header) if titles.is_weight(title) or title in _WEIGHT_TITLES]
    usual = [header.index(title) for title in _USUAL_TITLES if title in header]
    has_index = header[0] == ""  # which pandas and R write before the other columns
    is_above_ids = not is_number(header[0]) and _open_with_ids(below)
    is_above_numbers = len(first) == 2 and is_word(first[1]) and _open_with_ids([row[1:] for row in below])
    has_header = bool(usual or has_index or is_above_ids or is_above_numbers) or weights not in (
        [],
        [0],
    )  # the first may be a vertex
    column = usual[0] if usual else int(has_index)

    row = below[0] if has_header and below else first
    others = [place for place in range(has_index, extent(row)) if place != column]
    if not (has_header and weights):
        weights = others if len(others) == 1 and is_number(row[others[0]]) else []
    weight = next(iter(weights), None)
    title = cell_at(first, weight) if has_header and weight is not None else None
    return VertexLayout(delimiter, lines[0] if has_header else before(lines[0]), column, weight, title)


def _delimiter(lines: list[Line]) -> str:
    """The first candidate that cuts every line. Otherwise a tab, so that a name may hold spaces; but ids hold none."""
    cutting = (mark for mark in _DELIMITERS if all(len(split(line.text, mark)) > 1 for line in lines))
    delimiter = next(cutting, "\t")
    return "" if delimiter == "\t" and _open_with_ids([split(line.text, "") for line in lines[1:]]) else delimiter


def _open_with_ids(rows: list[list[str]]) -> bool:
    return bool(rows) and all(is_number(cell_at(row, 0)) for row in rows)
