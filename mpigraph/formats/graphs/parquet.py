"""Parquet edge tables. Each rank reads the row groups that hold its share of the rows, and only the columns in use."""

from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from mpigraph.arrays import starts_of
from mpigraph.formats.graphs.vertexlist import read_vertex_list
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.outgoing import Abilities, Outgoing
from mpigraph.formats.parts import EdgeParts
from mpigraph.formats.results.tables import write_parquet
from mpigraph.formats.text.head import TextSource
from mpigraph.graph.assemble import graph_from_edges
from mpigraph.graph.graph import Graph
from mpigraph.interop.columns import name_column, number_names, weight_column
from mpigraph.interop.frames import choose_fields, plain
from mpigraph.parallel.files import Draft
from mpigraph.parallel.memory import require_memory
from mpigraph.parallel.partition import Blocks

_DIRECTED = b"mpigraph.directed"  # a key in the file's metadata; a file without it is directed
_DAMAGE = (pa.ArrowException, OSError, UnicodeError, KeyError, OverflowError)  # what Arrow raises on a bad file
_BYTES_PER_ROW = 24  # an estimate, as for three 64-bit numbers
_BATCH_ROWS = 1 << 19


def read(source: TextSource, options: ReadOptions) -> Graph:
    team = source.team
    with ExitStack() as cleanup:
        with source.reading(damage=_DAMAGE):
            path = cleanup.enter_context(source.plain_file())
            file = cleanup.enter_context(pq.ParquetFile(path))
            schema = file.schema_arrow
            titles = schema.names
            group_sizes = [file.metadata.row_group(group).num_rows for group in range(file.num_row_groups)]
        row_count = sum(group_sizes)
        require_memory(team, _BYTES_PER_ROW * row_count, f"{source.name} declares {row_count:,} rows, which")

        choice = choose_fields(team, source.name, schema, options.columns, unweighted=options.rules.unweighted)
        chosen_titles = [titles[column] for column in choice if column is not None]
        source.details["columns"] = chosen_titles
        parts = EdgeParts(weighted=choice.weight is not None)
        with source.reading(damage=_DAMAGE):
            share = Blocks.even(team, max(row_count, 0))  # a damaged file may declare fewer than none
            for batch in _batches(file, group_sizes, share, chosen_titles):
                _add_batch(parts, batch, chosen_titles, source.name)

    declared_vertices = read_vertex_list(TextSource(team, options.vertices)) if options.vertices else []
    names, edges = parts.numbered(partial(number_names, team), declared_vertices)
    metadata = schema.metadata or {}
    return graph_from_edges(names, edges, options.rules, directed=metadata.get(_DIRECTED) != b"false")


def _batches(
    file: pq.ParquetFile, group_sizes: list[int], share: Blocks, titles: list[str]
) -> Iterator[pa.RecordBatch]:
    """This rank's share of the rows. A group is read from its start, so any rows before the share are cut off."""
    group_starts = starts_of(np.array(group_sizes, np.int64)).tolist()
    for group, size in enumerate(group_sizes):
        start = group_starts[group]  # of the next batch, among the file's rows
        if start >= share.stop or start + size <= share.start:
            continue
        for batch in file.iter_batches(_BATCH_ROWS, [group], titles, use_threads=False):
            yield batch[max(share.start - start, 0) : share.stop - start]
            start += len(batch)
            if start >= share.stop:
                return


def _add_batch(parts: EdgeParts, batch: pa.RecordBatch, titles: list[str], origin: str) -> None:
    """`titles` are those of the sources, the targets and any weights."""
    columns = [plain(batch[title]) for title in titles]
    descriptions = [f"{origin}: column {title!r}" for title in titles]  # for messages
    weights = np.array(weight_column(columns[2], descriptions[2])) if parts.weighted else None
    sources = name_column(columns[0], descriptions[0])
    targets = name_column(columns[1], descriptions[1])
    parts.add(sources, targets, weights)


def abilities(suffix: str) -> Abilities:
    return Abilities()


def write(graph: Outgoing, draft: Draft) -> None:
    columns = dict(zip(("source", "target", "weight"), graph.columns(graph.edges), strict=False))
    metadata = {_DIRECTED: b"true" if graph.directed else b"false"}
    write_parquet(draft, pa.table(columns, metadata=metadata))
