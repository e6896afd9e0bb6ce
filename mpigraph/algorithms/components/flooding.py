"""Flooding: each vertex takes the least value that reaches it along the arcs."""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import INT64_MAX, Array
from mpigraph.engine.pushing import push_at_once
from mpigraph.graph.adjacency import Adjacency
from mpigraph.kernels.jit import inline

NOTHING = INT64_MAX  # the value of a vertex that has none to spread


def flood(lists: Adjacency, initial: Array) -> Array:
    """From an integer for each own vertex, the least that reaches each.

    A rank floods with its least values first, so that a slot falls again only through a value from another rank.
    """
    values = np.full(lists.slots, NOTHING)
    values[lists.own] = initial
    seeds = np.flatnonzero((lists.degrees() > 0) & (initial != NOTHING)) + lists.first
    push_at_once(lists, _Flood(values), np.int64, seeds=seeds, has_buckets=True)
    return values[lists.own]


class _Flood(NamedTuple):
    values: Array  # the least that has reached each slot so far

    @inline
    def priority(self, slot: int) -> int:
        return self.values[slot]

    @inline
    def message(self, slot: int, arc: int) -> int:
        return self.values[slot]

    @inline
    def take(self, slot: int, value: int) -> bool:
        is_lower = value < self.values[slot]
        if is_lower:
            self.values[slot] = value
        return is_lower

    @inline
    def report(self, ghost: int) -> int:
        return self.values[ghost]
