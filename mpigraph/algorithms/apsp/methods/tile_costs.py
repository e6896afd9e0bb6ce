"""The cost of passing panels over a matrix of tiles, which is what Floyd and squaring both do.

A *product* passes every pair of panels over the matrix once. Floyd makes one product, and also has pivot tiles to send.
"""

import math
from dataclasses import dataclass

from mpigraph.algorithms.apsp.problem import rows_in_batch
from mpigraph.algorithms.common.costs import Cost, Shape, as_float64_updates
from mpigraph.graph.tiles import tile_side
from mpigraph.parallel.grid_shapes import grid_shape

# Rules of thumb. Time is counted in irregular steps, as in `Cost.steps`.
_UPDATE_OVERHEAD = 1.05  # over the bare min-plus kernel
_STEPS_A_PANEL = 6e4  # Python's time around a pair of panels
_STEPS_A_TILE_ROW = 2e3  # and around each row of tiles that they pass over
_STEPS_AN_ENTRY = 0.4  # to set up the matrix
_PANELS_HELD = 4  # copies of each panel, in flight or packed

_ROUNDS_A_BATCH = 3  # to move rows in or out: their counts, their positions, and the rows themselves
_POSITION_BYTES = 8


@dataclass(frozen=True)
class _Job:
    """A matrix on a grid of ranks, and what is done to it."""

    height: int  # of the grid, in ranks
    width: int
    count: int  # tiles along each side of the matrix
    products: int
    pivots: bool  # pivot tiles are solved and broadcast
    halved: bool  # only the upper half is updated, and mirrored where the lower is needed

    @property
    def foreign(self) -> float:
        """The share of evenly spread data that lies on other ranks."""
        return 1 - 1 / (self.height * self.width)

    def tiles_at(self, i: int, j: int) -> tuple[int, int]:
        """How many rows and columns of tiles the rank in grid row i and column j holds. None has more than (0, 0)."""
        return len(range(i, self.count, self.height)), len(range(j, self.count, self.width))


def panel_cost(shape: Shape, ranks: int, *, products: int = 1, copies: int = 1, pivots: bool = False) -> Cost:
    """Of dealing out the matrix, making the products, and fetching its rows. A rank holds `copies` of its tiles."""
    height, width = grid_shape(ranks)
    side = tile_side(shape.order)
    count = math.ceil(shape.order / side)
    job = _Job(height, width, count, products, pivots, halved=pivots and not shape.directed)
    rows, columns = job.tiles_at(0, 0)
    tile_bytes = side * side * shape.entry_bytes

    updates = _UPDATE_OVERHEAD * products * count * _tiles_updated(job) * side**3
    panel_steps = products * count * (_STEPS_A_PANEL + _STEPS_A_TILE_ROW * rows)
    set_up_steps = _STEPS_AN_ENTRY * rows * columns * side**2
    held_bytes = (copies * rows * columns + _PANELS_HELD * (rows + columns)) * tile_bytes

    fetched_bytes = math.ceil(shape.sources / ranks) * count * side * shape.entry_bytes * job.foreign
    position_bytes = _POSITION_BYTES * (shape.order + shape.sources) * job.foreign
    return Cost(
        updates=as_float64_updates(updates, shape.entry_bytes),
        steps=panel_steps + set_up_steps,
        filled=held_bytes,
        rounds=_batch_rounds(shape, ranks) + _broadcast_rounds(job) + _mirror_rounds(job),
        bytes=_most_tiles_received(job) * tile_bytes + fetched_bytes + position_bytes,
        memory=held_bytes,
    )


def _tiles_updated(job: _Job) -> float:
    """By the busiest rank, for one pair of panels."""
    rows, columns = job.tiles_at(0, 0)
    if not job.halved:
        return rows * columns
    near_diagonal = (job.height + job.width) / max(job.count, 1)  # the share by which it can exceed a fair half
    return rows * columns * min(0.5 + near_diagonal, 1)


def _batch_rounds(shape: Shape, ranks: int) -> int:
    """To put the rows of weights in, and to get the rows of distances out."""
    rows_at_once = ranks * rows_in_batch(shape.order, shape.entry_bytes)
    batches = math.ceil(shape.order / rows_at_once) + math.ceil(shape.sources / rows_at_once)
    return _ROUNDS_A_BATCH * batches


def _broadcast_rounds(job: _Job) -> int:
    """A broadcast along a grid row or column of one rank costs nothing."""
    along_row = 1 if job.width > 1 else 0
    along_column = 1 if job.height > 1 else 0
    panel_rounds = job.products * job.count * (along_row + along_column)
    if not job.pivots:
        return panel_rounds + job.products  # squaring asks after each product whether anything has changed
    rows, columns = job.tiles_at(0, 0)
    return panel_rounds + rows * along_row + columns * along_column


def _mirror_rounds(job: _Job) -> float:
    if not job.halved:
        return 0.0
    mirrorings = 2 * job.count - 1  # one for each cross, and at the end one for each tile column but the first
    share_taken_part_in = min(1 / job.height + 1 / job.width, 1)
    return mirrorings * share_taken_part_in


def _most_tiles_received(job: _Job) -> float:
    """By any rank. Only the first two and the last of the grid's rows and columns are tried."""
    tried = (0, 1, -1)
    return max(_tiles_received(job, i % job.height, j % job.width) for i in tried for j in tried)


def _tiles_received(job: _Job, i: int, j: int) -> float:
    """By the rank in grid row i and column j."""
    rows, columns = job.tiles_at(i, j)
    in_column_panels = rows * (job.count - columns)
    in_row_panels = columns * (job.count - rows)
    dealt_out = rows * columns * job.foreign
    tiles = job.products * (in_column_panels + in_row_panels) + dealt_out
    if job.pivots:
        tiles += rows + columns - 2 * _own_pivot_tiles(job, i, j)
    if job.halved:
        tiles += 3 * _mirrored_tiles(job, i, j)  # each comes for its row's cross, for its column's, and at the end
    return tiles


def _own_pivot_tiles(job: _Job, i: int, j: int) -> float:
    """Tile (k, k) lies on rank (k mod height, k mod width), so the diagonal visits only some ranks, in turn."""
    is_visited = (i - j) % math.gcd(job.height, job.width) == 0
    return job.count / math.lcm(job.height, job.width) if is_visited else 0


def _mirrored_tiles(job: _Job, i: int, j: int) -> float:
    """About how many of a rank's tiles lie below the diagonal and have their mirror image on another rank."""
    rows, columns = job.tiles_at(i, j)
    if job.height != job.width:
        return rows * columns * job.foreign / 2
    # On a square grid, the mirror images of rank (i, j)'s tiles all lie on rank (j, i).
    if i == j:
        return 0
    if i > j:
        return rows * (rows + 1) / 2
    return rows * (rows - 1) / 2
