"""A maximal independent set by Luby's algorithm."""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, u64
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.kernels.hashing import hashes
from mpigraph.kernels.jit import kernel


class Contest(NamedTuple):
    """One rank's state in a round of Luby's algorithm."""

    priority: Array  # of each slot
    is_out: Array  # of each slot: a neighbour has joined the set
    undecided: Array  # the rows that had neither joined nor dropped out when they were last looked at
    next_arc: Array  # of each row; the neighbours before it are out, or have a lower priority
    dropped_ghosts: Array  # room for the ghosts that drop out in a round, and for one spare


def luby(lists: Adjacency, seed: int) -> Array:
    """A vertex joins when its priority beats those of all its undecided neighbours, which then drop out.

    Priorities are a hash of the seed and the vertex, so the set is the one that a greedy pass in their order would
    find. Work O((n + m)/P) and O(ghosts) bytes for each of O(log n) rounds; memory O((n + m)/P).
    """
    priority = hashes(seed, lists.vertex_of)
    is_out = np.zeros(lists.slots, bool)
    undecided = np.arange(lists.blocks.count)
    next_arc = lists.offsets[:-1].copy()
    dropped_ghosts = np.empty(lists.slots + 1, lists.neighbours.dtype)
    while lists.team.any(len(undecided)):
        waiting, dropped = _join_winners(lists.lists, Contest(priority, is_out, undecided, next_arc, dropped_ghosts))
        undecided = undecided[:waiting]
        # The owners hear which of their vertices have dropped out elsewhere, and then tell all who have ghosts of them.
        is_out[lists.push(dropped_ghosts[:dropped])[0]] = True
        is_out = lists.spread(is_out[lists.own])
    return ~is_out[lists.own]


@kernel
def _join_winners(lists: Lists, contest: Contest) -> tuple[int, int]:
    """Let each row join that no neighbour beats. Returns how many rows still wait, and how many ghosts dropped out.

    Both are listed from the front of their arrays. A neighbour that is out, or has a lower priority, stays so, and is
    never looked at again.
    """
    offsets, neighbours, first = lists
    priority, is_out, undecided, next_arc, dropped_ghosts = contest
    row_count = u64(len(offsets) - 1)
    waiting = dropped = 0
    for row in undecided:
        slot = first + row
        if is_out[slot]:
            continue
        arc = u64(next_arc[row])
        stop = u64(offsets[row + 1])
        while arc < stop and (is_out[neighbours[arc]] or priority[neighbours[arc]] < priority[slot]):
            arc += u64(1)
        if arc < stop:
            next_arc[row] = arc
            undecided[waiting] = row
            waiting += 1
            continue
        for other in neighbours[offsets[row] : offsets[row + 1]]:
            # To save a branch, every neighbour is written down, but only a ghost that is newly out is counted.
            dropped_ghosts[dropped] = other
            is_ghost = u64(other - first) >= row_count  # below `first`, the difference wraps round
            dropped += (not is_out[other]) & is_ghost
            is_out[other] = True
    return waiting, dropped
