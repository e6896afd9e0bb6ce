"""NumPy's `.npy`: a square matrix in any order, byte order or real type. Each rank reads its own rows."""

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
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.outgoing import Abilities, Outgoing
from mpigraph.formats.source import Source
from mpigraph.graph.assemble import graph_from_rows
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import flipped, require_matrix_memory, row_steps
from mpigraph.graph.names import CountedNames
from mpigraph.interop.columns import require_square
from mpigraph.parallel.files import Draft
from mpigraph.parallel.partition import Blocks


def read(source: Source, options: ReadOptions) -> Graph:
    team = source.team
    with ExitStack() as cleanup:
        with source.reading():
            path = cleanup.enter_context(source.plain_file())
            file = cleanup.enter_context(path.open("rb"))
            shape, by_columns, dtype = read_header(file, source.name)
            require_square(shape, dtype, source.name)
            order, start = shape[0], file.tell()
            if (missing := start + order * order * dtype.itemsize - path.stat().st_size) > 0:
                raise InputError(
                    f"{source.name} is {missing:,} bytes short of a {order} × {order} matrix. Save it again"
                )
        names = CountedNames(team, order)
        blocks = names.blocks
        require_matrix_memory(blocks, max(dtype.itemsize, 4) * (3 if by_columns else 1))
        with source.reading():
            rows = np.empty((blocks.count, order), dtype)
            file.seek(start + blocks.start * order * dtype.itemsize)
            for step in row_steps(rows):
                file.readinto(rows[step].reshape(-1).view(np.uint8).data)
    if not dtype.isnative:
        rows = rows.byteswap(inplace=True).view(dtype.newbyteorder("="))
    if by_columns:
        rows = flipped(blocks, rows if rows.itemsize <= 8 else rows.astype(np.float64))
    return graph_from_rows(names, rows, options.rules, origin=source.name)


def read_header(file: IO[bytes], origin: str) -> tuple[tuple[int, ...], bool, Any]:
    """The shape, whether it is stored by columns, and the type. Nothing is unpickled."""
    try:
        with warnings.catch_warnings(action="ignore"):
            version = npy_format.read_magic(file)
            reader = npy_format.read_array_header_1_0 if version[0] == 1 else npy_format.read_array_header_2_0
            return reader(file)
    except (ValueError, SyntaxError, TypeError, TokenError, RecursionError, OverflowError) as error:
        raise InputError(f"{origin} has no sound .npy header ({str(error)[:80]}). Save it again with np.save") from None


def row_writer(draft: Draft, blocks: Blocks, width: int, dtype: Any) -> Callable[[Array], None]:
    """Start a matrix file. Returns a collective function that stores the next rows of this rank's block."""
    header, dtype = io.BytesIO(), np.dtype(dtype)
    description = {"descr": npy_format.dtype_to_descr(dtype), "fortran_order": False, "shape": (blocks.total, width)}
    npy_format.write_array_header_1_0(header, description)
    opening = header.getvalue() if draft.team.is_root else b""
    run = draft.begin_runs(len(opening) + blocks.count * width * dtype.itemsize)
    with draft.together():
        if draft.team.is_root:
            draft.require_space(blocks.total * width * dtype.itemsize)
        run.write(opening)

    def write(rows: Array) -> None:
        with draft.together():
            run.write(rows)

    return write


def abilities(suffix: str) -> Abilities:
    return Abilities(first_name=0, undirected=False, matrix=True)


def write(graph: Outgoing, draft: Draft) -> None:
    """Booleans if unweighted; else float64 with inf, or int64 with its largest value where floats would round."""
    blocks, (arcs, offsets) = graph.blocks, graph.arcs()
    dtype = bool if arcs.weights is None else np.int64 if graph.team.any(not arcs.fit_floats()) else np.float64
    store = row_writer(draft, blocks, graph.order, dtype)
    for step in blocks.steps((1 << 20) // (graph.order + 1) + 1):
        rows = np.full((step.stop - step.start, graph.order), False if dtype is bool else infinity(dtype))
        rows[np.arange(len(rows)), blocks.mine()[step]] = 0
        part = arcs.select(slice(offsets[step.start], offsets[step.stop]))
        rows[part.sources - (blocks.start + step.start), part.targets] = True if part.weights is None else part.weights
        store(rows)
