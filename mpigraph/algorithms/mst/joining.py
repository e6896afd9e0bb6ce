"""One phase of Borůvka's algorithm: trees hook on to those that their exits lead to, and the results are numbered."""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.common.pointers import look_up, shortcut, shortcut_here
from mpigraph.arrays import Array, count, infinity, u64
from mpigraph.graph.edges import Edges
from mpigraph.kernels.grouping import picked
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.partition import Blocks

_COPIES_FOR_A_QUESTION = 24  # pointers that can be copied in the time that it takes to follow one to another rank
FEW_TREES = 1 << 12  # copying so many takes less than the rounds of asking
_SAMPLE_STEP = 61


class Phase(NamedTuple):
    """What has become of this rank's block of trees."""

    blocks: Blocks
    edges: Edges  # that have joined them
    successors: Array  # the tree of the next phase that each is part of
    is_finished: Array  # it has no exit, and so no successor; its entry above is merely some tree's number
    tree_count: int  # in the next phase, on all ranks


def join_trees(blocks: Blocks, exits: Array) -> Phase:
    index, weight = exits.dtype["to"], exits.dtype["weight"]
    parent, is_finished = np.empty(blocks.count, index), np.empty(blocks.count, bool)
    _hook(exits, infinity(weight), blocks.start, parent, is_finished)

    sample = parent[::_SAMPLE_STEP]
    leaving = _SAMPLE_STEP * blocks.team.sum(count(~blocks.holds(sample))) / blocks.team.size
    if blocks.team.size == 1 or is_worth_copying(blocks.total, leaving):
        is_root, successors, tree_count = _roots_in_copy(blocks, parent)
    else:
        is_root, successors, tree_count = _roots_by_asking(blocks, parent)

    firsts, seconds = np.empty((2, blocks.count + 1), index)
    weights = np.empty(blocks.count + 1, weight)
    taken = _take_edges(exits, is_root | is_finished, firsts, seconds, weights)
    return Phase(blocks, Edges(firsts[:taken], seconds[:taken], weights[:taken]), successors, is_finished, tree_count)


def is_worth_copying(trees: float, leaving: float) -> bool:
    """Whether a rank with so many pointers to other ranks follows them sooner in a copy of all pointers."""
    return trees <= _COPIES_FOR_A_QUESTION * leaving + FEW_TREES


def _roots_by_asking(blocks: Blocks, parent: Array) -> tuple[Array, Array, int]:
    """Returns which own trees are roots, each one's root's number among all roots, and how many roots there are."""
    is_root, numbers = np.empty(blocks.count, bool), np.empty_like(parent)
    roots = _break_pairs(parent, look_up(blocks, parent, parent), blocks.start, is_root, numbers)
    shortcut(blocks, parent)
    survivors = Blocks.of_counts(blocks.team, roots)
    numbers += numbers.dtype.type(survivors.start)
    np.minimum(numbers, max(survivors.total - 1, 0), out=numbers)  # for finished trees behind the last root
    return is_root, look_up(blocks, numbers, parent), survivors.total


def _roots_in_copy(blocks: Blocks, parent: Array) -> tuple[Array, Array, int]:
    """The same in one exchange."""
    own = slice(blocks.start, blocks.stop)
    if blocks.team.size > 1:
        parent = blocks.team.concatenate(parent, np.diff(blocks.bounds))
    is_root, numbers = np.empty(blocks.total, bool), np.empty_like(parent)
    roots = _break_pairs(parent, picked(parent, parent), 0, is_root, numbers)
    shortcut_here(parent, 0, np.arange(blocks.start, blocks.stop, dtype=parent.dtype))
    return is_root[own], np.minimum(picked(numbers, parent[own]), max(roots - 1, 0)), roots


def final_trees(phases: list[Phase]) -> tuple[Array, int]:
    """For the first phase's trees, the tree that each has ended in, and the number of those."""
    team, tree_count = phases[0].blocks.team, phases[-1].tree_count
    blocks = Blocks.even(team, tree_count)
    final = blocks.mine().astype(phases[0].successors.dtype)
    for past in reversed(phases):
        final = look_up(blocks, final, past.successors) if blocks.total else past.successors.copy()
        finished = Blocks.of_counts(team, count(past.is_finished))
        final[past.is_finished] = tree_count + finished.mine()
        blocks, tree_count = past.blocks, tree_count + finished.total
    return final, tree_count


@kernel
def _hook(exits: Array, no_edge: Any, start: int, parent: Array, is_finished: Array) -> None:
    for row in range(len(exits)):
        is_finished[row] = exits[row].weight == no_edge
        parent[row] = start + row if is_finished[row] else exits[row].to


@kernel
def _break_pairs(parent: Array, grandparent: Array, start: int, is_root: Array, numbers: Array) -> int:
    """Of two trees that chose the same edge, the first becomes a root. Numbers each tree by the roots before it."""
    roots = 0
    for row in range(len(parent)):
        tree, up = start + row, parent[row]
        is_first = (grandparent[row] == tree) & (tree < up)
        parent[row] = up + (tree - up) * is_first
        is_root[row] = is_first
        numbers[row] = roots
        roots += is_first
    return roots


@kernel
def _take_edges(exits: Array, is_left_out: Array, firsts: Array, seconds: Array, weights: Array) -> int:
    taken = 0
    for row in range(len(exits)):
        firsts[u64(taken)] = exits[row].first
        seconds[u64(taken)] = exits[row].second
        weights[u64(taken)] = exits[row].weight
        taken += not is_left_out[row]
    return taken
