"""Random points in the unit square, and each one's nearest others.

Point i lies somewhere in the i-th of n narrow columns, at a random height. So a run of points is a strip of the square,
and a rank can make its own strip and a margin around it without asking any other.
"""

import math
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, starts_of
from mpigraph.kernels.grouping import group_sizes, grouped
from mpigraph.kernels.hashing import fractions, hashes
from mpigraph.kernels.jit import inline, kernel


class Cells(NamedTuple):
    """The points of a strip, sorted into square cells that are numbered column by column."""

    starts: Array  # of each cell's points
    numbers: Array  # of the points
    x: Array
    y: Array
    side: int  # cells along a side of the unit square


def nearest_points(seed: int, order: int, points: range, count: int) -> tuple[Array, Array]:
    """For each of `points`, a row of its `count` nearest others and a row of their distances. Ties go by number."""
    nearest = np.empty((len(points), count), np.int64)
    squares = np.empty((len(points), count))  # of the distances
    # A disc of this radius holds about π(count + 4) points, so that a second try is rare.
    radius = math.sqrt((count + 4) / order)
    while True:
        cells = _cells_around(seed, order, points, radius)
        squares.fill(np.inf)
        _search_cells(cells, points.start, nearest, squares)
        distances = np.sqrt(squares)
        # Whatever lies within the radius has been seen. The 0.99 is room for rounding.
        if radius >= 1 or distances.max(initial=0) < 0.99 * radius:
            return nearest, distances
        radius *= 1.5


def _cells_around(seed: int, order: int, points: range, radius: float) -> Cells:
    """These points and all within `radius` of their strip, in cells at least that wide."""
    margin = math.ceil(radius * order) + 1
    numbers = np.arange(max(points.start - margin, 0), min(points.stop + margin, order))
    x = (numbers + fractions(hashes(seed, 2 * numbers))) / order
    y = fractions(hashes(seed, 2 * numbers + 1))
    side = max(int(1 / radius), 1)
    columns = np.minimum(x * side, side - 1).astype(np.int64)
    # The strip's own cells are numbered from its first column.
    cell = (columns - columns[0]) * side + (y * side).astype(np.int64)
    cell_count = (columns[-1] - columns[0] + 1) * side
    starts = starts_of(group_sizes(cell, cell_count))
    numbers, x, y = (grouped(values, cell, starts) for values in (numbers, x, y))
    return Cells(starts, numbers, x, y, side)


@kernel
def _search_cells(cells: Cells, first_point: int, nearest: Array, squares: Array) -> None:
    """Compare each wanted point with those in the nine cells around it."""
    starts, numbers, x, y, side = cells
    columns = (len(starts) - 1) // side
    for cell in range(len(starts) - 1):
        column, height = divmod(cell, side)
        for point in range(starts[cell], starts[cell + 1]):
            row = numbers[point] - first_point
            if not 0 <= row < len(nearest):
                continue
            for beside in range(max(column - 1, 0), min(column + 2, columns)):
                # The three cells in one column follow each other, and so do their points.
                lowest = beside * side + max(height - 1, 0)
                highest = beside * side + min(height + 1, side - 1)
                for other in range(starts[lowest], starts[highest + 1]):
                    square = (x[other] - x[point]) ** 2 + (y[other] - y[point]) ** 2
                    if other != point:
                        _insert(nearest[row], squares[row], numbers[other], square)


@inline
def _insert(nearest: Array, squares: Array, number: int, square: float) -> None:
    """Put a point into a sorted list of the nearest, unless it is farther than all of them."""
    place = len(nearest)
    while place > 0 and (square, number) < (squares[place - 1], nearest[place - 1]):
        place -= 1
    if place == len(nearest):
        return
    for later in range(len(nearest) - 1, place, -1):
        nearest[later] = nearest[later - 1]
        squares[later] = squares[later - 1]
    nearest[place] = number
    squares[place] = square
