"""How a list of vertices is laid out: its delimiter, any header, and the columns of the vertices and their weights."""

import re
from itertools import islice
from typing import NamedTuple

from mpigraph.readings import titles
from mpigraph.readings.cells import cell_at, counts_up, extent, is_number, is_word, most, split
from mpigraph.readings.opening import Line, Opening, before

_SAMPLE_LINES = 50
_DELIMITERS = "\t;,"
_TAG = re.compile(rf"\s*[#%]\w[^ :{_DELIMITERS}]*\s*($|[{_DELIMITERS}]\S)")  # any other marked line is a comment
_USUAL_TITLES = ("vertex", "vertices", "node", "nodes", "id", "name", "label")  # an earlier one wins
_ZONE_TITLES = ("zone", "zones", "taz")  # which may also be what a vertex lies in
_WEIGHT_TITLES = ("value", "score", "count", "probability", "personalization")  # besides those of edges' weights


class VertexLayout(NamedTuple):
    delimiter: str
    after: Line  # the vertices follow this line
    column: int  # from 0
    weight: int | None
    weight_title: str | None
    has_text_names: bool
    width: int | None  # of any header


def vertex_layout(opening: Opening, *, needs_numbers: bool = False) -> VertexLayout | None:
    """None if the list is empty. With `needs_numbers`, one of two columns must be the weights."""
    lines = _below_titles(_sample(opening))
    if not lines:
        return None
    delimiter = _delimiter(lines)
    first, *below = (split(line.text, delimiter) or [""] for line in lines)
    if not _has_header(first, below):
        if not below and extent(first) > 2:
            raise opening.fault(lines[0], "the whole list seems to stand on one line. Give each vertex its own")
        return _layout(delimiter, before(lines[0]), [], [first, *below], 0)

    header = [cell.lstrip("#%") or cell for cell in first]
    if below and header[0] and all(extent(row) == extent(header) + 1 for row in below) and lines[0].text[0] == '"':
        header = ["", *header]  # R's rows open with a label, above which its header has no cell
    column = _column_of_vertices(header, below, needs_numbers=needs_numbers)
    if column is None:
        raise opening.fault(lines[0], "its index or its column could be the vertices. Title one of them vertex")
    return _layout(delimiter, lines[0], header, below, column)


def _layout(delimiter: str, after: Line, header: list[str], rows: list[list[str]], column: int) -> VertexLayout:
    """The weights are the column that is titled so, or else the only other one, if that has numbers."""
    places = range(max(map(extent, [header, *rows])))
    others = [place for place in places if place != column and not (header and _numbers_rows(cell_at(header, place)))]
    weights = [place for place in others if _is_weight_title(cell_at(header, place))]
    if not weights and len(others) == 1 and most(is_number(cell_at(row, others[0])) for row in rows):
        weights = others
    weight = next(iter(weights), None)
    title = cell_at(header, weight) if header and weight is not None else None
    has_text_names = not all(is_number(cell_at(row, column)) for row in rows)
    return VertexLayout(delimiter, after, column, weight, title, has_text_names, extent(header) or None)


def _has_header(first: list[str], below: list[list[str]]) -> bool:
    has_index = first[0] == ""  # which pandas and R write before the other columns
    has_usual_title = any(cell.lower().lstrip("#%") in _USUAL_TITLES for cell in first)
    is_lone_tag = first[0].startswith(("#", "%")) and not any(row[0].startswith(("#", "%")) for row in below)
    is_of_vertices = first[0].lower() in _ZONE_TITLES or (is_lone_tag and titles.is_of_vertices(first[0]))
    is_above_ids = not is_number(first[0]) and _open_with_ids(below)
    has_weight_title = any(map(_is_weight_title, first[1:]))  # the first cell may be a vertex
    is_titled = has_usual_title or is_of_vertices or has_weight_title
    return has_index or is_titled or is_above_ids or _is_above_numbers(first, below)


def _column_of_vertices(header: list[str], rows: list[list[str]], *, needs_numbers: bool) -> int | None:
    """The one with a usual title; or else the first, unless that holds something else. None if that is in doubt."""
    lowered = [title.lower() for title in header]
    if usual := [lowered.index(title) for title in _USUAL_TITLES if title in lowered]:
        return usual[0]
    if needs_numbers and extent(header) == 2:  # where a title such as "people" says what is counted
        is_titled = titles.words_of(header[1])[-1:] == ["id"] or lowered[1] in _ZONE_TITLES
        return int(is_titled and not titles.is_of_vertices(header[0]))
    if _numbers_rows(header[0]) or _is_weight_title(header[0]):
        titled = (place for place, title in enumerate(header) if titles.is_of_vertices(title))
        if column := next((place for place in titled if place > 0), 0):
            return column
    if not titles.is_row_number(header[0]):
        return 0

    # pandas' index may number the rows, or be the vertices of a series.
    if extent(header) == 2 and _is_weight_title(header[1]):
        return 0
    index = [row[0] for row in rows]
    is_series = extent(header) == 2 and all(is_number(cell_at(row, 1)) for row in rows) and header[1] not in ("0", "x")
    return None if is_series and not counts_up(index) else 1


def _numbers_rows(title: str) -> bool:
    return titles.is_row_number(title) or titles.is_row_id(title)


def _is_weight_title(title: str) -> bool:
    return titles.is_weight(title) or title.lower() in _WEIGHT_TITLES


def _sample(opening: Opening) -> list[Line]:
    """The first lines that are no comments. Among text names, one such as "#tag" is a name."""
    filled = (line for line in opening.content("") if line.text.strip(f" {_DELIMITERS}"))
    lines = list(islice((line for line in filled if not _is_marked(line) or _TAG.match(line.text)), _SAMPLE_LINES))
    untagged = [line for line in lines if not _is_marked(line)]
    rows = [re.split(f"[ {_DELIMITERS}]", line.text.strip()) for line in untagged]
    if _open_with_ids(rows[1:] or rows):
        return untagged
    is_lone_tag = bool(untagged) and lines[1:] == untagged and not set(lines[0].text) & set(_DELIMITERS)
    if is_lone_tag and not titles.is_of_vertices(lines[0].text):
        raise opening.fault(lines[0], "this may be a comment or a name. Put a space after its mark, or quote the name")
    return lines


def _is_marked(line: Line) -> bool:
    return line.text.lstrip()[0] in "#%"


def _is_above_numbers(row: list[str], below: list[list[str]]) -> bool:
    """For a header such as "place,jobs"."""
    is_title = extent(row) == 2 and is_word(row[1]) and row[1].lower() not in ("n/a", "#n/a", "null")
    return is_title and most(is_number(cell_at(cells, 1)) for cells in below)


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
    return next(cutting, "" if _open_with_ids([split(line.text, "") for line in lines[1:]]) else "\t")


def _open_with_ids(rows: list[list[str]]) -> bool:
    return bool(rows) and all(is_number(cell_at(row, 0)) for row in rows)
