"""A square matrix in 2-D block-cyclic layout, and moving rows in and out of it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from mpigraph.arrays import Array, starts_of
from mpigraph.graph.matrix import transposed
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.minplus import aligned_empty, unreachable_in
from mpigraph.kernels.rounding import Rounding
from mpigraph.parallel.partition import Cyclic, Grid
from mpigraph.parallel.ways import by_rank


def tile_side(order: int) -> int:
    """Depends on the matrix alone: it fixes the order of float additions, which must not vary with the rank count.

    The thresholds are rules of thumb. A side must be a multiple of 4, the height of the min-plus kernel's patch.
    """
    if order <= 48:
        return 4
    if order <= 1024:
        return 64
    return 128


class _Holder(NamedTuple):
    """A rank that holds pieces of some rows that this rank is putting or getting. A piece is one row of one tile."""

    rank: int
    rows: Array  # which of those rows, by their index among them
    tile_columns: Array  # which pieces of each


class Tiles:
    """Tile (I, J) lives on rank (I mod r, J mod c) of the grid. Padding is unreachable. Moving entries is collective.

    `local[i, j]` is the tile (my_rows[i], my_columns[j]), as a side × side array.
    """

    def __init__(self, grid: Grid, order: int, dtype: DTypeLike, rounding: Rounding) -> None:
        self.grid = grid
        self.order = order
        self.rounding = rounding  # of its sums
        self.unreachable = unreachable_in(dtype)
        self.side = tile_side(order)
        self.rows = Cyclic(order, self.side, grid.height)
        self.columns = Cyclic(order, self.side, grid.width)
        self.count = self.rows.tiles  # tiles along each side
        self.my_rows = self.rows.tiles_of(grid.row_index)
        self.my_columns = self.columns.tiles_of(grid.column_index)
        self.local = aligned_empty((len(self.my_rows), len(self.my_columns), self.side, self.side), dtype)
        # `put_rows` pads the end of each row, but nothing else would fill the padding below the last row.
        holds_last_tile_row = self.count - 1 in self.my_rows
        if holds_last_tile_row:
            self.local[-1] = self.unreachable

    def copy(self) -> "Tiles":
        twin = Tiles(self.grid, self.order, self.local.dtype, self.rounding)
        twin.local[:] = self.local
        return twin

    def put_rows(self, positions: Array, rows: Array) -> None:
        """Store each rank's own choice of whole rows."""
        sends = {}
        for holder in self._holders(positions):
            sends[holder.rank] = np.empty(self._shape_of_pieces(holder.rows, holder.tile_columns), rows.dtype)
            _cut(rows, holder.rows, holder.tile_columns, self.unreachable, sends[holder.rank])
        chosen_by = self._local_rows_chosen(positions)
        shapes = {rank: self._shape_of_pieces(local_rows, self.my_columns) for rank, local_rows in chosen_by.items()}
        arrived = self._exchange(sends, shapes)
        for rank, local_rows in chosen_by.items():
            tile_rows, rows_in_tile = np.divmod(local_rows, self.side)
            self.local[tile_rows, :, rows_in_tile] = arrived[rank]

    def get_rows(self, positions: Array) -> Array:
        """Fetch each rank's own choice of whole rows."""
        sends = {}
        for rank, local_rows in self._local_rows_chosen(positions).items():
            tile_rows, rows_in_tile = np.divmod(local_rows, self.side)
            sends[rank] = np.ascontiguousarray(self.local[tile_rows, :, rows_in_tile])
        holders = self._holders(positions)
        shapes = {holder.rank: self._shape_of_pieces(holder.rows, holder.tile_columns) for holder in holders}
        arrived = self._exchange(sends, shapes)
        rows = np.empty((len(positions), self.order), self.local.dtype)
        for holder in holders:
            _join(arrived[holder.rank], holder.rows, holder.tile_columns, rows)
        return rows

    def mirror(self, tile_rows: Array, tile_columns: Array, meanwhile: Iterator[object] | None = None) -> None:
        """For each given tile (I, J), overwrite tile (J, I) with its transpose. All ranks give the same tiles.

        Steps of the work `meanwhile` are taken while the tiles travel.
        """
        team = self.grid.team
        senders = self._owners(tile_rows, tile_columns)
        receivers = self._owners(tile_columns, tile_rows)
        is_leaving = senders == team.rank
        is_arriving = receivers == team.rank

        sends = {}
        for rank in np.unique(receivers[is_leaving]).tolist():
            chosen = is_leaving & (receivers == rank)
            sends[rank] = self.local[self._local_places(tile_rows[chosen], tile_columns[chosen])]
        receives = {}
        places = {}
        for rank in np.unique(senders[is_arriving]).tolist():
            chosen = is_arriving & (senders == rank)
            places[rank] = self._local_places(tile_columns[chosen], tile_rows[chosen])
            receives[rank] = np.empty((np.count_nonzero(chosen), self.side, self.side), self.local.dtype)

        team.start_transfer(sends, receives).wait(meanwhile)
        for rank, arrived in receives.items():
            local_rows, local_columns = places[rank]
            for i, j, tile in zip(local_rows, local_columns, arrived, strict=True):
                transposed(tile, out=self.local[i, j])

    def _owners(self, tile_rows: Array, tile_columns: Array) -> Array:
        """The ranks that hold these tiles."""
        grid_rows = tile_rows % self.grid.height
        grid_columns = tile_columns % self.grid.width
        return grid_rows * self.grid.width + grid_columns

    def _local_places(self, tile_rows: Array, tile_columns: Array) -> tuple[Array, Array]:
        """Where these tiles stand in their owner's `local`."""
        return tile_rows // self.grid.height, tile_columns // self.grid.width

    def _shape_of_pieces(self, rows: Array, tile_columns: Array) -> tuple[int, int, int]:
        return len(rows), len(tile_columns), self.side

    def _exchange(self, sends: dict[int, Array], shapes: dict[int, tuple[int, int, int]]) -> dict[int, Array]:
        """Returns the pieces from each rank in `shapes`. Those from this rank to itself are not copied."""
        team = self.grid.team
        arrived = {rank: np.empty(shape, self.local.dtype) for rank, shape in shapes.items() if rank != team.rank}
        team.transfer(sends, arrived)
        if team.rank in shapes:
            arrived[team.rank] = sends[team.rank]
        return arrived

    def _holders(self, positions: Array) -> list[_Holder]:
        """The ranks that hold the rows at these positions. Each row is spread over one whole row of the grid."""
        width = self.grid.width
        grid_rows, _ = self.rows.locate(positions)
        holders = []
        for i in np.unique(grid_rows).tolist():
            rows = np.flatnonzero(grid_rows == i)
            for j in range(width):
                holders.append(_Holder(i * width + j, rows, self.columns.tiles_of(j)))
        return holders

    def _local_rows_chosen(self, positions: Array) -> dict[int, Array]:
        """All ranks give their positions. Returns, for each that has chosen rows held here, their local indices."""
        team = self.grid.team
        counts = team.counts(len(positions))
        grid_rows, local_rows = self.rows.locate(team.concatenate(positions, counts))
        is_here = grid_rows == self.grid.row_index
        here_before = starts_of(is_here)  # for each position: how many of those before it are held here
        return by_rank(local_rows[is_here], here_before[starts_of(counts)])


@kernel
def _cut(rows: Array, chosen: Array, tile_columns: Array, unreachable: float, pieces: Array) -> None:
    """Copy the parts of the chosen rows that lie in these tile columns into `pieces`, and pad the last."""
    side = pieces.shape[2]
    for i in range(len(chosen)):
        for j in range(len(tile_columns)):
            start = tile_columns[j] * side
            source = rows[chosen[i], start : start + side]
            piece = pieces[i, j]
            for column in range(len(source)):
                piece[column] = source[column]
            piece[len(source) :] = unreachable


@kernel
def _join(pieces: Array, chosen: Array, tile_columns: Array, rows: Array) -> None:
    """The reverse of `_cut`."""
    side = pieces.shape[2]
    for i in range(len(chosen)):
        for j in range(len(tile_columns)):
            start = tile_columns[j] * side
            target = rows[chosen[i], start : start + side]
            piece = pieces[i, j]
            for column in range(len(target)):
                target[column] = piece[column]
