"""The steps of blocked Floyd, some of which squaring uses too.

For pivot block k, the *cross* is tile row k and tile column k. Its two arms are the *panels*, and they meet in the
*pivot tile*. Any other tile (I, J) is lowered by the min-plus product of the panels' tiles (I, k) and (k, J).

A step that communicates takes other work to do `meanwhile`, which it advances for as long as it has to wait.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.graph.tiles import Tiles
from mpigraph.kernels.minplus import close_tile, mark_reachable, multiply_row, pack

Work = Iterator[None]  # a computation that does nothing until it is iterated, and then a little at each step

_STEP_BYTES = 1 << 26  # of vector operands in a step of Work: about a millisecond between chances for MPI to move data


class Panels(NamedTuple):
    """The parts of tile column k and tile row k that line up with this rank's tiles."""

    left: Array  # the column's tiles: the left factors
    strips: Array  # the row's tiles, packed: the right factors


def run_to_completion(work: Work) -> None:
    """Take all the steps that are left."""
    for _ in work:
        pass


def close_cross(matrix: Tiles, k: int, *, symmetric: bool, meanwhile: Work | None = None) -> None:
    """Solve the pivot tile, broadcast it along its grid row and column, and extend both panels through it."""
    grid = matrix.grid
    tiles = matrix.local
    row_owner, local_row = matrix.rows.place(k)
    column_owner, local_column = matrix.columns.place(k)
    holds_row = grid.row_index == row_owner
    holds_column = grid.column_index == column_owner
    if symmetric:
        # Only the upper half is up to date, so the cross's tiles below the diagonal come from their mirror images.
        others = np.delete(np.arange(matrix.count), k)
        matrix.mirror(np.minimum(others, k), np.maximum(others, k), meanwhile)

    if holds_row and holds_column:
        pivot = tiles[local_row, local_column]
        matrix.rounding(close_tile)(pivot)
    else:
        pivot = np.empty((matrix.side, matrix.side), tiles.dtype)

    broadcasts = []
    if holds_row:
        broadcasts.append(grid.row.start_broadcast(pivot, column_owner))
    if holds_column:
        broadcasts.append(grid.column.start_broadcast(pivot, row_owner))
    for broadcast in broadcasts:
        broadcast.wait(meanwhile)

    if holds_row:
        _extend_row_panel(matrix, k, pivot)
    if holds_column:
        _extend_column_panel(matrix, k, pivot)


def _extend_row_panel(matrix: Tiles, k: int, pivot: Array) -> None:
    """tile = min(tile, pivot ⊗ tile), for this rank's other tiles in row k."""
    _, local_row = matrix.rows.place(k)
    panel = matrix.local[local_row]
    wanted = (matrix.my_columns != k) & _has_reachable_entry(matrix, panel)
    matrix.rounding(multiply_row)(panel, pivot, pack(panel), wanted)


def _extend_column_panel(matrix: Tiles, k: int, pivot: Array) -> None:
    """tile = min(tile, tile ⊗ pivot), for this rank's other tiles in column k."""
    _, local_column = matrix.columns.place(k)
    multiply = matrix.rounding(multiply_row)
    packed_pivot = pack(pivot[np.newaxis])
    for local_row in np.flatnonzero(matrix.my_rows != k).tolist():
        row_of_one = matrix.local[local_row, local_column : local_column + 1]
        left = row_of_one[0].copy()  # a factor must not change while it is read
        multiply(row_of_one, left, packed_pivot, _has_reachable_entry(matrix, row_of_one))


def broadcast_panels(matrix: Tiles, k: int, meanwhile: Work | None = None) -> Panels:
    """Send tile column k along the grid's rows, and tile row k along its columns."""
    grid = matrix.grid
    tiles = matrix.local
    row_count, column_count, side, _ = tiles.shape
    row_owner, local_row = matrix.rows.place(k)
    column_owner, local_column = matrix.columns.place(k)
    if grid.column_index == column_owner:
        left = tiles[:, local_column].copy()
    else:
        left = np.empty((row_count, side, side), tiles.dtype)
    if grid.row_index == row_owner:
        right = tiles[local_row]
    else:
        right = np.empty((column_count, side, side), tiles.dtype)
    along_row = grid.row.start_broadcast(left, column_owner)
    along_column = grid.column.start_broadcast(right, row_owner)
    along_row.wait(meanwhile)
    along_column.wait(meanwhile)
    return Panels(left, pack(right))  # each rank packs for its own CPU's vectors


def tiles_in_cross(matrix: Tiles, k: int) -> Array:
    """A mask of this rank's tiles in cross k."""
    return (matrix.my_rows == k)[:, np.newaxis] | (matrix.my_columns == k)


def tiles_to_maintain(matrix: Tiles, *, symmetric: bool) -> Array:
    """A mask of this rank's tiles that are worth updating: of a symmetric matrix, only the upper half."""
    if symmetric:
        return matrix.my_rows[:, np.newaxis] <= matrix.my_columns
    return np.ones(matrix.local.shape[:2], bool)


def fill_lower_half(matrix: Tiles) -> None:
    """Complete a symmetric matrix from its upper half, one tile column at a time."""
    for k in range(1, matrix.count):
        matrix.mirror(np.arange(k), np.full(k, k))


def relaxation(matrix: Tiles, panels: Panels, chosen: Array) -> Work:
    """The work of lowering the chosen tiles by the paths through the panels.

    A product is skipped if either factor is wholly unreachable.
    """
    side = matrix.side
    rights = panels.strips.reshape(len(panels.strips), side, side)  # each tile's entries, in packed order
    useful_rows = _has_reachable_entry(matrix, panels.left)
    useful_columns = _has_reachable_entry(matrix, rights)
    wanted = chosen & useful_rows[:, np.newaxis] & useful_columns

    multiply = matrix.rounding(multiply_row)
    product_bytes = matrix.local.itemsize * side**3
    tiles_a_step = max(_STEP_BYTES // product_bytes, 1)
    for row in np.flatnonzero(wanted.any(axis=1)).tolist():
        first_wanted = int(np.argmax(wanted[row]))
        for start in range(first_wanted, wanted.shape[1], tiles_a_step):
            part = slice(start, start + tiles_a_step)
            multiply(matrix.local[row, part], panels.left[row], panels.strips[part], wanted[row, part])
            yield


def _has_reachable_entry(matrix: Tiles, tiles: Array) -> Array:
    """A mask over a row of tiles."""
    reachable = np.empty(len(tiles), bool)
    mark_reachable(tiles, matrix.unreachable, reachable)
    return reachable
