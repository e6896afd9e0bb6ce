"""The edges that one rank holds between trees, and the loops that Borůvka's algorithm runs over them."""

from typing import Any

import numpy as np

from mpigraph.arrays import Array, count, infinity, u64
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.edges import Edges
from mpigraph.kernels.bits import numbered
from mpigraph.kernels.jit import inline, kernel
from mpigraph.parallel.partition import Blocks

# A link's columns: the two trees that it joins, as indices into `Links.trees`, and the edge's ends in order, as slots.
_A, _B, _FIRST, _SECOND = range(4)


class Links:
    def __init__(self, lists: Adjacency, room: int) -> None:
        self._lists = lists
        self._table = np.empty((room + 1, 4), lists.neighbours.dtype)
        self._weights = np.empty(room + 1, lists.weights.dtype)
        self._size = 0
        self.trees = lists.vertex_of  # the vertex that names each

    @staticmethod
    def light(lists: Adjacency, threshold: Any) -> "Links":
        """The edges up to a weight. One between two ranks is held by both."""
        links = Links(lists, count(lists.weights <= threshold))
        links._size = _list_light(lists.lists, lists.weights, threshold, links._table, links._weights)
        return links

    @staticmethod
    def heavy(lists: Adjacency, tree_of: Array, giant: int) -> "Links":
        """The edges between different trees, each held once, found without reading the giant tree's lists."""
        links = Links(lists, int(lists.degrees().sum(where=tree_of[lists.own] != giant)))
        links._size = _list_crossing(lists.lists, lists.weights, tree_of, giant, links._table, links._weights)
        links.rename(tree_of)
        return links

    def __len__(self) -> int:
        return self._size

    def contract_locally(self) -> tuple[list[Edges], Array]:
        """Join each tree whose lightest exit stays on this rank. Returns those edges, and each own vertex's tree."""
        lists, own = self._lists, self._lists.own
        parent, best = np.arange(lists.slots, dtype=self._table.dtype), np.empty(lists.slots, self._table.dtype)
        lightest, active = np.empty(lists.slots, self._weights.dtype), parent[own].copy()
        chosen, weights = np.empty((len(active) + 1, 2), parent.dtype), np.empty(len(active) + 1, lightest.dtype)
        scratch = best, lightest, infinity(lightest.dtype), active, own.start, own.stop
        self._size, taken = _contract_locally(self._table, self._weights, self._size, parent, *scratch, chosen, weights)
        forest = Edges(
            lists.vertex_of.take(chosen[:taken, 0]), lists.vertex_of.take(chosen[:taken, 1]), weights[:taken]
        )
        return [forest], lists.vertex_of[parent[own]]

    def rename(self, names: Array) -> None:
        """Give each tree a new name, and drop the links that now lie within one."""
        self.trees, (numbers,) = numbered(self._lists.blocks.total, names)
        self._size = _rename(self._table, self._weights, self._size, numbers)

    def lightest_exits(self) -> tuple[Array, Array, Edges]:
        """The trees that have a link here, the trees that their lightest ones lead to, and those edges."""
        none, vertex_of = infinity(self._weights.dtype), self._lists.vertex_of
        best, lightest = np.empty(len(self.trees), self._table.dtype), np.full(len(self.trees), none)
        _find_lightest(self._table, self._weights, self._size, best, lightest)
        linked = np.flatnonzero(lightest != none)
        a, b, first, second = self._table.take(best[linked], axis=0).T
        edges = Edges(vertex_of[first], vertex_of[second], lightest[linked])
        return self.trees[linked], self.trees[a ^ b ^ linked], edges


def best_offers(blocks: Blocks, trees: Array, others: Array, edges: Edges) -> tuple[Array, Array, Edges]:
    """Reduce all ranks' lightest exits to one for each of this rank's trees. `trees` is sorted."""
    assert edges.weights is not None
    route = blocks.route_sorted(trees)
    trees, others, *columns = map(route.send, (trees, others, edges.sources, edges.targets, edges.weights))
    trees, (numbers,) = numbered(blocks.total, trees)
    best = np.full(len(trees), -1)
    _find_best_offers(numbers, *columns, best)
    return trees, others[best], Edges(*columns).select(best)


@kernel
def _find_best_offers(trees: Array, firsts: Array, seconds: Array, weights: Array, best: Array) -> None:
    for i in range(len(trees)):
        j = best[trees[i]]
        if j < 0 or (weights[i], firsts[i], seconds[i]) < (weights[j], firsts[j], seconds[j]):
            best[trees[i]] = i


@inline
def _put(table: Array, at: int, a: int, b: int, first: int, second: int) -> None:
    row = u64(at)
    table[row, _A], table[row, _B], table[row, _FIRST], table[row, _SECOND] = a, b, first, second


@kernel
def _list_light(lists: Lists, weights: Array, threshold: Any, table: Array, kept: Array) -> int:
    offsets, neighbours, first = lists
    size = 0
    for row in range(len(offsets) - 1):
        slot = first + row
        for arc in range(u64(offsets[row]), u64(offsets[row + 1])):
            if weights[arc] <= threshold:
                other, kept[u64(size)] = neighbours[arc], weights[arc]
                _put(table, size, slot, other, min(slot, other), max(slot, other))
                size += (other > slot) | (other < first)
    return size


@kernel
def _list_crossing(lists: Lists, weights: Array, tree_of: Array, giant: int, table: Array, kept: Array) -> int:
    offsets, neighbours, first = lists
    size = 0
    for row in range(len(offsets) - 1):
        slot = first + row
        if tree_of[slot] != giant:
            for arc in range(u64(offsets[row]), u64(offsets[row + 1])):
                other, kept[u64(size)] = neighbours[arc], weights[arc]
                _put(table, size, slot, other, min(slot, other), max(slot, other))
                size += (tree_of[other] == giant) | (tree_of[other] > tree_of[slot])
    return size


@kernel
def _rename(table: Array, weights: Array, size: int, names: Array) -> int:
    kept = 0
    for i in range(size):
        a, b = names[table[i, _A]], names[table[i, _B]]
        _put(table, kept, a, b, table[i, _FIRST], table[i, _SECOND])
        weights[u64(kept)] = weights[i]
        kept += a != b
    return kept


@kernel
def _find_lightest(table: Array, weights: Array, size: int, best: Array, lightest: Array) -> None:
    for i in range(size):
        for tree in (table[i, _A], table[i, _B]):
            weight, old, rival = weights[i], lightest[tree], best[tree]
            better = weight < old
            if weight == old:
                better = (table[i, _FIRST], table[i, _SECOND]) < (table[rival, _FIRST], table[rival, _SECOND])
            lightest[tree], best[tree] = min(weight, old), rival ^ (rival ^ i) * better  # no branch to mispredict


@kernel
def _contract_locally(
    table: Array,
    weights: Array,
    size: int,
    parent: Array,
    best: Array,
    lightest: Array,
    none: Any,
    active: Array,
    start: int,
    stop: int,
    chosen: Array,
    chosen_weights: Array,
) -> tuple[int, int]:
    """Borůvka's rounds, for as long as they shrink the links well. Counts the links left and the edges taken."""
    trees, taken, hooked = len(active), 0, size
    lightest[:] = none
    while 32 * hooked > size:
        _find_lightest(table, weights, size, best, lightest)
        before, left = taken, 0
        for tree in active[:trees]:
            if lightest[tree] != none:
                link = best[tree]
                other = table[link, _A] ^ table[link, _B] ^ tree
                hooks = (other >= start) & (other < stop) & ((best[other] != link) | (other < tree))
                chosen[taken, 0], chosen[taken, 1] = table[link, _FIRST], table[link, _SECOND]
                chosen_weights[taken], parent[tree] = weights[link], tree ^ (tree ^ other) * hooks
                taken += hooks
        for tree in active[:trees]:
            root = _root(parent, tree)
            active[left], lightest[tree] = tree, none
            left += root == tree
        trees, hooked, size = left, taken - before, _rename(table, weights, size, parent)
    for tree in range(start, stop):
        _root(parent, tree)
    return size, taken


@inline
def _root(parent: Array, tree: int) -> int:
    """Find a tree's root, and point the whole way at it."""
    root = parent[parent[parent[tree]]]
    while parent[root] != root:
        root = parent[root]
    while parent[parent[parent[tree]]] != root:
        parent[tree], tree = root, parent[tree]
    parent[tree] = root
    return root
