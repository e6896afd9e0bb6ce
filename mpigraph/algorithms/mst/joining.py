"""One phase of Borůvka's algorithm: trees hook on to those that their exits lead to, and the results are numbered.

A tree's *exit* is the lightest edge out of it, as a record that `links.py` describes.
"""

from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.common.pointers import shortcut
from mpigraph.arrays import Array, count, infinity, u64
from mpigraph.graph.edges import Edges
from mpigraph.kernels.grouping import picked
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.unionfind import find
from mpigraph.parallel.partition import Blocks

_COPIES_FOR_A_QUESTION = 24  # pointers that can be copied in the time that it takes to follow one to another rank
FEW_TREES = 1 << 12  # copying so many takes less than the rounds of asking
_SAMPLE_STEP = 61  # one pointer in so many is looked at, to estimate how many leave their rank


class Phase(NamedTuple):
    """What has become of this rank's block of trees."""

    blocks: Blocks  # of the trees that the phase began with
    edges: Edges  # that have joined them
    successors: Array  # the tree of the next phase that each is part of
    is_finished: Array  # it has no exit, and so no successor; its entry above is merely some tree's number
    tree_count: int  # in the next phase, on all ranks


class Roots(NamedTuple):
    """Where the pointers of this rank's trees lead. Each root stands for one tree of the next phase."""

    is_root: Array
    successors: Array  # the number of each tree's root among all roots
    total: int  # the roots on all ranks


def join_trees(blocks: Blocks, exits: Array) -> Phase:
    """Run one phase, given the exits of this rank's block of trees."""
    parent, is_finished = _hook(blocks, exits)
    leaving = _pointers_leaving(blocks, parent)
    if blocks.team.size == 1 or is_worth_copying(blocks.total, leaving):
        roots = _roots_in_copy(blocks, parent)
    else:
        roots = _roots_by_asking(blocks, parent)

    # A root's exit is also that of its partner, which adds it to the forest.
    edges = _edges_of(exits, is_left_out=roots.is_root | is_finished)
    return Phase(blocks, edges, roots.successors, is_finished, roots.total)


def _hook(blocks: Blocks, exits: Array) -> tuple[Array, Array]:
    """Point each tree at the one that its exit leads to, or at itself if it has none. Returns also which have none."""
    is_finished = exits["weight"] == infinity(exits.dtype["weight"])
    finished_rows = np.flatnonzero(is_finished)
    parent = exits["to"].copy()
    parent[finished_rows] = blocks.start + finished_rows
    return parent, is_finished


def is_worth_copying(trees: float, leaving: float) -> bool:
    """Whether a rank with so many pointers to other ranks follows them sooner in a copy of all pointers."""
    return trees <= _COPIES_FOR_A_QUESTION * leaving + FEW_TREES


def _pointers_leaving(blocks: Blocks, parent: Array) -> float:
    """An estimate of how many of a rank's pointers lead to other ranks, on average."""
    sample = parent[::_SAMPLE_STEP]
    leaving_in_samples = blocks.team.sum(count(~blocks.holds(sample)))
    return _SAMPLE_STEP * leaving_in_samples / blocks.team.size


def _roots_by_asking(blocks: Blocks, parent: Array) -> Roots:
    """Jump pointers by asking their owners, in O(log n) rounds."""
    is_root = np.empty(blocks.count, bool)
    numbers = np.empty_like(parent)
    own_roots = _break_pairs(parent, blocks.fetch(parent, parent), blocks.start, is_root, numbers)
    shortcut(blocks, parent)
    root_blocks = Blocks.of_counts(blocks.team, own_roots)
    numbers += numbers.dtype.type(root_blocks.start)
    np.minimum(numbers, _last_number(root_blocks.total), out=numbers)
    return Roots(is_root, blocks.fetch(numbers, parent), root_blocks.total)


def _roots_in_copy(blocks: Blocks, parent: Array) -> Roots:
    """Follow pointers in a copy of all of them, which takes one exchange."""
    own = slice(blocks.start, blocks.stop)
    if blocks.team.size > 1:
        parent = blocks.team.concatenate(parent, np.diff(blocks.bounds))
    is_root = np.empty(blocks.total, bool)
    numbers = np.empty_like(parent)
    grandparent = picked(parent, parent)
    root_count = _break_pairs(parent, grandparent, 0, is_root, numbers)
    # Most chains end within three steps. All trees take each of those together, so that their cache misses overlap.
    ancestors = picked(parent, grandparent[own])
    _climb_to_roots(parent, ancestors)
    successors = np.minimum(picked(numbers, ancestors), _last_number(root_count))
    return Roots(is_root[own], successors, root_count)


def _last_number(root_count: int) -> int:
    """The cap for successors. Without it, a finished tree behind the last root would get a number that no tree has."""
    return max(root_count - 1, 0)


def _edges_of(exits: Array, is_left_out: Array) -> Edges:
    room = len(exits) + 1
    firsts, seconds = np.empty((2, room), exits.dtype["to"])
    weights = np.empty(room, exits.dtype["weight"])
    taken = _take_edges(exits, is_left_out, firsts, seconds, weights)
    return Edges(firsts[:taken], seconds[:taken], weights[:taken])


def final_trees(phases: list[Phase]) -> tuple[Array, int]:
    """For the first phase's trees, the tree that each has ended in, and the number of those.

    The final numbers are handed back from the last phase to the first. A tree that has finished on the way has no
    successor to take one from, so it gets the next unused number.
    """
    team = phases[0].blocks.team
    tree_count = phases[-1].tree_count
    later_blocks = Blocks.even(team, tree_count)
    final = later_blocks.mine().astype(phases[0].successors.dtype)
    for phase in reversed(phases):
        if later_blocks.total:
            final = later_blocks.fetch(final, phase.successors)
        else:
            final = phase.successors.copy()  # all trees have finished, so every item is replaced below
        finished = Blocks.of_counts(team, count(phase.is_finished))
        final[phase.is_finished] = tree_count + finished.mine()
        tree_count += finished.total
        later_blocks = phase.blocks
    return final, tree_count


@kernel
def _break_pairs(parent: Array, grandparent: Array, start: int, is_root: Array, numbers: Array) -> int:
    """Of two trees that chose the same edge, the first becomes a root. Returns how many do.

    No two edges are equally light, so such pairs are the only loops among trees with exits. Each tree is also numbered
    by the roots before it.
    """
    roots = 0
    for row in range(len(parent)):
        tree = start + row
        partner = parent[row]
        is_first = (grandparent[row] == tree) & (tree < partner)
        parent[row] = partner + (tree - partner) * is_first  # `tree if is_first else partner`, without a branch
        is_root[row] = is_first
        numbers[row] = roots
        roots += is_first
    return roots


@kernel
def _climb_to_roots(parent: Array, trees: Array) -> None:
    """Replace each tree by its root."""
    for i in range(len(trees)):
        trees[i] = find(parent, trees[i])


@kernel
def _take_edges(exits: Array, is_left_out: Array, firsts: Array, seconds: Array, weights: Array) -> int:
    """Copy exits into columns, and count them. To save a branch, one that is left out is written but not counted."""
    taken = 0
    for row in range(len(exits)):
        firsts[u64(taken)] = exits[row].first
        seconds[u64(taken)] = exits[row].second
        weights[u64(taken)] = exits[row].weight
        taken += not is_left_out[row]
    return taken
