"""The fringe of a dense matrix."""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.common.fringe.state import State, closer, improve, is_own, key_by
from mpigraph.arrays import Array, i64, infinity, u64
from mpigraph.kernels.bits import add_bit, bitmap
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import lowest_one, prefetch

_RUN = 64  # consecutive vertices, which share one word of a bitmap
_CACHE_LINE_BYTES = 64
_BYTES_AHEAD = 4096  # of a row, that are on their way from memory. The CPU's own prefetching stops at each page.


class MatrixFringe(NamedTuple):
    """Scans a row of this rank's columns for each vertex admitted: O(n/P). Few keys change in one scan, so vector
    instructions compare a *run* of 64 at a time, and each run remembers its closest vertex.
    """

    state: State
    columns: Array  # columns[u] has the weights of the edges from u to this rank's vertices
    no_edge: Any  # the weight that stands for none
    waiting: Array  # a bitmap of the rows that are left, and so a word for each run
    closest: Array  # for each run, the closest row that is left, or -1


def matrix_fringe(state: State, columns: Array) -> MatrixFringe:
    waiting = bitmap(len(state.keys))
    fringe = MatrixFringe(state, columns, infinity(columns.dtype), waiting, np.empty(len(waiting), np.int64))
    _fill_runs(fringe)
    return fringe


@inline
def _find_closest(fringe: MatrixFringe, run: int) -> None:
    """Set a run's closest row anew, from all that are left in it."""
    closest = -1
    waiting = fringe.waiting[run]
    while waiting:
        closest = closer(fringe.state, _RUN * run + lowest_one(waiting), closest)
        waiting &= waiting - u64(1)  # clears the lowest set bit
    fringe.closest[run] = closest


@kernel
def _fill_runs(fringe: MatrixFringe) -> None:
    for row in range(len(fringe.state.keys)):
        add_bit(fringe.waiting, row)
    for run in range(len(fringe.waiting)):
        _find_closest(fringe, run)


@inline
def _rivals(fringe: MatrixFringe, distance: float, weights: Array, keys: Array) -> int:
    """A word that marks the edges of one run that are at least as good as its keys. With no branch, it vectorises."""
    marks = u64(0)
    for i in range(len(weights)):
        is_rival = (key_by(fringe.state, distance, weights[i]) <= keys[i]) & (weights[i] != fringe.no_edge)
        marks |= u64(is_rival) << u64(i)
    return marks


@inline
def _improve_run(fringe: MatrixFringe, run: int, rivals: int, distance: float, joined: int) -> None:
    """Offer their keys to the rows that `rivals` marks, and keep the run's closest row up to date."""
    state = fringe.state
    weights = fringe.columns[joined]
    closest = fringe.closest[run]
    lowest = state.keys[closest]
    while rivals:
        row = u64(_RUN * run + lowest_one(rivals))
        key = key_by(state, distance, weights[row])
        if improve(state, row, key, joined) and key <= lowest:
            closest = closer(state, i64(row), closest)
            lowest = key
        rivals &= rivals - u64(1)
    fringe.closest[run] = closest


def update_by_row(fringe: MatrixFringe, distance: float, joined: int) -> tuple[int, int]:
    """`_update_keys` of rounds.py, on a matrix."""
    state = fringe.state
    weights = fringe.columns[joined]
    line = _CACHE_LINE_BYTES // weights.itemsize
    ahead = _BYTES_AHEAD // weights.itemsize
    for column in range(0, ahead, line):
        prefetch(weights, column)
    if is_own(state, joined):
        run, place = divmod(joined - state.start, _RUN)
        fringe.waiting[run] ^= u64(1) << u64(place)
        _find_closest(fringe, run)
        state.tally.left -= 1
    closest = -1
    for run in range(len(fringe.waiting)):
        start, stop = _RUN * run, _RUN * (run + 1)
        if start + ahead < len(weights):  # what lies beyond the row would only hold up the round and the next row
            for column in range(start + ahead, stop + ahead, line):
                prefetch(weights, column)
        rivals = fringe.waiting[run] & _rivals(fringe, distance, weights[start:stop], state.keys[start:stop])
        if rivals:
            _improve_run(fringe, run, rivals, distance, joined)
        closest = closer(state, fringe.closest[run], closest)
    return closest, state.tally.left
