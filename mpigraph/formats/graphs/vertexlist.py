"""A file that declares vertices: one a line, in the column with a usual name, or else the first."""

import numpy as np

from mpigraph.formats.guess.vertexlayout import vertex_layout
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
