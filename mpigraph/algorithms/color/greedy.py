"""Greedy colouring in order of priority, and Jones and Plassmann's choice of that order."""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, u64
from mpigraph.engine.settling import settle_all
from mpigraph.graph.adjacency import Adjacency
from mpigraph.kernels.hashing import hashes
from mpigraph.kernels.jit import inline

UNCOLOURED = -1
_NO_SLOT = -1


def jones_plassmann(lists: Adjacency, seed: int) -> Array:
    """A vertex takes the lowest free colour once all its neighbours of higher degree have theirs.

    Equal degrees go by a hash of the seed and the vertex, and then by the vertex. Work O((n + m)/P); at most a round
    for each step of the longest chain of falling priority; O(ghosts) bytes; memory O((n + m)/P).
    """
    degrees = lists.degrees().astype(np.uint64)
    max_degree = int(lists.team.max(degrees.max(initial=0)))
    # A priority is one word: the degree in as few high bits as will hold it, and the hash in the rest.
    degree_bits = u64(max(max_degree.bit_length(), 1))
    hash_bits = u64(64) - degree_bits
    priority = (degrees << hash_bits) | (hashes(seed, lists.blocks.mine()) >> degree_bits)
    return colour_greedily(lists, lists.spread(priority), np.full(lists.slots, UNCOLOURED))


def colour_greedily(lists: Adjacency, priority: Array, colours: Array) -> Array:
    """Fill in the uncoloured slots, highest priority first. Returns the colours of this rank's vertices."""
    slots = np.flatnonzero(colours[lists.own] == UNCOLOURED) + lists.first
    used_by = np.full(lists.max_degree + 2, _NO_SLOT)  # Δ + 1 colours and a spare
    colouring = _Colouring(colours.astype(np.int32), priority, lists.neighbours, used_by)
    settle_all(lists, colouring, slots[np.argsort(~priority[slots])])
    return colouring.values[lists.own].astype(np.int64)


class _Colouring(NamedTuple):
    values: Array  # each slot's colour, or UNCOLOURED. 2³¹ colours would take more edges than any memory holds.
    priority: Array  # of each slot
    neighbours: Array  # of each arc
    used_by: Array  # for each colour, the last slot that saw it on a neighbour, so that it never needs clearing

    @inline
    def must_wait(self, slot: int, neighbour: int, arc: int) -> bool:
        """For an uncoloured neighbour that has a higher priority; or an equal one, and is the earlier vertex."""
        if self.values[neighbour] != UNCOLOURED:
            return False
        return (self.priority[neighbour], slot) > (self.priority[slot], neighbour)

    @inline
    def settle(self, slot: int, arcs: range) -> None:
        """Take the lowest colour that no neighbour has."""
        # To save a branch, the spare place takes the colours that are too high to matter. Unsigned, UNCOLOURED is one.
        spare = u64(len(self.used_by) - 1)
        for arc in arcs:
            self.used_by[min(u64(self.values[self.neighbours[arc]]), spare)] = slot
        colour = 0
        while self.used_by[colour] == slot:
            colour += 1
        self.values[slot] = colour
