"""Matrices in 1-D blocks of rows or columns, where `infinity` of the type means no edge."""

import numpy as np

from mpigraph.arrays import Array, index_type, infinity, starts_of
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.memory import require_memory
from mpigraph.parallel.partition import Blocks

_STEP_BYTES = 1 << 22  # of a run of rows, at 8 bytes an entry
_BAND_ROWS = 32  # see `_transpose`


def is_dense(order: int, arcs: int) -> bool:
    """Whether scanning a matrix's whole rows beats making lists of them: by rule of thumb, if it is an eighth full."""
    return 8 * arcs > order**2


def row_steps(rows: Array) -> list[slice]:
    """Runs of rows small enough that temporaries for one cost little."""
    row_bytes = max(rows.shape[1] * 8, 1)
    step = max(_STEP_BYTES // row_bytes, 1)
    return [slice(start, min(start + step, len(rows))) for start in range(0, len(rows), step)]


def require_matrix_memory(blocks: Blocks, itemsize: int, *, width: int | None = None) -> None:
    """Refuse a matrix that will not fit. `itemsize` is the bytes for each entry, over all copies that are needed.

    It is square, unless a `width` is given.
    """
    height = blocks.total
    width = height if width is None else width
    require_memory(blocks.team, height * width * itemsize, f"a {height:,} × {width:,} matrix", "use an edge list")


def columns_of(blocks: Blocks, rows: Array) -> Array:
    """From this rank's rows to its columns: an n × count array. One partner at a time, to need little memory."""
    team = blocks.team
    bounds = blocks.bounds
    if team.size == 1:
        return rows
    columns = np.empty((blocks.total, blocks.count), rows.dtype)
    for turn in range(team.size):
        receiver = (team.rank + turn) % team.size
        sender = (team.rank - turn) % team.size
        leaving = np.ascontiguousarray(rows[:, bounds[receiver] : bounds[receiver + 1]])
        arriving = columns[bounds[sender] : bounds[sender + 1]]
        team.transfer({receiver: leaving}, {sender: arriving})
    return columns


def flipped(blocks: Blocks, rows: Array) -> Array:
    """This rank's rows of the transpose."""
    return transposed(columns_of(blocks, rows))


def transposed(matrix: Array, out: Array | None = None) -> Array:
    """A transposed copy of a local array."""
    result = np.empty(matrix.shape[::-1], matrix.dtype) if out is None else out
    bits = f"u{matrix.itemsize}"  # moving entries needs only their size, so one compiled loop serves several types
    _transpose(np.ascontiguousarray(matrix).view(bits), result.view(bits))
    return result


def adjacency_of(blocks: Blocks, rows: Array, *, weighted: bool) -> Adjacency:
    """The same rows as lists. Every vertex gets a slot."""
    no_edge = infinity(rows.dtype)
    index = index_type(blocks.total)
    degrees = np.zeros(len(rows), np.int64)
    for step in row_steps(rows):
        degrees[step] = np.count_nonzero(rows[step] != no_edge, axis=1)
    offsets = starts_of(degrees)
    neighbours = np.empty(offsets[-1], index)
    weights = np.empty(offsets[-1], rows.dtype)
    _list_edges(rows, no_edge, neighbours, weights)
    lists = Lists(offsets, neighbours, blocks.start)
    return Adjacency(blocks, lists, weights if weighted else None, np.arange(blocks.total, dtype=index))


@kernel
def _list_edges(rows: Array, no_edge: float, neighbours: Array, weights: Array) -> None:
    arc = 0
    for row in range(rows.shape[0]):
        for column in range(rows.shape[1]):
            weight = rows[row, column]
            if weight != no_edge:
                neighbours[arc] = column
                weights[arc] = weight
                arc += 1


@kernel
def _transpose(matrix: Array, result: Array) -> None:
    """Goes through the matrix in bands of rows, whose cache lines stay loaded while they are read column by column."""
    height, width = matrix.shape
    for top in range(0, height, _BAND_ROWS):
        for column in range(width):
            target = result[column, top:]
            band = matrix[top : top + _BAND_ROWS]
            for row in range(len(band)):
                target[row] = band[row, column]
