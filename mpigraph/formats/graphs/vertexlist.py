"""A file that declares vertices: one a line, in the column with a usual name, or else the first."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mpigraph.errors import InputError
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import TextSource
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.spelling import number_file_names
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.edges import joined
from mpigraph.graph.names import Column, Name
from mpigraph.kernels.interning import StringPool
from mpigraph.parallel.shared_files.inputs import PathLike
from mpigraph.parallel.team import Team
from mpigraph.readings.vertex_lists import VertexLayout, vertex_layout


def read_vertex_list(source: TextSource) -> list[Column]:
    """The names that this rank has read: a column for each of its chunks."""
    return _name_columns(source, vertex_layout(source.opening))


def _name_columns(source: TextSource, layout: VertexLayout | None) -> list[Column]:
    pool = StringPool()
    return [] if layout is None else _read_column(source, layout, layout.column, partial(Tokens.names, pool=pool))


def listed_names(source: TextSource) -> list[Name]:
    """All of a short list's names, on every rank."""
    return _names(source, vertex_layout(source.opening))


def _names(source: TextSource, layout: VertexLayout | None) -> list[Name]:
    columns = _name_columns(source, layout)
    names = number_file_names(source, columns)  # which replaces the names in `columns` by their positions
    positions = source.team.concatenate(joined(columns, np.int64))
    return names.spell(positions)


def listed_weights(source: TextSource) -> list[float] | None:
    """The weight beside each of `listed_names`, on every rank; or None if the list has no column of weights."""
    return _weights(source, vertex_layout(source.opening))


def _weights(source: TextSource, layout: VertexLayout | None) -> list[float] | None:
    if layout is None or layout.weight is None:
        return None
    weights = _read_column(source, layout, layout.weight, Tokens.weights)
    source.how.details["delimiter"] = layout.delimiter
    source.spellings.confirm(source.team, source.how)
    return source.team.concatenate(joined(weights, np.float64)).tolist()


def listed_values(team: Team, path: PathLike) -> tuple[str | None, list[Name], list[float]]:
    """For a list that must have a number beside each name: that column's title, the names and the numbers."""
    source = TextSource(team, path)
    layout = vertex_layout(source.opening, needs_numbers=True)
    numbers = _weights(source, layout)
    if layout is None or numbers is None:
        raise InputError(f"{source.name} has no one column of numbers. Give a vertex and a number on each line")
    return layout.weight_title, _names(source, layout), numbers


def _read_column(source: TextSource, layout: VertexLayout, column: int, parse: Callable[..., Column]) -> list[Column]:
    source.how.sole_remedy = "Save it in UTF-8, and its numbers without grouping"
    parts = []

    def take(tokens: Tokens) -> None:
        tokens.require_widths(column + 1, None, f"column {column + 1} is needed")
        if column == layout.weight and layout.width is not None:  # or else 1,200 without quotes would be 1
            tokens.require_widths(column + 1, layout.width, f"the header has {layout.width}")
        parts.append(parse(tokens, tokens.first_fields + column))

    dialect = Dialect(layout.delimiter, names_may_start_with_mark=layout.has_text_names)
    parse_chunks(source, layout.after, dialect, take)
    return parts
