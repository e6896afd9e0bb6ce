"""Luby's algorithm."""

import numpy as np

from mpigraph.arrays import Array, u64
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.kernels.hashing import hashes
from mpigraph.kernels.jit import kernel


def luby(lists: Adjacency, seed: int) -> Array:
    """A vertex joins when its priority beats those of all its undecided neighbours, which then drop out.

    Priorities are a hash of the seed and the vertex, so the set is the one that a greedy pass in their order would
    find. Work O((n + m)/P) and O(ghosts) bytes for each of O(log n) rounds; memory O((n + m)/P).
    """
    priority, out = hashes(seed, lists.vertex_of), np.zeros(lists.slots, bool)
    undecided, next_arc = np.arange(lists.blocks.count), lists.offsets[:-1].copy()
    dropped = np.empty(lists.slots + 1, lists.neighbours.dtype)
    while lists.team.any(len(undecided)):
        left, told = _join(lists.lists, priority, out, undecided, next_arc, dropped)
        out[lists.push(dropped[:told])[0]] = True
        out, undecided = lists.spread(out[lists.own]), undecided[:left]
    return ~out[lists.own]


@kernel
def _join(
    lists: Lists, priority: Array, out: Array, undecided: Array, next_arc: Array, dropped: Array
) -> tuple[int, int]:
    """A neighbour that is out, or has a lower priority, stays so, and is never looked at again."""
    offsets, neighbours, first = lists
    left = told = 0
    for row in undecided:
        if out[first + row]:
            continue
        arc, stop = u64(next_arc[row]), u64(offsets[row + 1])
        while arc < stop and (out[neighbours[arc]] or priority[neighbours[arc]] < priority[first + row]):
            arc += u64(1)
        if arc < stop:
            next_arc[row], undecided[left], left = arc, row, left + 1
            continue
        for other in neighbours[offsets[row] : offsets[row + 1]]:
            dropped[told] = other
            told += (not out[other]) & (u64(other - first) >= u64(len(offsets) - 1))
            out[other] = True
    return left, told
