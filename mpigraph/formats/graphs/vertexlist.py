"""A file that declares vertices: one a line, in the column with a usual name, or else the first."""

import numpy as np

from mpigraph.arrays import Array
from mpigraph.formats.guess.vertexlayout import vertex_layout, weight_column
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import TextSource
from mpigraph.formats.text.spelling import number_file_names
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.edges import joined
from mpigraph.graph.names import Column, Name
from mpigraph.kernels.interning import StringPool


def read_vertex_list(source: TextSource) -> list[Column]:
    """The names that this rank has read: a column for each of its chunks."""
    layout = vertex_layout(source.head)
    if layout is None:
        return []
    names: list[Column] = []
    pool = StringPool()

    def parse(tokens: Tokens) -> None:
        tokens.require_widths(layout.column + 1, None, f"the vertices are in column {layout.column + 1}")
        names.append(tokens.names(tokens.first_fields + layout.column, pool))

    parse_chunks(source, layout.after, layout.dialect, parse)
    return names


def listed_names(source: TextSource) -> list[Name]:
    """All of a short list's names, on every rank."""
    columns = read_vertex_list(source)
    names = number_file_names(source, columns)  # which replaces the names in `columns` by their positions
    positions = source.team.concatenate(joined(columns, np.int64))
    return names.spell(positions)


def listed_weights(source: TextSource) -> list[float] | None:
    """The weight beside each of `listed_names`, on every rank; or None if the list has no column of weights."""
    layout = vertex_layout(source.head)
    column = None if layout is None else weight_column(source.head, layout)
    if layout is None or column is None:
        return None
    weights: list[Array] = []

    def parse(tokens: Tokens) -> None:
        tokens.require_widths(column + 1, None, f"the weights are in column {column + 1}")
        weights.append(tokens.weights(tokens.first_fields + column))

    parse_chunks(source, layout.after, layout.dialect, parse)
    return source.team.concatenate(joined(weights, np.float64)).tolist()
