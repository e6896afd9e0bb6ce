"""Parquet edge tables. Each rank reads the row groups that hold its share of the rows, and only the columns in use."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from mpigraph.arrays import starts_of
from mpigraph.formats.graphs.typedtable import BATCH_ROWS, DIRECTED, NO_THROUGH, TableFile, read_typed_table
from mpigraph.formats.outgoing import Outgoing
from mpigraph.formats.results.row_groups import parquet_stream
from mpigraph.formats.source import Source
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.shared_files.drafts import Draft


@contextmanager
def open_table(source: Source) -> Iterator[TableFile]:
    with source.plain_file() as path, pq.ParquetFile(path, page_checksum_verification=True) as file:
        group_sizes = [file.metadata.row_group(group).num_rows for group in range(file.num_row_groups)]
        row_count = max(sum(group_sizes), 0)  # a damaged file may declare fewer than none

        def opening(count: int) -> pa.RecordBatch | None:
            return next(file.iter_batches(count, use_threads=False), None) if group_sizes else None

        own_batches = partial(_batches, file, group_sizes, Blocks.even(source.team, row_count))
        yield TableFile(file.schema_arrow, row_count, opening, own_batches)


read = partial(read_typed_table, open_table=open_table)


def _batches(
    file: pq.ParquetFile, group_sizes: list[int], share: Blocks, titles: list[str]
) -> Iterator[pa.RecordBatch]:
    """This rank's share of the rows. A group is read from its start, so any rows before the share are cut off."""
    group_starts = starts_of(np.array(group_sizes, np.int64)).tolist()
    for group, size in enumerate(group_sizes):
        start = group_starts[group]  # of the next batch, among the file's rows
        if start >= share.stop or start + size <= share.start:
            continue
        for batch in file.iter_batches(BATCH_ROWS, [group], titles, use_threads=False):
            yield batch[max(share.start - start, 0) : share.stop - start]
            start += len(batch)
            if start >= share.stop:
                return


def write(graph: Outgoing, draft: Draft) -> None:
    columns = dict(zip(("source", "target", "weight"), graph.columns(graph.edges), strict=False))
    metadata = {DIRECTED: b"true" if graph.directed else b"false"}
    if len(graph.zones):
        metadata[NO_THROUGH] = json.dumps(graph.names.spell(graph.zones)).encode()
    with parquet_stream(draft, columns, metadata) as write_rows:
        write_rows(list(columns.values()))
