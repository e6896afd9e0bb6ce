"""What the edge tables with typed columns share: Parquet, Arrow, and NumPy's arrays of edges."""

import json
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from mpigraph.arrays import distinct
from mpigraph.errors import InputError
from mpigraph.formats.graphs.vertexlist import read_vertex_list
from mpigraph.formats.packing.folders import for_each_part
from mpigraph.formats.parts import EdgeParts
from mpigraph.formats.source import Source
from mpigraph.formats.text.head import TextSource
from mpigraph.graph.assemble import EdgeRows, with_own_rows
from mpigraph.graph.graph import Graph
from mpigraph.interop.columns import number_names
from mpigraph.interop.typed_columns import TypedRows, sampled, spelled_rows
from mpigraph.parallel.memory import require_memory
from mpigraph.readings import SAMPLE_ROWS
from mpigraph.readings.options import ReadOptions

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
    takes_turns: bool = False  # the ranks get the batches in turn, and not one run of them each


Opener = Callable[[Source], AbstractContextManager[TableFile]]


def read_typed_table(source: TextSource, options: ReadOptions, open_table: Opener) -> Graph:
    rows, weight_type, metadata = _read(source, options, open_table)
    graph = rows.graph(options.for_type(weight_type).rules)
    if NO_THROUGH in metadata:
        with source.reading(damage=(ValueError, TypeError)):
            zones = list(json.loads(metadata[NO_THROUGH]))
        positions = rows.names.look_up(zones)
        graph.zones = distinct(positions[positions >= 0])  # a zone without edges is not in the table
    return graph


def read_rows(source: TextSource, options: ReadOptions, open_table: Opener) -> EdgeRows:
    return _read(source, options, open_table)[0]


def _read(source: TextSource, options: ReadOptions, open_table: Opener) -> tuple[EdgeRows, Any, dict[bytes, bytes]]:
    """The rows, the type of their weights if those are floats, and the file's metadata."""
    team = source.team
    with ExitStack() as cleanup:
        with source.reading(damage=_DAMAGE):
            table = cleanup.enter_context(open_table(source))
            sample = [] if options.columns else spelled_rows(table.opening(SAMPLE_ROWS))
        rows = TypedRows(sampled(source.how, table.schema.names, sample), options)
        weight = rows.roles.weight
        parts = EdgeParts(weighted=weight is not None)
        add_file = partial(_add_file, rows, parts, table.schema.names)
        if source.parts:
            for_each_part(source, partial(_add_part, add_file, open_table))
        else:
            add_file(source, table)

    declared_vertices = read_vertex_list(TextSource(team, options.vertices)) if options.vertices else []
    names, edges = parts.numbered(partial(number_names, team), declared_vertices)
    edges, has_one_way_edges = rows.meanings.applied(team, with_own_rows(edges, rows.attributes))
    weight_type = None
    if weight is not None and pa.types.is_floating(stored := table.schema[weight.place].type):
        weight_type = np.dtype(f"f{stored.byte_width}")
    metadata = table.schema.metadata or {}
    directed = has_one_way_edges and metadata.get(DIRECTED) != b"false"
    return EdgeRows(names, edges, directed, rows.attributes), weight_type, metadata


def _add_file(rows: TypedRows, parts: EdgeParts, titles: list[str], source: Source, table: TableFile) -> None:
    """Collective. `titles` are those of all the first part's columns."""
    count = table.declared_rows
    require_memory(source.team, _BYTES_PER_ROW * count, f"{source.name} declares {count:,} rows, which")
    of_roles = [titles[role.place] for role in rows.roles.in_use]
    wanted = list(dict.fromkeys(of_roles + [titles[kept.place] for kept in rows.kept.values()]))
    rank = source.team.rank
    with source.reading(damage=_DAMAGE):
        if missing := set(wanted) - set(table.schema.names):
            raise InputError(f"{source.name} lacks the other parts' column {min(missing)!r}. Give parts of one table")
        for turn, batch in enumerate(table.own_batches(wanted)):
            parts.add(*rows.edges_of(source.name, [batch[title] for title in of_roles]))
            place = (source.path, turn, rank) if table.takes_turns else (source.path, rank, turn)
            rows.add_attributes(source.name, place, batch, titles)


def _add_part(add_file: Callable[[Source, TableFile], None], open_table: Opener, part: Source) -> None:
    with ExitStack() as cleanup:
        with part.reading(damage=_DAMAGE):
            table = cleanup.enter_context(open_table(part))
        add_file(part, table)
