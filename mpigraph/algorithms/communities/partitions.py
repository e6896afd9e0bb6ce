"""A level's communities while vertices move: each vertex's label, and each community's *volume*, or total strength.

A label is any position of the level. All methods are collective.
"""

from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.communities.levels import Level
from mpigraph.arrays import Array, distinct, spans
from mpigraph.kernels.bits import numbered
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import prefetch

_AHEAD = 16  # moves that cover the time of a cache miss
_COMMUNITY = np.dtype([("volume", np.int64), ("weight", np.int64)])  # both are wanted at once, and share a cache line


def room_for_moves(level: Level) -> Array:
    index = level.lists.vertex_of.dtype
    return np.empty(level.blocks.count, [("vertex", index), ("new", index)])


class View(NamedTuple):
    """What a kernel sees of the communities, which are numbered in the order of their labels."""

    numbers: Array  # of each slot's community
    labels: Array  # of each community
    communities: Array  # each one's `volume`; and, while a vertex chooses, the `weight` of its arcs to it


class CopiedPartition:
    """For a level whose every vertex has a slot on every rank. All ranks follow all moves."""

    def __init__(self, level: Level, own_labels: Array) -> None:
        self._lists = level.lists
        self._team = level.lists.team
        self._strengths = self._lists.spread(level.strengths)
        labels = self._lists.spread(own_labels.astype(self._lists.vertex_of.dtype))
        self._view = View(labels, self._lists.vertex_of, np.zeros(len(labels), _COMMUNITY))
        _add_volumes(self._view, self._strengths)
        self.own_labels = labels[self._lists.own]

    def view_around(self, rows: Array) -> View:
        return self._view

    def apply(self, moves: Array) -> None:
        _apply_all(self._view, self._strengths, self._team.concatenate(moves))

    def greatest(self, by_slot: Array) -> Array:
        """For each own vertex, the greatest value that any rank has for it."""
        return self._team.allreduce(by_slot, "max")[self._lists.own]


class SpreadPartition:
    """A label and a volume lie with the owner of their position, and are fetched when they are needed."""

    def __init__(self, level: Level, own_labels: Array) -> None:
        self._lists = lists = level.lists
        self._strengths = level.strengths
        self._own_volumes = level.blocks.sums(own_labels, level.strengths)
        self._numbers = np.zeros_like(lists.vertex_of)
        self.own_labels = own_labels.astype(lists.vertex_of.dtype)

    def view_around(self, rows: Array) -> View:
        """It holds only for these rows and their neighbours."""
        lists, blocks = self._lists, self._lists.blocks
        arcs = spans(lists.offsets[rows], lists.offsets[rows + 1] - lists.offsets[rows])
        slots = distinct(np.concatenate([rows + lists.first, lists.neighbours[arcs]]))
        labels, (numbers,) = numbered(blocks.total, blocks.fetch(self.own_labels, lists.vertex_of[slots]))
        self._numbers[slots] = numbers
        communities = np.zeros(len(labels), _COMMUNITY)
        communities["volume"] = blocks.fetch(self._own_volumes, labels)
        return View(self._numbers, labels, communities)

    def apply(self, moves: Array) -> None:
        blocks = self._lists.blocks
        rows = moves["vertex"].astype(np.int64) - blocks.start
        labels = np.concatenate([self.own_labels[rows], moves["new"]])
        blocks.combine(self._own_volumes, labels, np.outer([-1, 1], self._strengths[rows]).ravel(), np.add)
        self.own_labels[rows] = moves["new"]

    def greatest(self, by_slot: Array) -> Array:
        own = by_slot[self._lists.own].copy()
        slots = np.flatnonzero(by_slot)
        self._lists.blocks.combine(own, self._lists.vertex_of[slots], by_slot[slots], np.maximum)
        return own


Partition = CopiedPartition | SpreadPartition


def partition_of(level: Level, own_labels: Array) -> Partition:
    return (CopiedPartition if level.lists.halo.is_complete else SpreadPartition)(level, own_labels)


@kernel
def _add_volumes(view: View, strengths: Array) -> None:
    for vertex, number in enumerate(view.numbers):
        view.communities[number].volume += strengths[vertex]


@kernel
def _apply_all(view: View, strengths: Array, moves: Array) -> None:
    for place in range(len(moves)):
        later = moves[min(place + 2 * _AHEAD, len(moves) - 1)]
        prefetch(view.numbers, later.vertex)
        prefetch(strengths, later.vertex)
        soon = moves[min(place + _AHEAD, len(moves) - 1)]
        prefetch(view.communities, view.numbers[soon.vertex])
        prefetch(view.communities, soon.new)
        apply_move(view, moves[place].vertex, moves[place].new, strengths[moves[place].vertex])


@inline
def apply_move(view: View, vertex: int, new: int, strength: int) -> None:
    """For a view of all vertices."""
    view.communities[view.numbers[vertex]].volume -= strength
    view.communities[new].volume += strength
    view.numbers[vertex] = new
