"""Top-down levels: each vertex of the frontier offers itself as a parent to its neighbours.

In each round a rank votes for the lowest level that it has left, together with its verdict on that frontier's width.
The lowest level of all is *due* in the next round, unless some rank has found it wide: then it is left to bottom_up.py.
"""

from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.bfs.expanding import Search, drop_closed, expand, send_changes
from mpigraph.algorithms.bfs.frontier import accept_arrivals, new_frontier, next_level, refill
from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.algorithms.common.pace import OFFERS, end_round, may_run_ahead, new_pace, search_rounds
from mpigraph.arrays import INT64_MAX, Array, i64, u64
from mpigraph.engine.scanning import degree
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.halo import no_readers
from mpigraph.graph.shared_lists import SharedLists
from mpigraph.kernels.bits import bitmap
from mpigraph.kernels.jit import inline, kernel
from mpigraph.parallel.exchange import Mailbox, arrivals, count_scanned, finish, next_round, vote_bytes

# A vote is a level times _WIDTHS, plus what a rank has seen of its width. So the least has the lowest level and the
# widest verdict. A rank in doubt waits for a round to hear from the others, as it would lose its work to a wide one.
_WIDE, _DOUBTFUL, _NARROW = range(3)
_WIDTHS = 3
_DOUBT_DIVISOR = 8  # doubt begins where a frontier has one in so many of the arcs that would make it wide

_UNMERGED_OFFERS = 1 << 16  # room for them, shared among the ranks; see expanding.py


class Limits(NamedTuple):
    ceiling: int  # the first level that is not recorded
    wide_arcs: int = INT64_MAX  # a frontier with more arcs than this on some rank is left to a bottom-up step


class TopDown:
    """A search that can pause at a wide frontier, and resume after bottom-up levels. All ranks make the same calls."""

    def __init__(self, layout: Adjacency | SharedLists, limits: Limits) -> None:
        lists = layout.compact_lists
        halo = layout.halo
        is_shared = isinstance(layout, SharedLists)
        rows = len(lists.offsets) - 1
        unmerged = _UNMERGED_OFFERS // halo.team.size
        self._halo = halo
        self._exchange = halo.exchange(extra=unmerged, to_readers=is_shared, label=np.uint64)
        inbox = self._exchange.mailbox.inbox
        frontier = new_frontier(halo.vertex_of, halo.blocks.total, rows, len(inbox))
        level_bits = 64 - frontier.parent_bits
        self._deepest = (1 << level_bits) - 1  # out of reach below 2³² vertices
        self._limits = limits._replace(ceiling=min(limits.ceiling, self._deepest))
        self.search = Search(
            lists=lists,
            max_degree=layout.max_degree,
            border=halo.new_border(OFFERS),
            readers=halo.readers if is_shared else no_readers(halo.vertex_of.dtype),
            pace=new_pace(lists, halo),
            frontier=frontier,
            closed=bitmap(len(halo.vertex_of)),
            found=np.empty_like(frontier.slots),
            offers=np.empty(OFFERS + layout.max_degree, inbox.dtype),
            leaving=np.empty(unmerged + 1, inbox.dtype),
        )

    def start(self, sources: Array) -> None:
        """Make the sources the frontier, at level 0."""
        slots = self._halo.own_slots(sources)
        self.search.frontier.labels[slots] = 0
        self.resume(slots, 0)

    def resume(self, slots: Array, level: int) -> None:
        """Go on from this frontier. No own label may be deeper."""
        frontier = self.search.frontier
        frontier.slots[: len(slots)] = slots
        frontier.tally["level"] = level
        frontier.tally["count"] = len(slots)
        frontier.tally["height"] = 0

    def expand_while_narrow(self) -> int | None:
        """Run rounds. Returns the level whose frontier is wide, or None at the end of the search."""
        vote = _vote(self.search.frontier.tally["level"], _NARROW)
        self._exchange.run(_expand_levels, self.search, self._limits, vote=[vote])
        level, width = divmod(int(self._exchange.mailbox.wire.agreed[0]), _WIDTHS)
        if level + 1 == self._deepest:
            raise InputError(f"a search of so many vertices can have at most {level:,} levels. Give a lower --limit")
        return level if width == _WIDE and level < self._limits.ceiling else None

    def outcome(self) -> tuple[Array, Array]:
        """Own vertices' levels and parents. The search is spent: the parents take the labels' place."""
        labels = self.search.frontier.labels[self._halo.own].view(np.int64)
        level = np.empty(len(labels), np.int64)
        _unpack(labels, self.search.frontier.parent_bits, level)
        return level, labels


def top_down_cost(shape: Shape, ranks: int, offers: float) -> Cost:
    """The cost of a search in which a rank receives so many offers. The factors are fitted."""
    own = shape.order / ranks
    arcs = shape.arcs / ranks
    rounds = search_rounds(shape, ranks, shape.levels)
    steps_for_a_vertex = 6 if shape.is_local else 14
    return Cost(
        steps=2 * arcs + steps_for_a_vertex * own + 6 * offers,
        filled=16 * own,
        rounds=rounds + 3,
        bytes=offer_bytes(shape) * offers + vote_bytes(1, ranks) * rounds,
        memory=25 * own + 40 * offers,
    )


def offer_bytes(shape: Shape) -> int:
    """An offer is a label and a slot."""
    return 8 + shape.index_bytes


@kernel
def _expand_levels(search: Search, limits: Limits, mailbox: Mailbox) -> None:
    """In each round, expand the lowest level that is left on any rank, and run ahead if that pays."""
    frontier, tally = search.frontier, search.frontier.tally
    while next_round(mailbox):
        due, agreed_width = divmod(mailbox.wire.agreed[0], _WIDTHS)
        if agreed_width != _WIDE:  # or else the bottom-up step finds anew whatever has arrived
            offers = arrivals(mailbox)
            accept_arrivals(frontier, search.border, offers[: drop_closed(search, offers)], due)
        if agreed_width == _WIDE or due + 1 >= limits.ceiling:
            finish(mailbox)
            return
        width = _NARROW
        lowest_sent = INT64_MAX
        while next_level(frontier) < limits.ceiling - 1:
            level = next_level(frontier)
            is_ahead = level > due
            if is_ahead and (level == tally.too_wide or not may_run_ahead(search.pace)):
                break
            refill(frontier, level)
            width = _width(search, limits.wide_arcs)
            # If doubt has won the vote on this level, then no rank has reported it as wide.
            doubt_is_cleared = not is_ahead and agreed_width == _DOUBTFUL
            if width == _WIDE or (width == _DOUBTFUL and not doubt_is_cleared):
                tally.too_wide = level
                break
            width = _NARROW
            lowest_sent = min(lowest_sent, expand(search, mailbox, due))
        lowest_sent = min(lowest_sent, send_changes(search, mailbox))
        lowest = min(lowest_sent, next_level(frontier))
        if lowest < INT64_MAX:
            # A later level is not complete yet, so only a verdict on the due one counts.
            verdict = width if tally.level == due else _NARROW
            mailbox.wire.vote[0] = _vote(lowest, verdict)
        count_scanned(mailbox, end_round(search.pace))


@inline
def _vote(level: int, width: int) -> int:
    return _WIDTHS * level + width


@inline
def _width(search: Search, wide_arcs: int) -> int:
    """This rank's verdict on its part of the frontier. It counts no more arcs than it needs to."""
    frontier = search.frontier
    doubtful_arcs = wide_arcs // _DOUBT_DIVISOR
    if frontier.tally.count * search.max_degree <= doubtful_arcs:
        return _NARROW
    arcs = 0
    for slot in frontier.slots[: frontier.tally.count]:
        arcs += degree(search.lists, slot)
        if arcs > wide_arcs:
            return _WIDE
    return _DOUBTFUL if arcs > doubtful_arcs else _NARROW


@kernel
def _unpack(labels: Array, parent_bits: int, level: Array) -> None:
    """Fill in the levels, and replace each label by its parent.

    As a signed word, UNREACHED is -1, which also stands for no parent. Only a source has the label 0.
    """
    parent_mask = (1 << parent_bits) - 1
    for i in range(len(labels)):
        label = labels[i]
        level[i] = INT64_MAX if label == -1 else i64(u64(label) >> u64(parent_bits))
        labels[i] = -1 if label == -1 or label == 0 else label & parent_mask
