"""Distributed arrays of pointers from vertex to vertex: following them, shortening them, and finding a loop in them."""

import numpy as np

from mpigraph.arrays import Array, i64
from mpigraph.kernels.bits import numbered
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team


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


def shortcut(blocks: Blocks, parent: Array, rows: Array | None = None) -> None:
    """Point these rows (by default all) at their roots, which are their own parents. O(log n) rounds.

    A chain may only pass through the rows that some rank has named.
    """
    rows = np.arange(blocks.count, dtype=parent.dtype) if rows is None else rows.copy()
    _shortcut_here(parent, blocks.start, rows)
    while blocks.team.any(len(rows)):
        wanted, (repeats,) = numbered(blocks.total, parent[rows])  # a giant tree's root is asked for once
        route = blocks.route_sorted(wanted)
        grandparent = route.reply(parent[route.send(wanted) - wanted.dtype.type(blocks.start)])
        rows = rows[: _jump(parent, rows, repeats, grandparent)]


def commonest(team: Team, labels: Array) -> int:
    """The commonest label in a sample; the same on every rank."""
    sample = team.concatenate(labels[:: len(labels) * team.size // 1024 + 1].copy())
    values, counts = np.unique(sample, return_counts=True)
    return int(values[np.argmax(counts)]) if len(values) else -1


@kernel
def _shortcut_here(parent: Array, base: int, rows: Array) -> None:
    """Follow the pointers for as long as they stay on this rank, halving each chain on the way."""
    for row in rows:
        at = i64(row)
        up = i64(parent[at]) - base
        while 0 <= up < len(parent) and up != at:
            parent[row] = parent[at] = parent[up]
            at, up = up, i64(parent[up]) - base


@kernel
def _jump(parent: Array, rows: Array, repeats: Array, grandparent: Array) -> int:
    """Keep the rows that have moved."""
    moved = 0
    for i in range(len(rows)):
        row, up = rows[i], grandparent[repeats[i]]
        rows[moved] = row
        moved += parent[row] != up
        parent[row] = up
    return moved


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
