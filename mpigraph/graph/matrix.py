"""Matrices in 1-D blocks of rows or columns, where `infinity` of the type means no edge."""

import numpy as np

from mpigraph.arrays import Array, index_type, infinity, starts_of
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.memory import require_memory
from mpigraph.parallel.partition import Blocks

_STEP_BYTES = 1 << 22


def is_dense(order: int, arcs: int) -> bool:
    """Whether scanning a matrix's whole rows beats making lists of them."""
    return 8 * arcs > order**2


def row_steps(rows: Array) -> list[slice]:
    """Runs of rows small enough that temporaries for one cost little."""
    step = max(_STEP_BYTES // max(rows.shape[1] * 8, 1), 1)
    return [slice(start, min(start + step, len(rows))) for start in range(0, len(rows), step)]


def require_matrix_memory(blocks: Blocks, itemsize: int) -> None:
    order = blocks.total
    require_memory(blocks.team, order * order * itemsize, f"a {order:,} × {order:,} matrix", "use an edge list")


def columns_of(blocks: Blocks, rows: Array) -> Array:
    """From this rank's rows to its columns: an n × count array. One partner at a time, to need little memory."""
    team, bounds = blocks.team, blocks.bounds
    if team.size == 1:
        return rows
    columns = np.empty((blocks.total, blocks.count), rows.dtype)
    for turn in range(team.size):
        to, source = (team.rank + turn) % team.size, (team.rank - turn) % team.size
        leaving = np.ascontiguousarray(rows[:, bounds[to] : bounds[to + 1]])
        team.transfer({to: leaving}, {source: columns[bounds[source] : bounds[source + 1]]})
    return columns


def flipped(blocks: Blocks, rows: Array) -> Array:
    """This rank's rows of the transpose."""
    return transposed(columns_of(blocks, rows))


def transposed(matrix: Array, out: Array | None = None) -> Array:
    result = np.empty(matrix.shape[::-1], matrix.dtype) if out is None else out
    bits = f"u{matrix.itemsize}"
    _transpose(np.ascontiguousarray(matrix).view(bits), result.view(bits))
    return result


def adjacency_of(blocks: Blocks, rows: Array, *, weighted: bool) -> Adjacency:
    """The same rows as lists. Every vertex gets a slot."""
    none, index = infinity(rows.dtype), index_type(blocks.total)
    degrees = np.zeros(len(rows), np.int64)
    for step in row_steps(rows):
        degrees[step] = np.count_nonzero(rows[step] != none, axis=1)
    offsets = starts_of(degrees)
    neighbours, weights = np.empty(offsets[-1], index), np.empty(offsets[-1], rows.dtype)
    _list_edges(rows, none, neighbours, weights)
    lists = Lists(offsets, neighbours, blocks.start)
    return Adjacency(blocks, lists, weights if weighted else None, np.arange(blocks.total, dtype=index))


@kernel
def _list_edges(rows: Array, none: float, neighbours: Array, weights: Array) -> None:
    arc = 0
    for row in range(rows.shape[0]):
        for column in range(rows.shape[1]):
            if rows[row, column] != none:
                neighbours[arc], weights[arc] = column, rows[row, column]
                arc += 1


@kernel
def _transpose(matrix: Array, result: Array) -> None:
    height, width = matrix.shape
    for top in range(0, height, 32):  # a band whose cache lines stay loaded while it is read column by column
        for column in range(width):
            target, band = result[column, top:], matrix[top : top + 32]
            for row in range(len(band)):
                target[row] = band[row, column]
