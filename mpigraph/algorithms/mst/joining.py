"""One round of Borůvka's algorithm: trees hook on to those that their exits lead to, and the results are numbered."""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.pointers import look_up, shortcut
from mpigraph.arrays import Array, count, infinity, u64
from mpigraph.graph.edges import Edges
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.partition import Blocks


class Round(NamedTuple):
    """What has become of this rank's block of trees."""

    blocks: Blocks
    edges: Edges  # that have joined them
    successors: Array  # the tree of the next round that each is part of
    is_finished: Array  # it has no exit, and so no successor; its entry above is merely some tree's number
    tree_count: int  # in the next round, on all ranks


def join_trees(blocks: Blocks, exits: Array) -> Round:
    index, weight = exits.dtype["to"], exits.dtype["weight"]
    is_finished = exits["weight"] == infinity(weight)
    parent = np.empty(blocks.count, index)
    _hook(exits, is_finished, blocks.start, parent)

    edges = np.empty(blocks.count + 1, index), np.empty(blocks.count + 1, index), np.empty(blocks.count + 1, weight)
    numbers = np.empty(blocks.count, index)
    taken, roots = _break_pairs(exits, look_up(blocks, parent, parent), blocks.start, parent, edges, numbers)
    shortcut(blocks, parent)

    survivors = Blocks.of_counts(blocks.team, roots)
    numbers += index.type(survivors.start)
    np.minimum(numbers, max(survivors.total - 1, 0), out=numbers)  # for finished trees behind the last root
    successors = look_up(blocks, numbers, parent)
    return Round(blocks, Edges(*edges).select(slice(taken)), successors, is_finished, survivors.total)


def final_trees(rounds: list[Round]) -> tuple[Array, int]:
    """For the first round's trees, the tree that each has ended in, and the number of those."""
    team, tree_count = rounds[0].blocks.team, rounds[-1].tree_count
    blocks = Blocks.even(team, tree_count)
    final = blocks.mine().astype(rounds[0].successors.dtype)
    for past in reversed(rounds):
        final = look_up(blocks, final, past.successors) if blocks.total else past.successors.copy()
        finished = Blocks.of_counts(team, count(past.is_finished))
        final[past.is_finished] = tree_count + finished.mine()
        blocks, tree_count = past.blocks, tree_count + finished.total
    return final, tree_count


@kernel
def _hook(exits: Array, is_finished: Array, start: int, parent: Array) -> None:
    for row in range(len(exits)):
        parent[row] = start + row if is_finished[row] else exits[row].to


@kernel
def _break_pairs(exits: Array, grandparent: Array, start: int, parent: Array, edges: Any, numbers: Array) -> Any:
    """Of two trees that chose the same edge, the first becomes a root. Every other tree's exit joins the forest.

    Each tree's number is that of the roots before it. Returns how many edges were taken, and how many roots there are.
    """
    firsts, seconds, weights = edges
    taken = roots = 0
    for row in range(len(exits)):
        tree, up = start + row, parent[row]
        is_root = (grandparent[row] == tree) & (tree < up)
        parent[row] = up + (tree - up) * is_root
        numbers[row] = roots
        roots += is_root
        firsts[u64(taken)] = exits[row].first
        seconds[u64(taken)] = exits[row].second
        weights[u64(taken)] = exits[row].weight
        taken += (not is_root) & (up != tree)
    return taken, roots
