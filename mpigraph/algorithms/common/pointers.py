"""Distributed arrays of pointers from vertex to vertex: following them, shortening them, and finding a loop in them."""

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.kernels.bits import numbered
from mpigraph.kernels.grouping import picked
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
    rows = rows[: shortcut_here(parent, blocks.start, rows)]
    while blocks.team.any(len(rows)):
        rows = rows[: _jump(parent, rows, look_up(blocks, parent, picked(parent, rows)))]


def look_up(blocks: Blocks, local: Array, positions: Array) -> Array:
    """As `Blocks.fetch`, where most positions may be this rank's own, or the same, such as a giant tree's root."""
    values = np.empty(len(positions), local.dtype)
    foreign = np.empty(len(positions) + 1, np.int64)
    foreign = foreign[: _pick_own(local, blocks.start, positions, values, foreign)]
    wanted, (repeats,) = numbered(blocks.total, picked(positions, foreign))
    route = blocks.route_sorted(wanted)
    values[foreign] = picked(route.reply(picked(local, route.send(wanted) - wanted.dtype.type(blocks.start))), repeats)
    return values


def commonest(team: Team, labels: Array) -> int:
    """The commonest label in a sample; the same on every rank."""
    sample = team.concatenate(labels[:: len(labels) * team.size // 1024 + 1].copy())
    values, counts = np.unique(sample, return_counts=True)
    return int(values[np.argmax(counts)]) if len(values) else -1


@kernel
def shortcut_here(parent: Array, base: int, rows: Array) -> int:
    """Jump pointers while they stay in this array. Moves the rows that then point elsewhere to the front; counts them.

    All rows take one step before any takes the next, so that their cache misses overlap. A step also shortens the chain
    for whoever comes the same way, so a chain may pass through rows that are not named.
    """
    count, stuck = u64(len(parent)), 0
    moving = len(rows)  # rows[stuck:moving] may be able to jump again
    while moving > stuck:
        kept = stuck
        for i in range(stuck, moving):
            row = rows[i]
            up = u64(i64(parent[row]) - base)
            if up >= count:
                rows[kept] = rows[stuck]
                rows[stuck] = row
                stuck += 1
                kept += 1
                continue
            grandparent = parent[up]
            above = u64(i64(grandparent) - base)
            ancestor = parent[above if above < count else up]
            parent[row] = parent[up] = ancestor
            rows[u64(kept)] = row
            kept += (ancestor != grandparent) | (above >= count)
        moving = kept
    return stuck


@kernel
def _pick_own(local: Array, base: int, positions: Array, values: Array, foreign: Array) -> int:
    """Fill in the values at own positions. Lists the places of the others, and counts them."""
    count = 0
    for i in range(len(positions)):
        row = u64(i64(positions[i]) - base)
        if row < u64(len(local)):
            values[i] = local[row]
        else:
            foreign[count] = i
            count += 1
    return count


@kernel
def _jump(parent: Array, rows: Array, grandparent: Array) -> int:
    """Keep the rows that have moved."""
    moved = 0
    for i in range(len(rows)):
        row = rows[i]
        rows[u64(moved)] = row
        moved += parent[row] != grandparent[i]
        parent[row] = grandparent[i]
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
