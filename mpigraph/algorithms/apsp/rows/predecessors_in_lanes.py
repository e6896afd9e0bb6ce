"""The same predecessors as a search of each row's tight edges finds, but for many rows at once.

Most vertices of a road network have only one tight edge in, and its tail is their predecessor whatever the search
does. Vector instructions find those. Where several edges *tie*, the search would take the one whose tail it has come to
first. That can be told from the two tails' paths, back to where they part.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.rows.batches import DenseBatch
from mpigraph.arrays import Array, i64, u64
from mpigraph.graph.graph import Replica
from mpigraph.kernels import lanes
from mpigraph.kernels.grouping import bisect
from mpigraph.kernels.jit import inline, kernel, record
from mpigraph.kernels.lanes import LANES
from mpigraph.kernels.minplus import aligned_empty
from mpigraph.kernels.turning import lanes_to_rows, rows_to_lanes

_NONE = -1  # a source, or a vertex that is not reached
_TIED = -2  # several edges are tight, and the choice is yet to be made
_CHOOSING = -3  # it is being made, but waits for that of another vertex
_VERTICES_FOR_A_STEP = 2  # a row may take a step along its paths for so many vertices; then a search is quicker


class _Choices(NamedTuple):
    incoming: Replica  # the reversed graph
    distance: Array  # [vertex, lane], as float64
    predecessor: Array  # [vertex, lane]
    relative_slack: float
    waiting: Array  # a stack of the vertices that are _CHOOSING
    trail: Array  # for each vertex, a record of the last `walk` to pass it, its `steps` by then, and the vertex `below`
    tally: Any  # how many `walks` there have been, and how many `steps_left` this row has of its `steps_a_row`


class PredecessorLanes:
    """Buffers that last from batch to batch. Weights must not be negative, and float64 must hold the distances."""

    def __init__(self, incoming: Replica, relative_slack: float) -> None:
        order = len(incoming.lists.offsets) - 1
        self._vertices = np.arange(order)
        self._tied = np.empty(order, np.int64)
        self._choices = _Choices(
            incoming=incoming,
            distance=aligned_empty((order, LANES), np.float64),
            predecessor=aligned_empty((order, LANES), np.int32),
            relative_slack=relative_slack,
            waiting=np.empty(order, np.int64),
            trail=np.zeros(order, [("walk", np.int64), ("steps", np.int64), ("below", np.int64)]),
            tally=record(walks=0, steps_left=0, steps_a_row=int(order / _VERTICES_FOR_A_STEP)),
        )

    def fill(self, batch: DenseBatch, predecessors: Array) -> Array:
        """Returns a mask of the rows that have too many ties, or ties in a circle, and so are left to a search."""
        choices = self._choices
        is_left = np.zeros(len(batch.sources), bool)
        for start in range(0, len(is_left), LANES):
            rows = slice(start, start + LANES)
            sources = batch.sources[rows]
            rows_to_lanes(batch.values[rows], batch.unreachable, choices.distance, np.inf)
            tied_count = _mark_tight_edges(choices, self._tied)
            choices.predecessor[sources, np.arange(len(sources))] = _NONE
            _break_ties(choices, self._tied[:tied_count], is_left[rows])
            lanes_to_rows(choices.predecessor, self._vertices, predecessors[rows])
        return is_left


@inline
def _tight_lanes(choices: _Choices, arc: int, there: Any) -> int:
    """A word that marks the lanes in which an arc is tight. An unreached tail gives nan, which marks none."""
    here = lanes.load(choices.distance, choices.incoming.lists.neighbours[arc])
    offered = lanes.add(here, choices.incoming.weights[arc])
    slack = lanes.multiply(lanes.add(offered, here), choices.relative_slack)
    return lanes.at_most(lanes.subtract(offered, slack), there)


@kernel
def _mark_tight_edges(choices: _Choices, tied: Array) -> int:
    """Set all predecessors, or _TIED. Lists the vertices that are tied in any lane, and returns their number."""
    offsets, tails, _ = choices.incoming.lists
    tied_count = 0
    for vertex in range(len(choices.distance)):
        there = lanes.load(choices.distance, vertex)
        chosen = lanes.repeated(choices.predecessor, _NONE)
        found_once = found_twice = u64(0)
        for arc in range(u64(offsets[vertex]), u64(offsets[vertex + 1])):
            is_tight = _tight_lanes(choices, arc, there)
            chosen = lanes.put_where(chosen, is_tight, tails[arc])
            found_twice |= found_once & is_tight
            found_once |= is_tight
        lanes.store(choices.predecessor, vertex, lanes.put_where(chosen, found_twice, _TIED))
        tied[tied_count] = vertex  # always written and sometimes kept, which needs no branch
        tied_count += found_twice != 0
    return tied_count


@kernel
def _break_ties(choices: _Choices, tied: Array, is_left: Array) -> None:
    for lane in range(len(is_left)):
        choices.tally.steps_left = choices.tally.steps_a_row
        for vertex in tied:
            if choices.predecessor[vertex, lane] == _TIED and not _choose(choices, vertex, lane):
                is_left[lane] = True
                break


@inline
def _choose(choices: _Choices, first: int, lane: int) -> bool:
    """Choose a vertex's predecessor, after those of any tied vertices on its paths. False if the row is given up."""
    predecessor, waiting = choices.predecessor, choices.waiting
    waiting[0] = first
    height = 1
    while height:
        vertex = waiting[height - 1]
        predecessor[vertex, lane] = _CHOOSING
        is_decided, other = _first_tail(choices, vertex, lane)
        if is_decided:
            predecessor[vertex, lane] = other
            height -= 1
        elif predecessor[other, lane] == _CHOOSING:
            return False
        else:
            waiting[height] = other
            height += 1
        if choices.tally.steps_left < 0:
            return False
    return True


@inline
def _first_tail(choices: _Choices, vertex: int, lane: int) -> tuple[bool, int]:
    """True and the tight edges' tail that the search comes to first; or False and a vertex that must be chosen for."""
    offsets, tails, _ = choices.incoming.lists
    there = lanes.load(choices.distance, vertex)
    first = _NONE
    for arc in range(offsets[vertex], offsets[vertex + 1]):
        if _tight_lanes(choices, arc, there) >> u64(lane) & u64(1):
            if first == _NONE:
                first = i64(tails[arc])
                continue
            is_decided, first = _earlier(choices, first, i64(tails[arc]), vertex, lane)
            if not is_decided:
                return False, first
    return True, first


@inline
def _earlier(choices: _Choices, one: int, other: int, head: int, lane: int) -> tuple[bool, int]:
    """As `_first_tail`, for two tails. Two walks go back from them in turns, until one comes upon the other's trail.

    The tail that is fewer edges from there is the earlier. Of two that are level, it is the one whose path leaves by
    the earlier edge.
    """
    tally = choices.tally
    tally.walks += 2
    walk = (one, one, _NONE, 0, tally.walks - 1)
    resting = (other, other, _NONE, 0, tally.walks)
    while True:
        tail, at, below, steps, number = walk
        rival, _, _, _, rival_number = resting
        tally.steps_left -= 1
        if at == head:  # edges of weight zero lead from the head to this tail, so the search comes to it later
            return True, rival
        if at != _NONE:
            passed = choices.trail[at]
            if passed.walk == rival_number:
                if steps == passed.steps:
                    return True, tail if _leaves_before(choices.incoming, at, below, passed.below) else rival
                return True, tail if steps < passed.steps else rival
            passed.walk = number
            passed.steps = steps
            passed.below = below
            above = i64(choices.predecessor[at, lane])
            if above <= _TIED:
                return False, at
            walk = (tail, above, at, steps + 1, number)
        elif tally.steps_left < 0:
            return True, tail  # the caller gives the row up
        walk, resting = resting, walk


@inline
def _leaves_before(incoming: Replica, tail: int, one: int, other: int) -> bool:
    """Whether the edge from `tail` to `one` comes before that to `other`, by weight and then by head."""
    return (_weight(incoming, tail, one), one) < (_weight(incoming, tail, other), other)


@inline
def _weight(incoming: Replica, tail: int, head: int) -> Any:
    offsets, tails, _ = incoming.lists
    return incoming.weights[offsets[head] + bisect(tails[offsets[head] : offsets[head + 1]], tail)]
