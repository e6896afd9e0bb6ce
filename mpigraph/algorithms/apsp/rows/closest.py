"""Each source's nearest targets."""

import numpy as np

from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.arrays import Array
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.sorting import sort_pairs


def among_closest(rows: SparseRows, own_columns: Array, count: int) -> Array:
    """Marks so many entries of each row, by distance and then by column. A source's own entry is none of them."""
    count = min(count, int(rows.lengths().max(initial=1)))
    is_marked = np.zeros(len(rows.values), bool)
    _mark_closest(rows, own_columns, max(count, 1), np.empty(2 * count + 2, rows.values.dtype), is_marked)
    return is_marked


@kernel
def _mark_closest(rows: SparseRows, own_columns: Array, count: int, room: Array, is_marked: Array) -> None:
    for row, own_column in enumerate(own_columns):
        start, stop = rows.starts[row], rows.starts[row + 1]
        least = room[: _list_least(rows.columns[start:stop], rows.values[start:stop], own_column, count, room)]
        if len(least) == 0:
            continue
        farthest = least[-1]
        ties_left = 0
        for distance in least:
            ties_left += distance == farthest
        for entry in range(start, stop):
            is_other = rows.columns[entry] != own_column
            is_last = is_other and rows.values[entry] == farthest and ties_left > 0
            ties_left -= is_last
            is_marked[entry] = is_last or (is_other and rows.values[entry] < farthest)


@inline
def _list_least(columns: Array, distances: Array, own_column: int, count: int, room: Array) -> int:
    """Sort up to `count` of the least distances into the room. It is cut back to those whenever it is full."""
    size = 0
    is_cut = False
    for entry, distance in enumerate(distances):
        if (is_cut and distance >= room[count - 1]) or columns[entry] == own_column:
            continue
        room[size] = distance
        size += 1
        if size == 2 * count:
            sort_pairs(room[:size], room[:size])
            size = count
            is_cut = True
    sort_pairs(room[:size], room[:size])
    return min(size, count)
