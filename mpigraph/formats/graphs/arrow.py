"""Edge tables in Arrow's own files (Feather) and streams. The ranks take the batches of rows in turn."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice

import pyarrow as pa
from pyarrow import feather

from mpigraph.formats.graphs.typedtable import TableFile, read_typed_table
from mpigraph.formats.source import Source


@contextmanager
def open_table(source: Source) -> Iterator[TableFile]:
    team = source.team
    with source.plain_file() as path, pa.OSFile(str(path)) as file:

        def opening(_: int) -> pa.RecordBatch | None:
            return next(map(_validated, _batches(source, file, 0, 1)), None)

        def own_batches(titles: list[str]) -> Iterator[pa.RecordBatch]:
            return (_validated(batch.select(titles)) for batch in _batches(source, file, team.rank, team.size))

        yield TableFile(_schema(source, file), 0, opening, own_batches, takes_turns=True)


read = partial(read_typed_table, open_table=open_table)


def _schema(source: Source, file: pa.NativeFile) -> pa.Schema:
    if source.magic.startswith(b"FEA1"):
        return feather.read_table(file).schema
    return (pa.ipc.open_file if source.magic.startswith(b"ARROW1") else pa.ipc.open_stream)(file).schema


def _batches(source: Source, file: pa.NativeFile, first: int, step: int) -> Iterator[pa.RecordBatch]:
    """Only the newer files can be entered in the middle. Of a stream or an old Feather file, each rank reads all."""
    file.seek(0)
    if source.magic.startswith(b"ARROW1"):
        reader = pa.ipc.open_file(file)
        return map(reader.get_batch, range(first, reader.num_record_batches, step))
    batches = feather.read_table(file).to_batches() if source.magic.startswith(b"FEA1") else pa.ipc.open_stream(file)
    return islice(batches, first, None, step)


def _validated(batch: pa.RecordBatch) -> pa.RecordBatch:
    """Arrow trusts a file's offsets, so a damaged one could lead it outside its buffers."""
    batch.validate(full=True)
    return batch
