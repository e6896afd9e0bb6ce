"""The steps of blocked Floyd. For pivot block k, the *cross* is tile row k and tile column k; its arms are panels."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.graph.tiles import Tiles
from mpigraph.kernels.minplus import close_tile, mark_reachable, multiply_row, pack

Work = Iterator[None]  # each step of it computes a little

_SLICE_BYTES = 1 << 26  # of vector operands: about a millisecond between chances for MPI to move data


class Panels(NamedTuple):
    """The parts of tile column k and tile row k that line up with this rank's tiles."""

    left: Array
    strips: Array  # the row's tiles, packed


def finish(work: Work) -> None:
    deque(work, maxlen=0)


def close_cross(matrix: Tiles, k: int, *, symmetric: bool, meanwhile: Work | None = None) -> None:
    """Solve the pivot tile, broadcast it along its grid row and column, and extend both panels through it."""
    grid, tiles = matrix.grid, matrix.local
    (row_owner, i), (column_owner, j) = matrix.rows.place(k), matrix.columns.place(k)
    in_row, in_column = grid.i == row_owner, grid.j == column_owner
    if symmetric:
        others = np.delete(np.arange(matrix.count), k)
        matrix.mirror(np.minimum(others, k), np.maximum(others, k), meanwhile)
    pivot = tiles[i, j] if in_row and in_column else np.empty(tiles.shape[2:], tiles.dtype)
    if in_row and in_column:
        matrix.rounding(close_tile)(pivot)
    travelling = [grid.row.start_broadcast(pivot, column_owner)] if in_row else []
    travelling += [grid.column.start_broadcast(pivot, row_owner)] if in_column else []
    for message in travelling:
        message.wait(meanwhile)
    multiply = matrix.rounding(multiply_row)
    if in_row:
        multiply(tiles[i], pivot, pack(tiles[i]), (matrix.my_columns != k) & _reachable(matrix, tiles[i]))
    if in_column:
        strips = pack(pivot[None])
        for row in np.flatnonzero(matrix.my_rows != k).tolist():
            tile = tiles[row, j : j + 1]
            multiply(tile, tile[0].copy(), strips, _reachable(matrix, tile))


def broadcast_panels(matrix: Tiles, k: int, meanwhile: Work | None = None) -> Panels:
    """Send tile column k along the grid's rows, and tile row k along its columns."""
    grid, tiles = matrix.grid, matrix.local
    (row_owner, i), (column_owner, j) = matrix.rows.place(k), matrix.columns.place(k)
    left = tiles[:, j].copy() if grid.j == column_owner else np.empty((len(tiles), *tiles.shape[2:]), tiles.dtype)
    right = tiles[i] if grid.i == row_owner else np.empty(tiles.shape[1:], tiles.dtype)
    for message in (grid.row.start_broadcast(left, column_owner), grid.column.start_broadcast(right, row_owner)):
        message.wait(meanwhile)
    return Panels(left, pack(right))  # each rank packs for its own CPU's vectors


def crossing(matrix: Tiles, k: int) -> Array:
    """A mask of this rank's tiles in cross k."""
    return (matrix.my_rows == k)[:, None] | (matrix.my_columns == k)


def maintained(matrix: Tiles, *, symmetric: bool) -> Array:
    """A mask of the tiles worth updating: of a symmetric matrix, only the upper half."""
    return (matrix.my_rows[:, None] <= matrix.my_columns) | (not symmetric)


def fill_lower_half(matrix: Tiles) -> None:
    for k in range(1, matrix.count):
        matrix.mirror(np.arange(k), np.full(k, k))


def relax(matrix: Tiles, panels: Panels, chosen: Array) -> Work:
    """Lower the chosen tiles by the paths through the panels, skipping products with an unreachable factor."""
    rights = panels.strips.reshape(len(panels.strips), matrix.side, matrix.side)
    chosen = chosen & _reachable(matrix, panels.left)[:, None] & _reachable(matrix, rights)
    multiply = matrix.rounding(multiply_row)
    run = max(_SLICE_BYTES // (matrix.local.itemsize * matrix.side**3), 1)
    for row in np.flatnonzero(chosen.any(axis=1)).tolist():
        for start in range(int(np.argmax(chosen[row])), chosen.shape[1], run):
            part = slice(start, start + run)
            multiply(matrix.local[row, part], panels.left[row], panels.strips[part], chosen[row, part])
            yield


def _reachable(matrix: Tiles, tiles: Array) -> Array:
    reachable = np.empty(len(tiles), bool)
    mark_reachable(tiles, matrix.unreachable, reachable)
    return reachable
