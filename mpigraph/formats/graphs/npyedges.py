"""NumPy's `.npy` as a table of edges: a row for each edge, or a column, or a record with named fields."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np
import pyarrow as pa

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.formats.graphs.typedtable import BATCH_ROWS, TableFile, read_typed_table
from mpigraph.formats.source import Source
from mpigraph.formats.text.head import TextSource
from mpigraph.graph.graph import Graph
from mpigraph.parallel.partition import Blocks
from mpigraph.readings.ends import WIDEST_PLAIN_LIST
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import Candidate


def read(source: TextSource, options: ReadOptions) -> Graph:
    source.how.kind = "NumPy array of edges"
    return read_typed_table(source, options, partial(_open, is_told=options.columns is not None))


@contextmanager
def _open(source: Source, *, is_told: bool) -> Iterator[TableFile]:
    with source.plain_file() as path:
        try:
            array = np.load(path, mmap_mode="r")
        except ValueError as error:
            raise InputError(f"{source.name} cannot be read ({error}). Save numbers or text, with np.save") from None
        columns = _columns(source, array, is_told=is_told)
        row_count = len(next(iter(columns.values())))
        share = Blocks.even(source.team, row_count)

        def batch(titles: list[str], start: int, stop: int) -> pa.RecordBatch:
            return pa.record_batch({title: _native(columns[title][start:stop]) for title in titles})

        def own_batches(titles: list[str]) -> Iterator[pa.RecordBatch]:
            for start in range(share.start, share.stop, BATCH_ROWS):
                yield batch(titles, start, min(start + BATCH_ROWS, share.stop))

        def opening(count: int) -> pa.RecordBatch:
            return batch(list(columns), 0, count)

        yield TableFile(opening(1).schema, row_count, opening, own_batches)


def _columns(source: Source, array: Array, *, is_told: bool) -> dict[str, Array]:
    """`is_told` says that the user has picked the columns."""
    if array.dtype.names and array.ndim == 1 and all(array[name].ndim == 1 for name in array.dtype.names):
        return {name: array[name] for name in array.dtype.names}
    if array.dtype.names or array.ndim != 2 or array.shape[1] == 0 or array.dtype.kind not in "iufU":
        raise InputError(f"{source.name} has {array.dtype} in the shape {array.shape}. Give a row for each edge")
    height, width = array.shape
    is_on_its_side = height in (2, 3) and (width > WIDEST_PLAIN_LIST or (height, width) == (2, WIDEST_PLAIN_LIST))
    if is_on_its_side:  # as PyTorch Geometric's edge_index is
        source.how.remarks.append("transposed")
    elif (height, width) == (2, 3) and not is_told and _is_one_walk(*array):
        cause = "its two rows may be the sources and the targets; if so, save it transposed"
        raise source.how.ask(cause, Candidate({"columns": "1,2,3"}, "read each row as a weighted edge"))
    return {str(place): column for place, column in enumerate(array if is_on_its_side else array.T, 1)}


def _is_one_walk(sources: Array, targets: Array) -> bool:
    return bool((sources[1:] == targets[:-1]).all()) or set(sources.tolist()) == set(targets.tolist())


def _native(values: Array) -> Array:
    """In a type that Arrow takes."""
    is_odd_float = values.dtype.kind == "f" and values.itemsize not in (4, 8)
    return np.ascontiguousarray(values, np.float64 if is_odd_float else values.dtype.newbyteorder("="))
