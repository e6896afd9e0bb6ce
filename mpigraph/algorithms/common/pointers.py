"""Distributed arrays of pointers from vertex to vertex: following them, shortening them, and finding a loop in them."""

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.kernels.grouping import picked
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team

_SAMPLED_LABELS = 1024  # about so many, from all ranks together


def follow(blocks: Blocks, pointers: Array, start: int) -> list[int]:
    """The vertices from `start` until a pointer is -1 or leads back. One round each time the trail changes ranks."""
    team = blocks.team
    trail: list[int] = []
    steps = np.empty(blocks.count + 1, np.int64)
    at = start
    while at >= 0 and len(trail) <= blocks.total:  # a longer trail has run into a loop that misses `start`
        owner = int(np.searchsorted(blocks.bounds[:-1], at, "right")) - 1
        count = _follow_here(pointers, blocks.start, at, start, steps) if team.rank == owner else 0
        *passed, at = team.share(steps[:count].tolist(), owner)
        trail += passed
        if at == start:
            break
    return trail


def find_loop(blocks: Blocks, pointers: Array) -> list[int]:
    """A loop among pointers that otherwise end in -1, in order from its first vertex; or []. O(log n) rounds."""
    ahead = pointers.copy()  # each round doubles how many steps ahead these point
    for _ in range(blocks.total.bit_length()):
        going = np.flatnonzero(ahead >= 0)
        if not blocks.team.any(len(going)):
            return []
        ahead[going] = blocks.fetch(ahead, ahead[going])
    # Whatever has not reached an end after n steps stands on a loop.
    first = blocks.team.min(int(ahead.min(where=ahead >= 0, initial=blocks.total)))
    return follow(blocks, pointers, first) if first < blocks.total else []


def shortcut(blocks: Blocks, parent: Array, rows: Array | None = None) -> None:
    """Point these rows (by default all) at their roots, which are their own parents. O(log n) rounds.

    A chain may only pass through the rows that some rank has named.
    """
    rows = np.arange(blocks.count, dtype=parent.dtype) if rows is None else rows.copy()
    unfinished = _shortcut_here(parent, blocks.start, rows)
    while blocks.team.any(unfinished):
        rows = rows[:unfinished]
        unfinished = _jump(parent, rows, blocks.fetch(parent, picked(parent, rows)))


def commonest(team: Team, labels: Array) -> int:
    """The commonest label in a sample, or -1 if there are none; the same on every rank."""
    step = len(labels) * team.size // _SAMPLED_LABELS + 1
    sample = team.concatenate(labels[::step].copy(), small=True)
    values, counts = np.unique(sample, return_counts=True)
    return int(values[np.argmax(counts)]) if len(values) else -1


@kernel
def _shortcut_here(parent: Array, base: int, rows: Array) -> int:
    """Jump pointers while they stay in this array. Moves the rows that then point elsewhere to the front; counts them.

    Row r stands for vertex base + r. All rows take one step before any takes the next, so that their cache misses
    overlap. A step also shortens the chain for whoever comes the same way.
    """
    size = u64(len(parent))  # an unsigned row below zero wraps round, so one comparison with this tests both ends
    stuck = 0  # rows[:stuck] point to other ranks
    moving = len(rows)  # rows[stuck:moving] may be able to jump again
    while moving > stuck:
        kept = stuck
        for i in range(stuck, moving):
            row = rows[i]
            parent_row = u64(i64(parent[row]) - base)
            if parent_row >= size:
                rows[kept] = rows[stuck]
                rows[stuck] = row
                stuck += 1
                kept += 1
                continue
            grandparent = parent[parent_row]
            grandparent_row = u64(i64(grandparent) - base)
            # The great-grandparent if this rank knows it, and otherwise the grandparent.
            ancestor = parent[grandparent_row if grandparent_row < size else parent_row]
            parent[row] = parent[parent_row] = ancestor
            # The row is done if its grandparent is a root here. It is always written, which needs no branch.
            rows[u64(kept)] = row
            kept += (ancestor != grandparent) | (grandparent_row >= size)
        moving = kept
    return stuck


@kernel
def _jump(parent: Array, rows: Array, grandparent: Array) -> int:
    """Point each row at its grandparent. Moves the rows for which that is a change to the front, and counts them."""
    moved = 0
    for i in range(len(rows)):
        row = rows[i]
        rows[u64(moved)] = row
        moved += parent[row] != grandparent[i]
        parent[row] = grandparent[i]
    return moved


@kernel
def _follow_here(pointers: Array, base: int, at: int, goal: int, steps: Array) -> int:
    """List the vertices passed on this rank, and then the one that comes next. Returns how many that makes."""
    count = 0
    while base <= at < base + len(pointers) and count < len(pointers):
        steps[count] = at
        at = pointers[at - base]
        count += 1
        if at == goal:
            break
    steps[count] = at
    return count + 1
