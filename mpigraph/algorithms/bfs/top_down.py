"""Top-down levels: each vertex of the frontier offers itself as a parent to its neighbours."""

from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.bfs.expanding import Search, drop_closed, expand, send_changes
from mpigraph.algorithms.bfs.frontier import accept_arrivals, new_frontier, next_level, refill
from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.algorithms.common.pace import OFFERS, degree, end_round, may_run_ahead, new_pace, search_rounds
from mpigraph.arrays import INT64_MAX, Array, i64, u64
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.checkerboard import Checkerboard
from mpigraph.graph.halo import no_readers
from mpigraph.kernels.bits import bitmap
from mpigraph.kernels.jit import inline, kernel
from mpigraph.parallel.exchange import Mailbox, arrivals, count_scanned, finish, next_round, vote_bytes

# A vote is a level times _WIDTHS, plus what a rank has seen of its width. So the least has the lowest level and the
# widest verdict. A rank in doubt waits for a round to hear from the others, as it would lose its work to a wide one.
_WIDE, _DOUBTFUL, _NARROW, _WIDTHS = range(4)
_DOUBT = 8  # begins where a frontier has one in so many of the arcs that would make it wide

_UNMERGED_OFFERS = 1 << 16  # shared among the ranks; see `expand`


class Limits(NamedTuple):
    ceiling: int  # the first level that is not recorded
    wide: int = INT64_MAX  # a frontier with more arcs than this on some rank is left to a bottom-up step


class TopDown:
    def __init__(self, layout: Adjacency | Checkerboard, limits: Limits) -> None:
        lists, halo, on_grid = layout.compact_lists, layout.halo, isinstance(layout, Checkerboard)
        slots, rows = len(halo.vertex_of), len(lists.offsets) - 1
        unmerged = _UNMERGED_OFFERS // halo.team.size
        self._halo = halo
        self._exchange = halo.exchange(extra=unmerged, to_readers=on_grid, label=np.uint64)
        inbox = self._exchange.mailbox.inbox
        frontier = new_frontier(halo.vertex_of, halo.blocks.total, rows, len(inbox))
        self._deepest = (1 << 64 - frontier.shift) - 1  # out of reach below 2³² vertices
        self._limits = limits._replace(ceiling=min(limits.ceiling, self._deepest))
        self.search = Search(
            lists=lists,
            max_degree=layout.max_degree,
            border=halo.new_border(OFFERS),
            readers=halo.readers if on_grid else no_readers(halo.vertex_of.dtype),
            pace=new_pace(lists, halo),
            frontier=frontier,
            closed=bitmap(slots),
            found=np.empty_like(frontier.slots),
            offers=np.empty(OFFERS + layout.max_degree, inbox.dtype),
            leaving=np.empty(unmerged + 1, inbox.dtype),
        )

    def start(self, sources: Array) -> None:
        blocks = self._halo.blocks
        slots = sources[blocks.holds(sources)] + (self._halo.own.start - blocks.start)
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
        """Returns the level whose frontier is wide, or None at the end of the search."""
        vote = _WIDTHS * self.search.frontier.tally["level"] + _NARROW
        self._exchange.run(_expand_levels, self.search, self._limits, vote=[vote])
        level, width = divmod(int(self._exchange.mailbox.wire.agreed[0]), _WIDTHS)
        if level + 1 == self._deepest:
            raise InputError(f"a search of so many vertices can have at most {level:,} levels. Give a lower --limit")
        return level if width == _WIDE and level < self._limits.ceiling else None

    def outcome(self) -> tuple[Array, Array]:
        """Own vertices' levels and parents. The search is spent: the parents take the labels' place."""
        labels = self.search.frontier.labels[self._halo.own].view(np.int64)
        level = np.empty(len(labels), np.int64)
        _unpack(labels, self.search.frontier.shift, level)
        return level, labels


def top_down_cost(shape: Shape, ranks: int, offers: float) -> Cost:
    """Of a search in which a rank receives so many offers."""
    own, arcs, rounds = shape.order / ranks, shape.arcs / ranks, search_rounds(shape, ranks, shape.levels)
    received = (8 + shape.index_bytes) * offers + vote_bytes(1, ranks) * rounds
    steps = 2 * arcs + (6 if shape.is_local else 14) * own + 6 * offers
    return Cost(0, steps, 16 * own, rounds + 3, received, 25 * own + 40 * offers)


@kernel
def _expand_levels(search: Search, limits: Limits, mailbox: Mailbox) -> None:
    """In each round, expand the lowest level that is left on any rank, and run ahead if that pays."""
    frontier, tally = search.frontier, search.frontier.tally
    while next_round(mailbox):
        due, agreed_width = divmod(mailbox.wire.agreed[0], _WIDTHS)
        if agreed_width != _WIDE:  # or else the bottom-up step finds anew whatever has arrived
            offers = arrivals(mailbox)
            accept_arrivals(frontier, offers[: drop_closed(search, offers)], due)
        if agreed_width == _WIDE or due + 1 >= limits.ceiling:
            finish(mailbox)
            return
        width, lowest = _NARROW, INT64_MAX
        while next_level(frontier) < limits.ceiling - 1:
            level = next_level(frontier)
            if level > due and (level == tally.too_wide or not may_run_ahead(search.pace)):
                break
            refill(frontier, level)
            width = _width(search, limits.wide)
            if width == _WIDE or (width == _DOUBTFUL and (level > due or agreed_width == _NARROW)):
                tally.too_wide = level
                break
            width = _NARROW
            lowest = min(lowest, expand(search, mailbox, due))
        lowest = min(lowest, send_changes(search, mailbox), next_level(frontier))
        if lowest < INT64_MAX:
            mailbox.wire.vote[0] = _WIDTHS * lowest + (width if tally.level == due else _NARROW)
        count_scanned(mailbox, end_round(search.pace))


@inline
def _width(search: Search, wide: int) -> int:
    frontier = search.frontier
    if frontier.tally.count * search.max_degree <= wide // _DOUBT:
        return _NARROW
    arcs = 0
    for slot in frontier.slots[: frontier.tally.count]:
        arcs += degree(search.lists, slot)
        if arcs > wide:
            return _WIDE
    return _DOUBTFUL if arcs > wide // _DOUBT else _NARROW


@kernel
def _unpack(labels: Array, shift: int, level: Array) -> None:
    """As signed words, UNREACHED is -1, which also stands for no parent. A source's label is 0."""
    for i in range(len(labels)):
        label = labels[i]
        level[i] = INT64_MAX if label == -1 else i64(u64(label) >> u64(shift))
        labels[i] = -1 if label == -1 or label == 0 else label & ((1 << shift) - 1)
