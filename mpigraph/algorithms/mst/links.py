"""The edges that one rank holds between trees, and the loops that Borůvka's algorithm runs over them.

Trees are numbered from 0 in each phase. An *exit* is a record of an edge out of a tree: its `weight`, its `first` and
`second` vertex, and the tree that it leads `to`. A *link* is the same with the tree at its `start` as well.

The loops avoid branches that depend on the data, which would be mispredicted. So a filter writes every record, and
counts only those that it keeps; the next record overwrites one that was not counted.
"""

from typing import Any

import numpy as np

from mpigraph.arrays import Array, infinity, u64
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.halo import Border, vertex_of_slot
from mpigraph.kernels.bits import numbered
from mpigraph.kernels.grouping import picked
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import prefetch
from mpigraph.parallel.partition import Blocks

_AHEAD = 16  # links whose trees are on their way from memory
_BATCH = 128  # arcs that are listed before their trees are looked up
_NO_GIANT = -1
EVERY_ARC = -2  # in the giant's place: the lists may hold an edge at only one end, so each arc is to be a link


def _exit_fields(lists: Adjacency) -> list[tuple[str, np.dtype[Any]]]:
    index = lists.vertex_of.dtype
    return [("weight", lists.weights.dtype), ("first", index), ("second", index), ("to", index)]


def no_exits(count: int, lists: Adjacency) -> Array:
    """For so many trees, exits that any edge is lighter than."""
    exits = np.empty(count, np.dtype(_exit_fields(lists), align=True))
    exits["weight"] = infinity(lists.weights.dtype)
    return exits


def lightest_arcs(lists: Adjacency) -> Array:
    """The exits of own vertices, while each is a tree by itself."""
    exits = no_exits(lists.blocks.count, lists)
    _find_lightest_arcs(lists.lists, lists.weights, lists.halo.new_border(), exits)
    return exits


class Links:
    """Each edge between two trees is held by one rank.

    A rank *knows* the trees that its links may touch. A link's `start` and `to` are places in the sorted list of those,
    so that arrays by tree need not be as long as the number of all trees.
    """

    def __init__(self, lists: Adjacency, tree_of: Array, tree_count: int, giant: int = _NO_GIANT) -> None:
        """`tree_of` is for own vertices. The lists of the `giant` tree, if there is one, need not be read."""
        self._lists = lists
        if giant < 0:
            most_links = len(lists.neighbours)
        else:
            most_links = int(lists.degrees() @ (tree_of != giant))  # a masked sum, which sum(where=) does slowly
        link_fields = [*_exit_fields(lists), ("start", lists.vertex_of.dtype)]
        self._links = np.empty(most_links + 1, link_fields)
        places = self._know(lists.spread(tree_of), tree_count)
        border = lists.halo.new_border()
        self._count = _list_links(lists.lists, lists.weights, border, places, self._place_of(giant), self._links)

    def __len__(self) -> int:
        return self._count

    def _know(self, trees: Array, tree_count: int) -> Array:
        """Make these the known trees, and find the route to their owners. Returns their places."""
        self.blocks = Blocks.even(self._lists.team, tree_count)
        self._known, (places,) = numbered(tree_count, trees, roughly=True)
        self._to_owners = self.blocks.route_sorted(self._known)
        # For each item that arrives by that route, the row of its tree in this rank's block.
        self._arriving_rows = self._to_owners.send(self._known) - self._known.dtype.type(self.blocks.start)
        return places.astype(self._lists.vertex_of.dtype, copy=False)

    def _place_of(self, giant: int) -> int:
        """The giant's place among the known trees, or _NO_GIANT if it is not one of them."""
        if giant < 0:
            return giant
        matches = np.flatnonzero(self._known == giant)
        return int(matches[0]) if len(matches) else _NO_GIANT

    def lightest_exits(self) -> Array:
        """The exits of the trees in this rank's block: each rank offers its lightest, and the owner keeps the best."""
        # Both arrays of exits end in the spare that `_offer` needs.
        offers = no_exits(len(self._known) + 1, self._lists)
        _find_lightest_links(self._links[: self._count], offers)
        knows_all = len(self._known) == self.blocks.total
        if knows_all and self.blocks.team.size == 1:
            return offers[:-1]
        if not knows_all:
            # Turn places into trees. Where no link was found, `to` is arbitrary, and so it is clipped.
            offers["to"] = self._known.take(offers["to"], mode="clip") if len(self._known) else 0
        exits = no_exits(self.blocks.count + 1, self._lists)
        _keep_lightest(self._to_owners.send(offers[:-1]), self._arriving_rows, exits)
        return exits[:-1]

    def rename(self, successors: Array, tree_count: int) -> None:
        """Go on to the next phase's trees, given those of this rank's block, and drop the links within one."""
        successors_of_known = self._to_owners.reply(picked(successors, self._arriving_rows))
        places = self._know(successors_of_known, tree_count)
        self._count = _rename(self._links[: self._count], places)


@inline
def _is_lighter(edge: Any, rival: Any) -> bool:
    """In the one order of all edges. `&` and `|` stand for `and` and `or`, which would branch."""
    is_earlier = (edge.first < rival.first) | ((edge.first == rival.first) & (edge.second < rival.second))
    return (edge.weight < rival.weight) | ((edge.weight == rival.weight) & is_earlier)


@inline
def _choose(condition: bool, if_true: int, if_false: int) -> int:
    """`if_true if condition else if_false` for unsigned words, without a branch."""
    return if_false ^ ((if_false ^ if_true) * u64(condition))


@inline
def _offer(exits: Array, tree: int, edge: Any, to: int) -> None:
    """Make an edge the tree's exit if it is lighter. If not, it is written to the last exit, which is a spare."""
    spare = u64(len(exits) - 1)
    chosen = exits[_choose(_is_lighter(edge, exits[tree]), u64(tree), spare)]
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
        lightest_arc = start
        least_weight = weights[start]
        for arc in range(start + u64(1), stop):
            lightest_arc = _choose(weights[arc] < least_weight, arc, lightest_arc)
            least_weight = min(least_weight, weights[arc])
        vertex = border.start + row
        other = vertex_of_slot(border, neighbours[lightest_arc])
        chosen = exits[row]
        chosen.weight = least_weight
        chosen.first = min(vertex, other)
        chosen.second = max(vertex, other)
        chosen.to = other


@kernel
def _list_links(lists: Lists, weights: Array, border: Border, places: Array, giant: int, links: Array) -> int:
    """Make the links that this rank is to hold, and count them. `places` gives each slot's tree.

    Arcs are first listed as drafts, whose `to` is still a slot, while that slot's tree is prefetched. They are finished
    a batch at a time, so that the cache misses overlap.
    """
    offsets, neighbours, first = lists
    row_count = len(offsets) - 1
    count = listed = 0  # links[:count] are finished, and links[count:listed] are drafts
    for row in range(row_count):
        vertex = border.start + row
        tree = places[first + row]
        stop = offsets[row if tree == giant else row + 1]  # the giant's lists count as empty
        for arc in range(u64(offsets[row]), u64(stop)):
            other = vertex_of_slot(border, neighbours[arc])
            draft = links[u64(listed)]
            draft.weight = weights[arc]
            draft.first = vertex
            draft.second = other
            draft.start = tree
            draft.to = neighbours[arc]
            prefetch(places, neighbours[arc])
            # Where there is a giant, any arc may turn out to lead into it, and is then needed.
            listed += (giant != _NO_GIANT) | _is_picked(vertex, other)
        if listed > count + _BATCH or row == row_count - 1:
            count = _finish_links(links, count, listed, places, giant)
            listed = count
    return count


@inline
def _is_picked(vertex: int, other: int) -> bool:
    """True for just one of an edge's two arcs. The parity of the ends' sum decides, which shares the links evenly."""
    sum_is_odd = (vertex + other) & 1 == 1
    return (vertex < other) == sum_is_odd


@inline
def _finish_links(links: Array, count: int, listed: int, places: Array, giant: int) -> int:
    """Keep those of links[count:listed] that join two trees and are this rank's to hold. Returns the new count.

    An arc into the giant is always kept, as its reverse is never read.
    """
    for draft in links[count:listed]:
        # The link may be the draft itself, so these are read before anything is written.
        vertex, other = draft.first, draft.second
        start = draft.start
        to = places[draft.to]
        link = links[u64(count)]
        link.weight = draft.weight
        link.first = min(vertex, other)
        link.second = max(vertex, other)
        link.start = start
        link.to = to
        count += (to != start) & (_is_picked(vertex, other) | (to == giant) | (giant == EVERY_ARC))
    return count


@kernel
def _find_lightest_links(links: Array, exits: Array) -> None:
    """Offer each link to the trees at both its ends."""
    for i, link in enumerate(links):
        soon = links[u64(min(i + _AHEAD, len(links) - 1))]
        prefetch(exits, soon.start)
        prefetch(exits, soon.to)
        _offer(exits, link.start, link, link.to)
        _offer(exits, link.to, link, link.start)


@kernel
def _keep_lightest(offered: Array, rows: Array, exits: Array) -> None:
    """Offer each edge to the tree in its row."""
    for i, edge in enumerate(offered):
        _offer(exits, rows[i], edge, edge.to)


@kernel
def _rename(links: Array, places: Array) -> int:
    """Give the links their trees' new places. Those that still join two trees move to the front; returns how many."""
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
