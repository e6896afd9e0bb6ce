"""NumPy's `.npy`: a square matrix in any order, byte order or real type. Each rank reads its own rows.

An array that is narrow, or has named fields, is a table of edges instead, and a flat one holds condensed distances.
"""

import io
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy_format

from mpigraph.arrays import Array, infinity
from mpigraph.errors import InputError
from mpigraph.formats.outgoing import Outgoing
from mpigraph.formats.source import Source
from mpigraph.formats.text.head import TextSource
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import flipped, require_matrix_memory, row_steps
from mpigraph.graph.names import CountedNames
from mpigraph.interop.columns import require_square
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.shared_files.drafts import Draft
from mpigraph.readings.condensed import condensed_rows, entry_bounds, graph_from_condensed
from mpigraph.readings.ends import WIDEST_PLAIN_LIST
from mpigraph.readings.matrix_or_edges import rule_out_edge_rows
from mpigraph.readings.no_edge import graph_from_matrix
from mpigraph.readings.options import ReadOptions

_LEAST_ENTRY_BYTES = 4  # the memory check counts a narrower entry as this much
_COPIES_WHILE_FLIPPING = 3  # the memory check's allowance for transposing a matrix
_ENTRIES_PER_WRITE = 1 << 20


def read(source: TextSource, options: ReadOptions) -> Graph:
    with source.reading():
        shape, _, dtype = read_header(io.BytesIO(source.first_block()), source.name)
    is_narrow = len(shape) == 2 and shape[0] != shape[1] and 2 <= min(shape) <= WIDEST_PLAIN_LIST
    if is_narrow or dtype.names or options.columns or options.vertices or options.attributes is not None:
        from mpigraph.formats.graphs import npyedges  # loads pyarrow

        return npyedges.read(source, options)
    return _read_condensed(source, options, shape[0], dtype) if len(shape) == 1 else _read_matrix(source, options)


def _read_condensed(source: Source, options: ReadOptions, length: int, dtype: Any) -> Graph:
    blocks = condensed_rows(source.team, length, dtype, source.name)
    start, stop = entry_bounds(blocks)[source.team.rank :][:2]
    with source.reading(damage=(ValueError,)), source.plain_file() as path:
        entries = np.load(path, mmap_mode="r")[start:stop]
    return graph_from_condensed(blocks, entries, options, source.how)


def _read_matrix(source: Source, options: ReadOptions) -> Graph:
    """A file that is stored by columns is read as if by rows, which gives the transposed matrix, and then flipped."""
    with ExitStack() as cleanup:
        with source.reading():
            path = cleanup.enter_context(source.plain_file())
            file = cleanup.enter_context(path.open("rb"))
            shape, by_columns, dtype = read_header(file, source.name)
            require_square(shape, dtype, source.name)
            order = shape[0]
            missing = file.tell() + order * order * dtype.itemsize - path.stat().st_size
            if missing > 0:
                raise InputError(f"{source.name} is {missing:,} bytes short of {order} × {order}. Save it again")
        names = CountedNames(source.team, order)
        copies = _COPIES_WHILE_FLIPPING if by_columns else 1
        require_matrix_memory(names.blocks, copies * max(dtype.itemsize, _LEAST_ENTRY_BYTES))
        with source.reading():
            rows = _read_own_rows(file, names.blocks, dtype)
    if not dtype.isnative:
        rows = rows.byteswap(inplace=True).view(dtype.newbyteorder("="))
    if by_columns:
        if rows.itemsize > 8:
            rows = rows.astype(np.float64)  # from long doubles
        rows = flipped(names.blocks, rows)
    if order in (2, 3) and options.format is None and options.no_edge is None:
        rule_out_edge_rows(source.how, source.team.concatenate(rows))
    return graph_from_matrix(names, rows, options, source.how)


def read_header(file: IO[bytes], origin: str) -> tuple[tuple[int, ...], bool, Any]:
    """The shape, whether it is stored by columns, and the type. Nothing is unpickled."""
    try:
        with warnings.catch_warnings(action="ignore"):
            major_version, _ = npy_format.read_magic(file)
            if major_version == 1:
                return npy_format.read_array_header_1_0(file)
            return npy_format.read_array_header_2_0(file)
    except (ValueError, SyntaxError, TypeError, TokenError, RecursionError, OverflowError) as error:
        raise InputError(f"{origin} has no sound .npy header ({str(error)[:80]}). Save it again with np.save") from None


def _read_own_rows(file: io.BufferedReader, blocks: Blocks, dtype: Any) -> Array:
    """The file stands at its first entry. Its bytes go straight into the array."""
    rows = np.empty((blocks.count, blocks.total), dtype)
    file.seek(blocks.start * blocks.total * dtype.itemsize, io.SEEK_CUR)
    for step in row_steps(rows):
        file.readinto(rows[step].reshape(-1).view(np.uint8).data)
    return rows


def row_writer(draft: Draft, blocks: Blocks, width: int, dtype: Any) -> Callable[[Array], None]:
    """Start a matrix file. Returns a collective function that stores the next rows of this rank's block."""
    dtype = np.dtype(dtype)
    row_bytes = width * dtype.itemsize
    header = header_bytes((blocks.total, width), dtype) if draft.team.is_root else b""
    run = draft.begin_runs(len(header) + blocks.count * row_bytes)
    with draft.together():
        if draft.team.is_root:
            draft.require_space(blocks.total * row_bytes)
        run.write(header)

    def write_rows(rows: Array) -> None:
        with draft.together():
            run.write(rows)

    return write_rows


def header_bytes(shape: tuple[int, ...], dtype: Any) -> bytes:
    """For an array that is stored by rows."""
    header = io.BytesIO()
    description = {"descr": npy_format.dtype_to_descr(dtype), "fortran_order": False, "shape": shape}
    npy_format.write_array_header_1_0(header, description)
    return header.getvalue()


def write(graph: Outgoing, draft: Draft) -> None:
    """The matrix is made and written a few rows at a time, so that no rank holds its whole block."""
    blocks = graph.blocks
    arcs, offsets = graph.arcs()
    dtype = _entry_type(graph, arcs)
    no_edge = False if dtype is bool else infinity(dtype)
    write_rows = row_writer(draft, blocks, graph.order, dtype)
    rows_per_write = _ENTRIES_PER_WRITE // (graph.order + 1) + 1
    for step in blocks.steps(rows_per_write):
        rows = np.full((step.stop - step.start, graph.order), no_edge)
        rows[np.arange(len(rows)), blocks.mine()[step]] = 0  # the diagonal, unless a self loop takes its place
        batch = arcs.select(slice(offsets[step.start], offsets[step.stop]))
        first_row = blocks.start + step.start
        rows[batch.sources - first_row, batch.targets] = True if batch.weights is None else batch.weights
        write_rows(rows)


def _entry_type(graph: Outgoing, arcs: Edges) -> type:
    """Booleans if unweighted; else float64 with inf, or int64 with its largest value where floats would round."""
    if arcs.weights is None:
        return bool
    floats_would_round = graph.team.any(not arcs.weights_fit_float64())
    return np.int64 if floats_would_round else np.float64
