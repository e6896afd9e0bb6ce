"""A list of sources and targets, which keeps its order and its repeats. Rank 0 reads it, and every rank gets it all."""

import os
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.formats.graphs.edgelines import EdgeLines
from mpigraph.formats.guess.edgeheader import has_header
from mpigraph.formats.guess.edgelayout import edge_layout
from mpigraph.formats.guess.table import sample_table
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import TextSource
from mpigraph.formats.text.spelling import number_file_names
from mpigraph.formats.whole_tables import whole_typed_table
from mpigraph.graph.assemble import Rules
from mpigraph.graph.edges import Edges
from mpigraph.graph.names import Name, Names
from mpigraph.interop.columns import name_column, number_names
from mpigraph.interop.frames import end_columns
from mpigraph.parallel.team import Team


def pair_names(team: Team, pairs: Any) -> tuple[list[Name], Array, Array]:
    """The distinct names, and each pair's source and target as indices into them. Collective.

    `pairs` is a file of edges in text, Parquet or Arrow; or a data frame, an array or a sequence of pairs.
    """
    found = None
    with team.together():
        if team.is_root:
            is_file = isinstance(pairs, str | os.PathLike)
            names, edges = _read_file(TextSource(team.alone, pairs)) if is_file else _from_memory(team.alone, pairs)
            found = names.spell(np.arange(len(names))), edges.sources, edges.targets
    shared = team.share(found)
    assert shared is not None
    return shared


def _read_file(source: TextSource) -> tuple[Names, Edges]:
    options = ReadOptions(Rules(undirected=True, unweighted=True))  # so that no further column is read
    table = whole_typed_table(source)
    if table is not None:
        return _from_memory(source.team, table)
    sample = sample_table(source.head, None)
    sample.note_titles()
    # Saying whether there is a header keeps a first pair such as "3 2" from being taken for an edge list's counts.
    header = has_header(sample, [row for row in sample.rows if row.filled], options)
    layout = edge_layout(sample, replace(options, header=header))
    lines = EdgeLines(layout, allows_marks=False)
    parse_chunks(source, layout.after, layout.dialect, lines.parse_fields, lines.parse_plain_chunk)
    return lines.parts.numbered(partial(number_file_names, source))


def _from_memory(team: Team, pairs: Any) -> tuple[Names, Edges]:
    if hasattr(pairs, "columns"):
        ends = end_columns(team, pairs, "the pairs")
    else:
        rows = pairs if isinstance(pairs, np.ndarray) else np.array(list(pairs), object)
        if rows.size and (rows.ndim != 2 or rows.shape[1] != 2):
            raise InputError(f"the pairs have the shape {rows.shape}. Give a source and a target for each")
        ends = list(rows.reshape(-1, 2).T)
    columns = [name_column(column, "the pairs") for column in ends]
    names = number_names(team, columns)
    return names, Edges(columns[0], columns[1])
