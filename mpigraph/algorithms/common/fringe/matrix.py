"""The fringe of a dense matrix."""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.common.fringe.state import State, closer, improve, is_own, key_by
from mpigraph.arrays import Array, i64, infinity, u64
from mpigraph.kernels import lanes
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.lanes import LANES
from mpigraph.kernels.machine import items_in_line, like, lowest_one, prefetch

_LINES_AHEAD = 64  # cache lines of a scan that are on their way from memory. The CPU's own prefetching stops at a page.
_FINAL = 1  # the tournament's last match


class MatrixFringe(NamedTuple):
    """Scans the admitted vertex's weights to all of this rank's vertices: O(n/P).

    Few keys change in one scan, so vector instructions compare a *run* of LANES rows at a time. The last run is short,
    and may be empty. A tournament between the runs keeps the closest row, so that a scan need not look for it.
    """

    state: State
    columns: Array  # columns[u] has the weights of the edges from u to this rank's vertices
    no_edge: Any  # the weight that stands for none
    waiting: Array  # for each run, a word whose bits mark the rows that are left
    winners: Array  # a row, or -1: the second half has each run's closest, and match i is between 2i and 2i + 1


def matrix_fringe(state: State, columns: Array) -> MatrixFringe:
    runs = len(state.keys) // LANES + 1
    fringe = MatrixFringe(state, columns, infinity(columns.dtype), np.zeros(runs, np.uint64), np.full(2 * runs, -1))
    _fill_runs(fringe)
    return fringe


def update_by_row(fringe: MatrixFringe, distance: float, joined: int) -> tuple[int, int]:
    """`_update_keys` of rounds.py, on a matrix."""
    state = fringe.state
    weights = fringe.columns[joined]
    ahead = _LINES_AHEAD * items_in_line(weights)
    _fetch(weights, 0, ahead)
    if is_own(state, joined):
        run, lane = divmod(joined - state.start, LANES)
        fringe.waiting[run] ^= u64(1) << u64(lane)
        _replay(fringe, run)
        state.tally.left -= 1
    short_run = len(fringe.waiting) - 1
    for run in range(len(fringe.waiting)):
        coming = LANES * run + ahead
        if coming < len(weights):  # what lies beyond would only hold up the round and the next scan
            _fetch(weights, coming, LANES)
        rivals = fringe.waiting[run]
        if run < short_run:
            rivals &= _promising(fringe, distance, weights, run)
        if rivals:
            _improve_run(fringe, run, rivals, distance, joined)
    return fringe.winners[_FINAL], state.tally.left


@inline
def _fetch(weights: Array, start: int, count: int) -> None:
    """Begin to load so many weights into the cache."""
    for offset in range(0, count, items_in_line(weights)):
        prefetch(weights, start + offset)


@inline
def _promising(fringe: MatrixFringe, distance: float, weights: Array, run: int) -> int:
    """A word that marks the edges of a full run that offer at most their rows' keys.

    An integer sum that overflows is negative, and so is marked too. `_improve_run` then adds it up with care.
    """
    keys = fringe.state.keys
    edges = lanes.load(weights, run)
    offers = lanes.add(lanes.widened(keys, edges), distance if fringe.state.sums_weights else like(keys, 0))
    missing = lanes.at_most(lanes.repeated(weights, fringe.no_edge), edges)
    return lanes.at_most(offers, lanes.load(keys, run)) & ~missing


@inline
def _improve_run(fringe: MatrixFringe, run: int, rivals: int, distance: float, joined: int) -> None:
    """Offer their keys to the rows that `rivals` marks, and keep the tournament up to date."""
    state = fringe.state
    weights = fringe.columns[joined]
    lowest = state.keys[fringe.winners[_place_of(fringe, run)]]
    while rivals:
        row = u64(LANES * run + lowest_one(rivals))
        key = key_by(state, distance, weights[row])
        is_improved = weights[row] != fringe.no_edge and improve(state, row, key, joined)
        if is_improved and key <= lowest:
            _advance(fringe, run, i64(row))
            lowest = key
        rivals &= rivals - u64(1)  # clears the lowest set bit


@inline
def _place_of(fringe: MatrixFringe, run: int) -> int:
    """Where a run's closest row stands among the winners."""
    return len(fringe.waiting) + run


@inline
def _advance(fringe: MatrixFringe, run: int, row: int) -> None:
    """Move a row that has come closer towards the final, for as long as it wins."""
    place = _place_of(fringe, run)
    while place >= _FINAL and closer(fringe.state, row, fringe.winners[place]) == row:
        fringe.winners[place] = row
        place //= 2


@inline
def _replay(fringe: MatrixFringe, run: int) -> None:
    """Find a run's closest row anew, and play its matches again up to the final."""
    winner = -1
    waiting = fringe.waiting[run]
    while waiting:
        winner = closer(fringe.state, LANES * run + lowest_one(waiting), winner)
        waiting &= waiting - u64(1)
    place = _place_of(fringe, run)
    fringe.winners[place] = winner
    while place > _FINAL:
        opponent = fringe.winners[place ^ 1]
        winner = closer(fringe.state, winner, opponent)
        place //= 2
        fringe.winners[place] = winner


@kernel
def _fill_runs(fringe: MatrixFringe) -> None:
    for row in range(len(fringe.state.keys)):
        run, lane = divmod(row, LANES)
        fringe.waiting[run] |= u64(1) << u64(lane)
    for run in range(len(fringe.waiting)):
        _replay(fringe, run)
