"""Distributed arrays of pointers from vertex to vertex: following them, shortening them, and finding a loop in them."""

import numpy as np

from mpigraph.arrays import Array
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.partition import Blocks


def follow(blocks: Blocks, pointers: Array, start: int) -> list[int]:
    """The vertices from `start` until a pointer is -1 or leads back. One round each time the trail changes ranks."""
    team, at = blocks.team, start
    trail: list[int] = []
    steps = np.empty(blocks.count + 1, np.int64)
    while at >= 0 and not (trail and at == start) and len(trail) <= blocks.total:
        owner = int(np.searchsorted(blocks.bounds[:-1], at, "right")) - 1
        count = _follow_here(pointers, blocks.start, at, start, steps) if team.rank == owner else 0
        *passed, at = team.share(steps[:count].tolist(), owner)
        trail += passed
    return trail


def find_loop(blocks: Blocks, pointers: Array) -> list[int]:
    """A loop among pointers that otherwise end in -1, in order from its first vertex; or []. O(log n) rounds."""
    ahead = pointers.copy()
    for _ in range(blocks.total.bit_length()):
        going = np.flatnonzero(ahead >= 0)
        if not blocks.team.any(len(going)):
            return []
        ahead[going] = blocks.fetch(ahead, ahead[going])
    # Whatever has not reached an end after n steps stands on a loop.
    first = blocks.team.min(int(ahead.min(where=ahead >= 0, initial=blocks.total)))
    return follow(blocks, pointers, first) if first < blocks.total else []


@kernel
def _follow_here(pointers: Array, base: int, at: int, goal: int, steps: Array) -> int:
    """List the vertices passed on this rank, and then the one that comes next."""
    count = 0
    while base <= at < base + len(pointers) and count < len(pointers) and not (count and at == goal):
        steps[count] = at
        at = pointers[at - base]
        count += 1
    steps[count] = at
    return count + 1
