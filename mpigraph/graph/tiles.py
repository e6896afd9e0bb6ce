"""A square matrix in 2-D block-cyclic layout, and moving rows in and out of it."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import DTypeLike

from mpigraph.arrays import Array, starts_of
from mpigraph.graph.matrix import transposed
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.minplus import aligned_empty, unreachable
from mpigraph.kernels.rounding import Rounding
from mpigraph.parallel.partition import Cyclic, Grid
from mpigraph.parallel.route import by_rank


def tile_side(order: int) -> int:
    """Depends on the matrix alone: it fixes the order of float additions, which must not vary with the rank count."""
    return 4 if order <= 48 else 64 if order <= 1024 else 128


class Tiles:
    """Tile (I, J) lives on rank (I mod r, J mod c) of the grid. Padding is unreachable."""

    def __init__(self, grid: Grid, order: int, dtype: DTypeLike, rounding: Rounding) -> None:
        self.rounding = rounding  # of its sums
        self.grid, self.order, self.side = grid, order, tile_side(order)
        self.rows, self.columns = Cyclic(order, self.side, grid.height), Cyclic(order, self.side, grid.width)
        self.count = self.rows.tiles  # along each side
        self.my_rows, self.my_columns = self.rows.tiles_of(grid.i), self.columns.tiles_of(grid.j)
        self.local = aligned_empty((len(self.my_rows), len(self.my_columns), self.side, self.side), dtype)
        self.none = unreachable(dtype)
        if self.count and self.rows.place(self.count - 1)[0] == grid.i:
            self.local[-1] = self.none

    def copy(self) -> "Tiles":
        twin = Tiles(self.grid, self.order, self.local.dtype, self.rounding)
        twin.local[:] = self.local
        return twin

    def put_rows(self, positions: Array, rows: Array) -> None:
        """Store each rank's own choice of whole rows."""
        sends = {}
        for rank, chosen, tiles in self._holders(positions):
            sends[rank] = np.empty((len(chosen), len(tiles), self.side), rows.dtype)
            _cut(rows, chosen, tiles, self.none, sends[rank])
        runs = by_rank(*self._held(positions)).items()
        arrived = self._exchange(sends, {rank: (len(run), len(self.my_columns), self.side) for rank, run in runs})
        for rank, run in runs:
            self.local[run // self.side, :, run % self.side] = arrived[rank]

    def get_rows(self, positions: Array) -> Array:
        """Fetch each rank's own choice of whole rows."""
        runs = by_rank(*self._held(positions)).items()
        sends = {rank: np.ascontiguousarray(self.local[run // self.side, :, run % self.side]) for rank, run in runs}
        holders = self._holders(positions)
        shapes = {rank: (len(chosen), len(tiles), self.side) for rank, chosen, tiles in holders}
        arrived, rows = self._exchange(sends, shapes), np.empty((len(positions), self.order), self.local.dtype)
        for rank, chosen, tiles in holders:
            _join(arrived[rank], chosen, tiles, rows)
        return rows

    def mirror(self, lower: Array, upper: Array, meanwhile: Iterator[object] | None = None) -> None:
        """Overwrite each tile (upper[t], lower[t]) with the transpose of tile (lower[t], upper[t])."""
        team, (height, width) = self.grid.team, (self.grid.height, self.grid.width)
        senders, receivers = lower % height * width + upper % width, upper % height * width + lower % width
        sends, receives, places = {}, {}, {}
        for rank in np.unique(receivers[senders == team.rank]).tolist():
            chosen = (senders == team.rank) & (receivers == rank)
            sends[rank] = self.local[lower[chosen] // height, upper[chosen] // width]
        for rank in np.unique(senders[receivers == team.rank]).tolist():
            chosen = (receivers == team.rank) & (senders == rank)
            places[rank] = zip(upper[chosen] // height, lower[chosen] // width, strict=True)
            receives[rank] = np.empty((np.count_nonzero(chosen), self.side, self.side), self.local.dtype)
        team.start_transfer(sends, receives).wait(meanwhile)
        for rank, arrived in receives.items():
            for place, tile in zip(places[rank], arrived, strict=True):
                transposed(tile, out=self.local[place])

    def _exchange(self, sends: dict[int, Array], shapes: dict[int, tuple[int, int, int]]) -> dict[int, Array]:
        team = self.grid.team
        arrived = {rank: np.empty(shape, self.local.dtype) for rank, shape in shapes.items() if rank != team.rank}
        team.transfer(sends, arrived)
        return arrived | {rank: sends[rank] for rank in shapes if rank == team.rank}

    def _holders(self, positions: Array) -> list[tuple[int, Array, Array]]:
        """For each rank that holds part of these rows: which of them, and which tiles of each."""
        owners, width = self.rows.locate(positions)[0], self.grid.width
        chosen = {i: np.flatnonzero(owners == i) for i in np.unique(owners).tolist()}
        return [(i * width + j, rows, self.columns.tiles_of(j)) for i, rows in chosen.items() for j in range(width)]

    def _held(self, positions: Array) -> tuple[Array, Array]:
        """The local rows here that any rank has chosen, and where each rank's run of them begins."""
        counts = self.grid.team.counts(len(positions))
        owners, local = self.rows.locate(self.grid.team.concatenate(positions, counts))
        here = owners == self.grid.i
        return local[here], starts_of(here)[starts_of(counts)]


@kernel
def _cut(rows: Array, chosen: Array, tiles: Array, none: float, pieces: Array) -> None:
    side = pieces.shape[2]
    for i in range(len(chosen)):
        for j in range(len(tiles)):
            source, piece = rows[chosen[i], tiles[j] * side : (tiles[j] + 1) * side], pieces[i, j]
            for column in range(len(source)):
                piece[column] = source[column]
            piece[len(source) :] = none


@kernel
def _join(pieces: Array, chosen: Array, tiles: Array, rows: Array) -> None:
    side = pieces.shape[2]
    for i in range(len(chosen)):
        for j in range(len(tiles)):
            target, piece = rows[chosen[i], tiles[j] * side : (tiles[j] + 1) * side], pieces[i, j]
            for column in range(len(target)):
                target[column] = piece[column]
