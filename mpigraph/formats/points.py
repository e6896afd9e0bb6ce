"""A table of points: text, a workbook, Parquet, Arrow or `.npy`. Every node needs them all, so rank 0 reads them."""

import numpy as np

from mpigraph.arrays import Array, infinity
from mpigraph.errors import InputError
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import TextSource
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.spelling import decoded_labels
from mpigraph.formats.text.tokens import Tokens
from mpigraph.formats.whole_tables import whole_typed_table
from mpigraph.graph.graph import Graph
from mpigraph.interop.point_tables import FoundPoints, array_points, graph_from_found, table_points
from mpigraph.readings.header import body_of
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.point_columns import choose_point_columns
from mpigraph.readings.text_table import text_table


def read(source: TextSource, options: ReadOptions) -> Graph:
    team = source.team
    found = None
    alone = source.for_this_rank()
    with team.together():
        if team.is_root:
            found = _read_alone(alone, options)
    source.how = team.share(source.how)
    return graph_from_found(team, found, options, source.how)


def _read_alone(source: TextSource, options: ReadOptions) -> FoundPoints:
    if source.magic.startswith(b"\x93NUMPY"):
        with source.reading(damage=(ValueError,)), source.plain_file() as path:
            return array_points(source.how, np.array(np.load(path, mmap_mode="r")), options)
    table = whole_typed_table(source)
    return _read_text(source, options) if table is None else table_points(source.how, table, options)


def _read_text(source: TextSource, options: ReadOptions) -> FoundPoints:
    text = text_table(source.opening, options)
    text.record("points")
    body = body_of(text, options)
    if not body.rows:
        raise InputError(f"{source.name} has no points. Check that it is the file you meant")
    table = body.table(source.how)
    name, axes, metric = choose_point_columns(table, options)
    places = [axis.place for axis in axes]
    width = len(table.columns)
    least_width = max(*places, 0 if name is None else name.place) + 1 if text.delimiter else width
    coordinates: list[Array] = []
    lines: list[Array] = []
    labels: list[bytes] = []

    def parse(tokens: Tokens) -> None:
        tokens.require_widths(least_width, width, f"a point has {width}")
        values = tokens.weights((tokens.first_fields[:, None] + places).reshape(-1), markers=True, what="coordinate")
        coordinates.append(np.where(values == infinity(values.dtype), np.nan, values).reshape(-1, len(places)))
        lines.append(tokens.lines())
        if name is not None:
            labels.extend(tokens.text(tokens.first_fields + name.place).tolist())

    dialect = Dialect(text.delimiter, names_may_start_with_mark=not table.columns[0].is_numeric)
    parse_chunks(source, body.after, dialect, parse)
    source.spellings.confirm(source.team, source.how)  # before the coordinates are judged
    names = None if name is None else decoded_labels(source, labels)
    return FoundPoints(np.concatenate(coordinates), metric, names, np.concatenate(lines))
