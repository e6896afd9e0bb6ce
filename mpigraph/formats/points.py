"""A table of points: text, a workbook, Parquet, Arrow or `.npy`. Every node needs them all, so rank 0 reads them."""

from functools import partial
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, infinity
from mpigraph.errors import InputError
from mpigraph.formats.guess.cells import Row, cell_at, extent, is_number, is_value, is_word, most
from mpigraph.formats.guess.table import sample_table
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import TextSource, before
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.spelling import decoded_labels
from mpigraph.formats.text.tokens import Tokens
from mpigraph.formats.whole_tables import whole_typed_table
from mpigraph.graph.graph import Graph
from mpigraph.graph.point_graph import graph_from_points
from mpigraph.graph.points import prepared
from mpigraph.interop.arrays import as_label
from mpigraph.interop.point_tables import PointOptions, array_points, choose_point_columns, point_names, table_points

_LEAST_COUNTING_ROWS = 4  # fewer can count up by chance


class _Found(NamedTuple):
    coordinates: Array
    labels: list[str] | None = None
    lines: Array | None = None  # of each point, in a text file


def read_points(source: TextSource, options: ReadOptions) -> Graph:
    team = source.team
    metric = str(options.metric)
    point_options = PointOptions(metric, options.columns, options.names)
    points = labels = None
    alone = source.for_this_rank()
    with team.together():
        if team.is_root:
            found = _read(alone, point_options, options.header)
            _doubt_row_numbers(alone, found, point_options)
            points = prepared(found.coordinates, metric, partial(_describe_row, source.name, found))
            labels = found.labels
            source.how.roles = f"{found.coordinates.shape[1]} coordinates, {metric}"
    source.how, source.details = team.share((source.how, source.details))
    return graph_from_points(team, points, point_names(team, points, labels, source.name), options.rules)


def _describe_row(origin: str, found: _Found, row: int) -> str:
    line = "" if found.lines is None else f", line {found.lines[row]}"
    name = "" if found.labels is None else f" ({found.labels[row]!r})"
    return f"{origin}{line}: the point in row {row + 1}{name}"


def _read(source: TextSource, options: PointOptions, has_header: bool | None) -> _Found:
    if source.magic.startswith(b"\x93NUMPY"):
        with source.reading(damage=(ValueError,)), source.plain_file() as path:
            array = array_points(np.array(np.load(path, mmap_mode="r")), f"the points of {source.name}")
        chosen = choose_point_columns(source.name, None, [True] * array.shape[1], options, source.team.note)
        labels = None if chosen.name is None else list(map(as_label, array[:, chosen.name].tolist()))
        return _Found(array[:, chosen.coordinates], labels)
    table = whole_typed_table(source)
    if table is not None:
        return _Found(*table_points(source.team, table, options, source.name))
    return _read_text(source, options, has_header)


def _read_text(source: TextSource, options: PointOptions, has_header: bool | None) -> _Found:
    table = sample_table(source.head, has_header)
    table.note_titles()
    first, *below = rows = [row for row in table.rows if row.filled]
    if has_header is None:
        has_header = _is_header(source, first, below)
    body = below if has_header else rows
    if not body:
        raise InputError(f"{source.name} has no points. Check that it is the file you meant")
    width = max(extent(row.cells) for row in (first, body[0]))
    header = ["", *first.cells][-width:] if len(first.cells) < width else first.cells[:width]  # R leaves out the corner
    numeric = [most(is_value(cell_at(row.cells, column)) for row in body) for column in range(width)]
    chosen = choose_point_columns(source.name, header if has_header else None, numeric, options, source.team.note)
    source.how.kind = f"points in {table.kind}"
    source.how.remarks.append(f"header on line {first.line.number}" if has_header else "no header")
    if chosen.name is not None:
        source.how.remarks.append(f"names in column {chosen.name + 1}")
    parts: list[_Found] = []
    labels: list[bytes] = []

    def parse(tokens: Tokens) -> None:
        tokens.require_widths(width, width, f"a point has {width}")
        fields = (tokens.first_fields[:, None] + chosen.coordinates).reshape(-1)
        values = tokens.weights(fields, markers=True, what="coordinate")
        coordinates = np.where(values == infinity(values.dtype), np.nan, values)
        parts.append(_Found(coordinates.reshape(len(tokens), len(chosen.coordinates)), lines=tokens.lines()))
        if chosen.name is not None:
            labels.extend(tokens.text(tokens.first_fields + chosen.name).tolist())

    dialect = Dialect(table.delimiter, names_may_start_with_mark=not numeric[0])
    parse_chunks(source, first.line if has_header else before(first.line), dialect, parse)
    return _Found(
        coordinates=np.concatenate([part.coordinates for part in parts]),
        labels=None if chosen.name is None else decoded_labels(source, labels),
        lines=np.concatenate([part.lines for part in parts if part.lines is not None]),
    )


def _is_header(source: TextSource, first: Row, below: list[Row]) -> bool:
    """It has words above the numbers; or it is pandas' numbers for the columns, above floats or beside an index."""
    if not below:
        return first.has_no_numbers
    if first.cells[0].lower() in ("id", "name"):  # the other titles may be years, say
        return True
    above_numbers = [title for title, cell in zip(first.cells, below[0].cells, strict=False) if is_number(cell)]
    if any(map(is_word, above_numbers)):
        if any(map(is_number, above_numbers)):
            problem = "has both words and numbers above the coordinates. Mend it, or give --header if it is one"
            raise InputError(f"{source.name}, line {first.line.number} {problem}")
        return True
    numbers = first.cells[1:] if first.cells[0] == "" else first.cells
    if numbers != [str(column) for column in range(len(numbers))]:
        return False
    is_header = first.cells[0] == "" or all("." in cell for row in below for cell in row.filled)
    if first.cells[0] and (is_header or len(numbers) > 2):
        reading = "a header; --no-header" if is_header else "a point; --header"
        source.team.note(f"{source.name}: line {first.line.number} is read as {reading} overrides")
    return is_header


def _doubt_row_numbers(source: TextSource, found: _Found, options: PointOptions) -> None:
    count, dimensions = found.coordinates.shape
    is_guess = found.labels is None and options.columns is None and options.names is None
    if is_guess and count >= _LEAST_COUNTING_ROWS and dimensions > 1 and (np.diff(found.coordinates[:, 0]) == 1).all():
        source.how.suspicions.append("the first coordinate may only number the rows; --names 1 makes it the names")
