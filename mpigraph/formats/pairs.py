"""A list of sources and targets, which keeps its order and its repeats. Rank 0 reads it, and every rank gets it all."""

import os
from functools import partial
from typing import Any

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.formats.graphs.edgelines import EdgeLines
from mpigraph.formats.text.head import TextSource
from mpigraph.formats.text.spelling import number_file_names
from mpigraph.formats.whole_tables import whole_typed_table
from mpigraph.graph.edges import Edges
from mpigraph.graph.names import Name, Names
from mpigraph.interop.columns import name_column, number_names
from mpigraph.interop.frames import end_columns
from mpigraph.parallel.team import Team
from mpigraph.readings.edge_layout import edge_layout
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.text_table import text_table


def pair_positions(vertices: Names, pairs: Any) -> tuple[Array, Array]:
    """Each pair's source and target. Collective.

    `pairs` is a file of edges in text, Parquet or Arrow; or a data frame, an array or a sequence of pairs.
    """
    names, sources, targets = pair_names(vertices.blocks.team, pairs)
    positions = vertices.look_up(names)
    for role, ends in (("source", sources), ("target", targets)):
        strays = ends[positions[ends] < 0]
        if len(strays):
            vertices.find([names[strays[0]]], role)  # which refuses it
    return positions[sources], positions[targets]


def pair_names(team: Team, pairs: Any) -> tuple[list[Name], Array, Array]:
    """The distinct names, and each pair's source and target as indices into them."""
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
    table = whole_typed_table(source)
    if table is not None:
        return _from_memory(source.team, table)
    options = ReadOptions(undirected=True, unweighted=True, direction="none", format="edges")  # so only ends are read
    source.how.sole_remedy = "Save it as CSV in UTF-8, with the header source,target"
    layout = edge_layout(text_table(source.opening, options), options, may_have_counts=False)
    lines = EdgeLines(layout, options, source)
    lines.parse(source, layout.body.after)
    return lines.parts.numbered(partial(number_file_names, source))


def _from_memory(team: Team, pairs: Any) -> tuple[Names, Edges]:
    if hasattr(pairs, "columns"):
        ends = end_columns(pairs, "the pairs")
    else:
        rows = pairs if isinstance(pairs, np.ndarray) else np.array(list(pairs), object)
        if rows.size and (rows.ndim != 2 or rows.shape[1] != 2):
            raise InputError(f"the pairs have the shape {rows.shape}. Give a source and a target for each")
        ends = list(rows.reshape(-1, 2).T)
    columns = [name_column(column, "the pairs") for column in ends]
    names = number_names(team, columns)
    return names, Edges(columns[0], columns[1])
