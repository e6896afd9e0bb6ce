"""How a list of vertices is laid out: its delimiter, any header, and the columns of the vertices and their weights."""

import re
from itertools import islice
from typing import NamedTuple

from mpigraph.readings import titles
from mpigraph.readings.cells import cell_at, extent, is_number, is_word, most, split
from mpigraph.readings.opening import Line, Opening, before

_SAMPLE_LINES = 50
_DELIMITERS = "\t;,"
_COMMENT = re.compile(rf"\s*[#%]([#%\s]|$|[^{_DELIMITERS}]* [^ {_DELIMITERS}])")  # a tag is one word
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
    lines = _below_titles(_sample(opening))
    if not lines:
        return None
    delimiter = _delimiter(lines)
    first, *below = (split(line.text, delimiter) or [""] for line in lines)
    header = [cell.lower().lstrip("#%") or cell for cell in first]
    weights = [place for place, title in enumerate(header) if titles.is_weight(title) or title in _WEIGHT_TITLES]
    usual = [header.index(title) for title in _USUAL_TITLES if title in header]
    has_index = header[0] == ""  # which pandas and R write before the other columns
    is_above_ids = not is_number(header[0]) and _open_with_ids(below)
    has_weight_title = weights not in ([], [0])  # the first cell may be a vertex
    has_header = bool(usual) or has_index or is_above_ids or has_weight_title or _is_above_numbers(first, below)
    column = usual[0] if usual else int(has_index)

    rows = below if has_header and below else [first, *below]
    others = [place for place in range(has_index, max(map(extent, rows))) if place != column]
    if not (has_header and weights):
        numeric = [place for place in others if most(is_number(cell_at(row, place)) for row in rows)]
        weights = numeric if len(numeric) == len(others) == 1 else []
    weight = next(iter(weights), None)
    title = cell_at(first, weight) if has_header and weight is not None else None
    return VertexLayout(delimiter, lines[0] if has_header else before(lines[0]), column, weight, title)


def _sample(opening: Opening) -> list[Line]:
    """The first lines that are no comments. Among text names, one such as "#tag" is a name."""
    filled = (line for line in opening.content("") if line.text.strip(f" {_DELIMITERS}"))
    lines = list(islice((line for line in filled if not _COMMENT.match(line.text)), _SAMPLE_LINES))
    untagged = [line for line in lines if line.text.lstrip()[0] not in "#%"]
    are_ids = _open_with_ids([re.split(f"[ {_DELIMITERS}]", line.text.strip()) for line in untagged])
    return untagged if are_ids else lines


def _is_above_numbers(row: list[str], below: list[list[str]]) -> bool:
    """For a header such as "place,jobs"."""
    return extent(row) == 2 and is_word(row[1]) and most(is_number(cell_at(cells, 1)) for cells in below)


def _below_titles(lines: list[Line]) -> list[Line]:
    """Lines of one cell above such a header are a title, or the line by which a file tells Excel its delimiter."""
    for delimiter in _DELIMITERS:
        rows = [split(line.text, delimiter) for line in lines]
        top = next((place for place, row in enumerate(rows) if extent(row) > 1), 0)
        if top and _is_above_numbers(rows[top], rows[top + 1 :]):
            return lines[top:]
    return lines


def _delimiter(lines: list[Line]) -> str:
    """The first candidate that cuts every line. Otherwise a tab, so that a name may hold spaces; but ids hold none."""
    cutting = (mark for mark in _DELIMITERS if all(len(split(line.text, mark)) > 1 for line in lines))
    delimiter = next(cutting, "\t")
    return "" if delimiter == "\t" and _open_with_ids([split(line.text, "") for line in lines[1:]]) else delimiter


def _open_with_ids(rows: list[list[str]]) -> bool:
    return bool(rows) and all(is_number(cell_at(row, 0)) for row in rows)
