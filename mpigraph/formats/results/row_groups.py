"""Writing Parquet through Arrow, on rank 0, in row groups of one size. No rank holds more than two groups.

Rank 0 encodes its own rows as they come. The other ranks set theirs aside in a temporary file, and send them in turn.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from mpigraph.arrays import Array
from mpigraph.parallel.shared_files.drafts import Draft

_GROUP_ROWS = 1 << 18


class _Encoder:
    def __init__(self, file: IO[bytes], schema: pa.Schema) -> None:
        # A dictionary of numbers takes three times as long to write, and saves no room.
        texts = [column.name for column in schema if not pa.types.is_primitive(column.type)]
        self.writer = pq.ParquetWriter(file, schema, use_dictionary=texts)
        self._waiting = schema.empty_table()  # rows that do not yet fill a group

    def add(self, batch: pa.RecordBatch) -> None:
        self._waiting = pa.concat_tables([self._waiting, pa.table(batch)])
        if len(self._waiting) >= _GROUP_ROWS:
            self.write_group()

    def write_group(self) -> None:
        if len(self._waiting):
            self.writer.write_table(self._waiting[:_GROUP_ROWS].combine_chunks())
            self._waiting = self._waiting[_GROUP_ROWS:]


@contextmanager
def parquet_stream(
    draft: Draft, model: Mapping[str, Any], metadata: Mapping[bytes, bytes] | None = None
) -> Iterator[Callable[[Sequence[Any]], None]]:
    """A stream as in tables.py. Only the titles and the types of the `model` count."""
    schema = pa.table({title: column[:0] for title, column in model.items()}, metadata=metadata).schema
    encoder = None
    sizes = []  # of the batches that are set aside

    def write(columns: Sequence[Any]) -> None:
        with draft.together():
            for start in range(0, len(columns[0]), _GROUP_ROWS):
                arrays = [pa.array(column[start : start + _GROUP_ROWS]) for column in columns]
                batch = pa.record_batch(arrays, schema=schema)
                if encoder is None:
                    sizes.append(stream.write(batch.serialize()))
                else:
                    encoder.add(batch)

    try:
        with draft.own_stream() as stream:
            with draft.together():
                if draft.team.is_root:
                    encoder = _Encoder(stream, schema)
            yield write
            with draft.from_all_ranks(_read_back(stream, sizes)) as (_, pieces):
                if encoder is not None:
                    for piece in pieces:
                        encoder.add(pa.ipc.read_record_batch(pa.py_buffer(piece), schema))
                    encoder.write_group()
                    encoder.writer.close()
    finally:
        if encoder is not None:
            with suppress(OSError):  # after a failure; or else Arrow would try to close it once the file has gone
                encoder.writer.close()


def _read_back(stream: IO[bytes], sizes: Sequence[int]) -> Iterator[Array]:
    if sizes:
        stream.seek(0)
    for size in sizes:
        yield np.frombuffer(stream.read(size), np.uint8)
