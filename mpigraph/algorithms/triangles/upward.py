"""The lists of the neighbours that have a higher degree, and sending them to the ranks that own those."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, spans, starts_of, u64
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.build import sort_arcs
from mpigraph.graph.edges import Edges
from mpigraph.kernels.bits import numbered
from mpigraph.kernels.grouping import group_sizes, grouped_places, intervals_of, picked, placed
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.route import Route

_ARRIVING_ARCS = 1 << 21  # in a batch, roughly; each batch marks the own lists anew, so a smaller one costs time
_MOST_COPIES = 16  # of a list, on average; a rule of thumb


def batch_arcs(ranks: int) -> int:
    """How many of its own arcs a rank sends out at a time."""
    return _ARRIVING_ARCS // min(ranks, _MOST_COPIES)


class Visitors(NamedTuple):
    """The lists that have arrived, each from the first head that this rank owns."""

    offsets: Array
    heads: Array  # by rising place; one that has no slot here has the place after the last
    weights: Array | None


class Upward:
    """Making one is collective. Its `lists` hold places, in no certain order."""

    def __init__(self, lists: Adjacency) -> None:
        self._team = lists.team
        self._order = lists.blocks.total
        index = lists.vertex_of.dtype
        degrees = lists.spread(lists.degrees().astype(index))
        self.place_of = grouped_places(degrees, starts_of(group_sizes(degrees, int(degrees.max(initial=0)) + 1)))
        self._vertex_at = placed(lists.vertex_of, self.place_of)
        self._owner_at = intervals_of(self._vertex_at, lists.blocks.bounds[:-1])
        self.row_at = np.full(lists.slots + 1, -1, np.int32 if lists.slots < 2**31 else np.int64)
        self.row_at[self.place_of[lists.own]] = np.arange(lists.blocks.count)

        room = len(lists.neighbours) + 1  # of which only the pages that are written take memory
        self.lists = Lists(np.zeros_like(lists.offsets), np.empty(room, self.place_of.dtype), 0)
        self.weights = None if lists.stored_weights is None else np.empty(room, np.uint32)
        _keep_upward(lists.lists, lists.stored_weights, self.place_of, self.lists, self.weights)

    def batches(self) -> list[slice]:
        """Runs of rows with about equally many arcs; as many on every rank. Collective."""
        offsets = self.lists.offsets
        count = self._team.max(int(offsets[-1])) // batch_arcs(self._team.size) + 1
        bounds = offsets.searchsorted(np.arange(count + 1) * offsets[-1] // count).tolist()
        return [slice(start, stop) for start, stop in pairwise(bounds)]

    def visiting(self, rows: slice) -> tuple[Visitors, Array, Route]:
        """Send these rows' lists. Returns those that arrive, the row of each that has left, and the way back."""
        offsets, heads, weights = self._sorted(rows)
        copies = _Copies(*np.empty((3, len(heads) + 1), np.int64))
        count = _address(offsets, picked(self._owner_at, heads), np.full(self._team.size, -1), copies)
        by_rank = np.argsort(copies.ranks[:count].astype(np.uint16 if self._team.size < 2**16 else int), kind="stable")
        ranks, senders, starts = (column[by_rank] for column in copies)
        lengths = offsets[senders + 1] - starts
        arcs = spans(starts, lengths)

        of_lists = Route(self._team, np.bincount(ranks, minlength=self._team.size))
        of_arcs = Route(self._team, np.bincount(ranks, lengths, self._team.size).astype(np.int64))
        visitors = Visitors(
            offsets=starts_of(of_lists.send(lengths.astype(heads.dtype))),
            heads=self._places(of_arcs.send(picked(picked(self._vertex_at, heads), arcs))),
            weights=None if weights is None else of_arcs.send(weights[arcs].astype(np.uint8)),
        )
        return visitors, senders + rows.start, of_lists

    def _sorted(self, rows: slice) -> tuple[Array, Array, Array | None]:
        offsets = self.lists.offsets[rows.start : rows.stop + 1]
        arcs = slice(offsets[0], offsets[-1])
        tails = np.repeat(np.arange(len(offsets) - 1, dtype=self.place_of.dtype), np.diff(offsets))
        edges = Edges(tails, self.lists.neighbours[arcs], None if self.weights is None else self.weights[arcs])
        return sort_arcs(edges, 0, len(offsets) - 1, len(self.place_of))

    def _places(self, vertices: Array) -> Array:
        """All ranks' places agree in their order, so a list that was sorted stays so."""
        members, (with_slots, wanted) = numbered(self._order, self._vertex_at, vertices, roughly=True)
        place_of_member = np.full(len(members), len(self.place_of), self.place_of.dtype)
        place_of_member[with_slots] = np.arange(len(self.place_of))
        return picked(place_of_member, wanted)


class _Copies(NamedTuple):
    """An item for each list and each rank that it goes to."""

    ranks: Array
    rows: Array
    starts: Array  # the list's first arc to a vertex of that rank


@kernel
def _keep_upward(lists: Lists, weights: Array | None, place_of: Array, kept: Lists, kept_weights: Array | None) -> None:
    """To save a branch, every arc is written, and only one that leads upward moves the end on."""
    offsets, neighbours, first = lists
    size = 0
    for row in range(len(offsets) - 1):
        own_place = place_of[first + row]
        for arc in range(u64(offsets[row]), u64(offsets[row + 1])):
            place = place_of[neighbours[arc]]
            kept.neighbours[u64(size)] = place
            if weights is not None and kept_weights is not None:
                kept_weights[u64(size)] = weights[arc]
            size += place > own_place
        kept.offsets[row + 1] = size


@kernel
def _address(offsets: Array, owners: Array, last_row_for: Array, copies: _Copies) -> int:
    """Returns the number of copies. A list's last head is no triangle's middle vertex, and so calls for none."""
    count = 0
    for row in range(len(offsets) - 1):
        for arc in range(offsets[row], offsets[row + 1] - 1):
            rank = owners[arc]
            if last_row_for[rank] != row:
                last_row_for[rank] = row
                copies.ranks[count], copies.rows[count], copies.starts[count] = rank, row, arc
                count += 1
    return count
