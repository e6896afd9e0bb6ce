"""The edges that one rank holds between trees, and the loops that Borůvka's algorithm runs over them.

Trees are numbered from 0 in each phase. An *exit* is a record of an edge out of a tree: its `weight`, its `first` and
`second` vertex, and the tree that it leads `to`. A *link* is the same with the tree at its `start` as well.
"""

from typing import Any

import numpy as np

from mpigraph.arrays import Array, infinity, u64
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.halo import Border, vertex_in
from mpigraph.kernels.bits import numbered
from mpigraph.kernels.grouping import picked
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import prefetch
from mpigraph.parallel.partition import Blocks

_AHEAD = 16  # links whose trees are on their way from memory
_BATCH = 128


def no_exits(count: int, lists: Adjacency) -> Array:
    """For so many trees, exits that any edge is lighter than."""
    index, weight = lists.vertex_of.dtype, lists.weights.dtype
    exits = np.empty(
        count, np.dtype([("weight", weight), ("first", index), ("second", index), ("to", index)], align=True)
    )
    exits["weight"] = infinity(weight)
    return exits


def lightest_arcs(lists: Adjacency) -> Array:
    """The exits of own vertices, while each is a tree by itself."""
    exits = no_exits(lists.blocks.count, lists)
    _find_lightest_arcs(lists.lists, lists.weights, lists.halo.new_border(), exits)
    return exits


class Links:
    """Each edge between two trees is held by one rank. `start` and `to` are places among the trees known here."""

    def __init__(self, lists: Adjacency, tree_of: Array, tree_count: int, giant: int = -1) -> None:
        """`tree_of` is for own vertices. The lists of the `giant` tree, if there is one, need not be read."""
        self._lists = lists
        room = len(lists.neighbours) if giant < 0 else int(lists.degrees().sum(where=tree_of != giant))
        exit_type = no_exits(0, lists).dtype
        fields = [(name, exit_type[name]) for name in exit_type.names or ()]
        self._links = np.empty(room + 1, [*fields, ("start", exit_type["to"])])
        tree_of = lists.spread(tree_of)
        places = self._know(tree_of, tree_count)
        giant_place = -1
        if giant >= 0 and (known := np.flatnonzero(self._trees == giant)).size:
            giant_place = int(known[0])
        border = lists.halo.new_border()
        self._count = _list_links(lists.lists, lists.weights, border, places, giant_place, self._links)

    def __len__(self) -> int:
        return self._count

    def _know(self, trees: Array, tree_count: int) -> Array:
        """Make these the trees known here. Returns their places."""
        self.blocks = Blocks.even(self._lists.team, tree_count)
        self._trees, (places,) = numbered(tree_count, trees, roughly=True)
        self._route = self.blocks.route_sorted(self._trees)
        self._rows = self._route.send(self._trees) - self._trees.dtype.type(self.blocks.start)
        return places.astype(self._lists.vertex_of.dtype, copy=False)

    def lightest_exits(self) -> Array:
        """The exits of the trees in this rank's block."""
        known = no_exits(len(self._trees) + 1, self._lists)
        _find_lightest_links(self._links[: self._count], known)
        if len(self._trees) < self.blocks.total:
            known["to"] = self._trees.take(known["to"], mode="clip") if len(self._trees) else 0
        elif self.blocks.team.size == 1:
            return known[:-1]
        exits = no_exits(self.blocks.count + 1, self._lists)
        _keep_lightest(self._route.send(known[:-1]), self._rows, exits)
        return exits[:-1]

    def rename(self, successors: Array, tree_count: int) -> None:
        """Go on to the next phase's trees, given those of this rank's block, and drop the links within one."""
        places = self._know(self._route.reply(picked(successors, self._rows)), tree_count)
        self._count = _rename(self._links[: self._count], places)


@inline
def _is_lighter(edge: Any, rival: Any) -> bool:
    """In the one order of all edges. No branch, which would be mispredicted."""
    is_earlier = (edge.first < rival.first) | ((edge.first == rival.first) & (edge.second < rival.second))
    return (edge.weight < rival.weight) | ((edge.weight == rival.weight) & is_earlier)


@inline
def _offer(exits: Array, tree: int, edge: Any, to: int) -> None:
    """The last exit is a spare, to which an edge that is not lighter is written."""
    spare = u64(len(exits) - 1)
    chosen = exits[spare ^ (spare ^ u64(tree)) * u64(_is_lighter(edge, exits[tree]))]
    chosen.weight = edge.weight
    chosen.first = edge.first
    chosen.second = edge.second
    chosen.to = to


@kernel
def _find_lightest_arcs(lists: Lists, weights: Array, border: Border, exits: Array) -> None:
    """A list is sorted, so of equally light edges the first comes first in the order of all edges too."""
    offsets, neighbours, _ = lists
    for row in range(len(exits)):
        start, stop = u64(offsets[row]), u64(offsets[row + 1])
        if start == stop:
            continue
        best, least = start, weights[start]
        for arc in range(start + u64(1), stop):
            best ^= (best ^ arc) * u64(weights[arc] < least)
            least = min(least, weights[arc])
        vertex, other = border.start + row, vertex_in(border, neighbours[best])
        chosen = exits[row]
        chosen.weight = least
        chosen.first = min(vertex, other)
        chosen.second = max(vertex, other)
        chosen.to = other


@kernel
def _list_links(lists: Lists, weights: Array, border: Border, places: Array, giant: int, links: Array) -> int:
    """Of an edge's two arcs, the sum of their vertices picks one, which shares the links evenly among the ranks."""
    offsets, neighbours, first = lists
    rows = len(offsets) - 1
    count = 0
    # First all arcs that may be links, while their other ends' trees are prefetched; then those trees, in a batch.
    listed = 0
    for row in range(rows):
        vertex, start = border.start + row, places[first + row]
        for arc in range(u64(offsets[row]), u64(offsets[row if start == giant else row + 1])):
            other = vertex_in(border, neighbours[arc])
            link = links[u64(listed)]
            link.weight = weights[arc]
            link.first = vertex
            link.second = other
            link.start = start
            link.to = neighbours[arc]
            prefetch(places, neighbours[arc])
            listed += (giant >= 0) | _is_picked(vertex, other)
        if listed > count + _BATCH or row == rows - 1:
            count = listed = _finish_links(links, count, listed, places, giant)
    return count


@inline
def _is_picked(vertex: int, other: int) -> bool:
    return (vertex < other) == ((vertex + other) & 1 == 1)


@inline
def _finish_links(links: Array, count: int, listed: int, places: Array, giant: int) -> int:
    """Keep those of links[count:listed] that join two trees and are this rank's to hold. Returns the new count."""
    for link in links[count:listed]:
        vertex, other, start, to = link.first, link.second, link.start, places[link.to]
        kept = links[u64(count)]
        kept.weight = link.weight
        kept.first = min(vertex, other)
        kept.second = max(vertex, other)
        kept.start = start
        kept.to = to
        count += (to != start) & (_is_picked(vertex, other) | (to == giant))
    return count


@kernel
def _find_lightest_links(links: Array, exits: Array) -> None:
    for i, link in enumerate(links):
        soon = links[u64(min(i + _AHEAD, len(links) - 1))]
        prefetch(exits, soon.start)
        prefetch(exits, soon.to)
        _offer(exits, link.start, link, link.to)
        _offer(exits, link.to, link, link.start)


@kernel
def _keep_lightest(offered: Array, rows: Array, exits: Array) -> None:
    for i, edge in enumerate(offered):
        _offer(exits, rows[i], edge, edge.to)


@kernel
def _rename(links: Array, places: Array) -> int:
    kept = 0
    for i, link in enumerate(links):
        soon = links[u64(min(i + _AHEAD, len(links) - 1))]
        prefetch(places, soon.start)
        prefetch(places, soon.to)
        start, to = places[link.start], places[link.to]
        renamed = links[u64(kept)]
        renamed.weight = link.weight
        renamed.first = link.first
        renamed.second = link.second
        renamed.start = start
        renamed.to = to
        kept += start != to
    return kept
