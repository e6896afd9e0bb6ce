"""What the edge tables with typed columns share: Parquet, Arrow, and NumPy's arrays of edges."""

import json
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from mpigraph.arrays import Array, distinct
from mpigraph.errors import InputError
from mpigraph.formats.graphs.vertexlist import read_vertex_list
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.packing.folders import for_each_part
from mpigraph.formats.parts import EdgeParts
from mpigraph.formats.source import Source
from mpigraph.formats.text.head import TextSource
from mpigraph.graph.assemble import Rules, graph_from_edges
from mpigraph.graph.doubts.edge_tables import Evidence, Sample, edge_table_doubts
from mpigraph.graph.edges import joined
from mpigraph.graph.graph import Graph
from mpigraph.interop.column_roles import Choice, choose_columns, sample_of
from mpigraph.interop.columns import name_column, number_names, weight_column
from mpigraph.interop.frames import SAMPLE_ROWS, is_numeric, plain, rows_as_text
from mpigraph.parallel.memory import require_memory

DIRECTED = b"mpigraph.directed"  # a key in a file's metadata; a file without it is directed
NO_THROUGH = b"mpigraph.no_through"  # another, for the names of any zones as a JSON list
BATCH_ROWS = 1 << 19

_DAMAGE = (pa.ArrowException, OSError, UnicodeError, KeyError, OverflowError)  # what Arrow raises on a bad file
_BYTES_PER_ROW = 24  # an estimate, as for three 64-bit numbers


class TableFile(NamedTuple):
    """An open file. Nothing that it does communicates."""

    schema: pa.Schema
    declared_rows: int  # 0 where the file does not say
    opening: Callable[[int], Any]  # a batch of about so many first rows, or None
    own_batches: Callable[[list[str]], Iterator[pa.RecordBatch]]  # this rank's share of the rows of these columns
    has_header: bool = True  # or else the schema's names only number the columns


Opener = Callable[[Source], AbstractContextManager[TableFile]]


def read_typed_table(source: TextSource, options: ReadOptions, open_table: Opener) -> Graph:
    team = source.team
    with ExitStack() as cleanup:
        with source.reading(damage=_DAMAGE):
            table = cleanup.enter_context(open_table(source))
            titles = table.schema.names
        choice = _choose(source, table, options)
        with source.reading(damage=_DAMAGE):
            sample = _sample(table, choice, options)
        rows = _Rows([titles[column] for column in choice if column is not None], options.rules)
        if source.parts:
            for_each_part(source, partial(_read_part, rows, open_table))
        else:
            rows.add_file(source, table)

    declared_vertices = read_vertex_list(TextSource(team, options.vertices)) if options.vertices else []
    names, edges = rows.parts.numbered(partial(number_names, team), declared_vertices)
    source.how.suspicions += edge_table_doubts(Evidence(sample, names, edges))
    if rows.allows_marks:
        edges = edges.select(~joined(rows.is_marked, bool))
    rules = options.rules
    if choice.weight is not None and pa.types.is_floating(weight_type := table.schema[choice.weight].type):
        rules = rules.for_type(np.dtype(f"f{weight_type.byte_width}"))
    metadata = table.schema.metadata or {}
    graph = graph_from_edges(names, edges, rules, directed=metadata.get(DIRECTED) != b"false")
    if NO_THROUGH in metadata:
        with source.reading(damage=(ValueError, TypeError)):
            zones = list(json.loads(metadata[NO_THROUGH]))
        positions = names.look_up(zones)
        graph.zones = distinct(positions[positions >= 0])  # a zone without edges is not in the table
    return graph


def _choose(source: Source, table: TableFile, options: ReadOptions) -> Choice:
    """Pick the columns, and record them for the summary."""
    header = table.schema.names if table.has_header else None
    numeric = [is_numeric(field.type) for field in table.schema]
    unweighted = options.rules.unweighted
    choice = choose_columns(source.name, header, numeric, options.columns, source.team.note, unweighted=unweighted)
    chosen = [column for column in choice if column is not None]
    source.details["columns"] = [header[column] if header else column + 1 for column in chosen]
    source.how.set_roles([header[column] if header else f"column {column + 1}" for column in chosen])
    return choice


def _sample(table: TableFile, choice: Choice, options: ReadOptions) -> Sample:
    header = table.schema.names if table.has_header else None
    sample = sample_of(header, [], choice, is_chosen=options.columns is not None)
    has_unread_columns = len(table.schema) > len([column for column in choice if column is not None])
    if sample.ends_are_guessed or sample.weight_is_guessed or has_unread_columns:
        sample = replace(sample, rows=rows_as_text(table.opening(SAMPLE_ROWS)))
    return replace(sample, reads_direction=options.rules.undirected)


class _Rows:
    """The edges that this rank has read. `titles` are those of the sources, the targets and any weights."""

    def __init__(self, titles: list[str], rules: Rules) -> None:
        self.titles = titles
        self.parts = EdgeParts(weighted=len(titles) == 3)
        self.allows_marks = rules.allows_marks and self.parts.weighted
        self.is_marked: list[Array] = []  # for each row, if marks for no edge are allowed

    def add_file(self, source: Source, table: TableFile) -> None:
        """Collective."""
        count = table.declared_rows
        require_memory(source.team, _BYTES_PER_ROW * count, f"{source.name} declares {count:,} rows, which")
        with source.reading(damage=_DAMAGE):
            missing = set(self.titles) - set(table.schema.names)
            if missing:
                raise InputError(
                    f"{source.name} lacks the other parts' column {min(missing)!r}. Give parts of one table"
                )
            for batch in table.own_batches(self.titles):
                self._add_batch(batch, source.name)

    def _add_batch(self, batch: pa.RecordBatch, origin: str) -> None:
        columns = [plain(batch[title]) for title in self.titles]
        descriptions = [f"{origin}: column {title!r}" for title in self.titles]  # for messages
        weights = None
        if self.parts.weighted:
            stated = self._without_marks(columns[2]) if self.allows_marks else columns[2]
            weights = np.array(weight_column(stated, descriptions[2]))
        sources = name_column(columns[0], descriptions[0])
        targets = name_column(columns[1], descriptions[1])
        self.parts.add(sources, targets, weights)

    def _without_marks(self, weights: Any) -> Any:
        """With 0 for each null, nan and infinity, whose places are kept in `is_marked`."""
        if not is_numeric(weights.type):
            return weights  # which are refused
        is_marked = ~np.isfinite(weights.to_numpy(zero_copy_only=False))
        self.is_marked.append(is_marked)
        return np.where(is_marked, 0, weights.fill_null(0).to_numpy() if weights.null_count else weights.to_numpy())


def _read_part(rows: _Rows, open_table: Opener, part: Source) -> None:
    with ExitStack() as cleanup:
        with part.reading(damage=_DAMAGE):
            table = cleanup.enter_context(open_table(part))
        rows.add_file(part, table)
