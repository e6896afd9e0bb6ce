"""A graph's size from the opening of its file, for planning a run on a file too large to read here."""

from typing import NamedTuple

import numpy as np

from mpigraph.formats import parse_format
from mpigraph.formats.graphs.dimacs import SKIPPED, read_problem
from mpigraph.formats.graphs.matrixmarket import read_banner, read_sizes
from mpigraph.formats.graphs.npy import read_header
from mpigraph.formats.reader import detect
from mpigraph.formats.text.head import TextSource
from mpigraph.readings.edge_layout import edge_layout
from mpigraph.readings.metis import metis_header
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.text_table import text_table

_GUESSED_COMPRESSION = 3  # how many times a compressed edge list expands; a rule of thumb


class Size(NamedTuple):
    order: int  # the number of vertices
    edges: int
    directed: bool = True
    weight_bytes: int = 4  # 0 if there are no weights
    matrix: bool = False


def declared_size(source: TextSource, options: ReadOptions) -> Size | None:
    """None where the opening does not tell. An edge list's size is a guess, from its first lines' length and ids."""
    kind = parse_format(options.format) or detect(source, options)
    if kind == "npy" and not source.is_packed:
        return _npy_size(source)
    if kind == "mtx":
        return _matrix_market_size(source)
    if kind == "dimacs" and (problem := read_problem(source, source.opening.first(SKIPPED, "first edge"))):
        return Size(problem.order, problem.edges, directed=problem.kind == "sp")
    if kind == "metis" and (header := metis_header(source.opening.first("%#", "header"))):
        return Size(header.order, header.edges, directed=False, weight_bytes=4 * header.weighted)
    return _edge_list_size(source, options) if kind == "edges" else None


def _npy_size(source: TextSource) -> Size | None:
    with source.reading(), source.path.open("rb") as file:
        shape, _, dtype = read_header(file, source.name)
    if len(shape) != 2 or shape[0] != shape[1]:
        return None  # a table of edges
    order = shape[0]
    return Size(order, order * (order - 1), weight_bytes=8 if dtype.kind == "f" else 4, matrix=True)


def _matrix_market_size(source: TextSource) -> Size | None:
    banner = read_banner(source)
    _, order, entries = read_sizes(source, banner)
    weight_bytes = {"pattern": 0, "integer": 4}.get(banner.field, 8)
    return Size(order, entries, not banner.is_symmetric, weight_bytes) if banner.layout == "coordinate" else None


def _edge_list_size(source: TextSource, options: ReadOptions) -> Size | None:
    layout = edge_layout(text_table(source.opening, options), options, may_have_counts=True)
    if layout.has_text_names:
        return None
    rows = layout.body.rows
    text_bytes = source.total_size * (_GUESSED_COMPRESSION if source.is_packed else 1)
    edges = text_bytes * len(rows) // (rows[-1].line.end - rows[0].line.start)
    highest_id = np.nanmax([layout.roles.source.values, layout.roles.target.values], initial=0)
    return Size(int(min(highest_id + 1, edges)), edges, weight_bytes=0 if layout.roles.weight is None else 4)
