"""Moving values between a vertex and its ghosts: all at once from Python, or round by round from a kernel."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, starts_of, u64
from mpigraph.kernels.bits import add_bit, bitmap, clear_word, has_bit
from mpigraph.kernels.grouping import group_sizes, grouped, interval_of
from mpigraph.kernels.jit import inline, record, slicing
from mpigraph.parallel.exchange import Exchange, Mailbox, new_update
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.route import Route


class Border(NamedTuple):
    """What a kernel needs to note the slots whose values other ranks must hear of, and to address them."""

    changed: Array  # slots, perhaps with repeats
    tally: Any  # `changes` is how many of those there are
    listed: Array  # an empty bitmap, for dropping the repeats
    vertex_of: Array
    complete: bool  # every vertex has a slot, so `vertex_of` need not be read
    first: int  # the first own slot
    rows: int  # how many own slots there are
    start: int  # the first own vertex
    first_slots: Array  # for each rank, the slot here at which its vertices begin
    shifts: Array  # for each rank, what turns one of its vertices into its own slot for it


class Readers(NamedTuple):
    """For each own vertex, a list of the ranks that read its value, and of its slots there."""

    starts: Array
    ranks: Array
    slots: Array


def no_readers(index: np.dtype[Any]) -> Readers:
    """For a kernel that can tell readers, but is not to."""
    return Readers(np.empty(0, np.int64), np.empty(0, np.uint32), np.empty(0, index))


class Halo:
    """A rank's slots: its own vertices and its ghosts, in vertex order. Every method is collective.

    `is_read` marks the ghosts whose values are read here. By default all are.
    """

    def __init__(self, blocks: Blocks, vertex_of: Array, is_read: Array | None = None) -> None:
        self.blocks, self.team, self.vertex_of = blocks, blocks.team, vertex_of
        self._is_read = is_read
        self.first_slots = vertex_of.searchsorted(blocks.bounds.astype(vertex_of.dtype))
        first = int(self.first_slots[self.team.rank])
        self.own = slice(first, first + blocks.count)
        self._exchanges: dict[object, Exchange] = {}

    def ghost_values(self, values: Array) -> Array:
        return np.concatenate([values[: self.own.start], values[self.own.stop :]])

    def spread(self, local: Array) -> Array:
        """From a value for each own vertex, a value for each slot."""
        if self.is_complete:
            return self.team.concatenate(local, np.diff(self.blocks.bounds))
        route, rows = self._to_owners
        ghosts = route.reply(local.take(rows, axis=0))
        return np.concatenate([ghosts[: self.own.start], local, ghosts[self.own.start :]])

    def push(self, ghosts: Array, *values: Array) -> list[Array]:
        """Tell these ghosts' owners their values, in one message each. Returns what arrives here, led by its slots."""
        ghosts = np.sort(ghosts).astype(np.int64)
        columns = [column[ghosts] for column in (self.vertex_of, *values)]
        vertices, *arrived = self.blocks.route_sorted(columns[0]).send_together(*columns)
        return [vertices - vertices.dtype.type(self.blocks.start - self.own.start), *arrived]

    def exchange(self, *, vote_words: int = 1, extra: int = 0, to_readers: bool = False, **fields: Any) -> Exchange:
        """Lasting buffers for rounds whose updates have these fields, and the receiver's `slot`.

        A round may report each ghost to its owner once, and `extra` more; and each own vertex `to_readers`.
        """
        update = np.dtype([("slot", self.vertex_of.dtype), *fields.items()])
        key = update, vote_words, extra, to_readers
        if key not in self._exchanges:
            ghosts, held_elsewhere = self._ghost_counts
            sending = ghosts + extra * (ghosts > 0)
            receiving = held_elsewhere + extra * (held_elsewhere > 0)
            if to_readers:
                sending, receiving = sending + held_elsewhere, receiving + ghosts
            self._exchanges[key] = Exchange(self.team, update, sending, int(receiving.sum()), vote_words)
        return self._exchanges[key]

    @cached_property
    def is_complete(self) -> bool:
        """Whether every rank has a slot for every vertex."""
        return not self.team.any(len(self.vertex_of) < self.blocks.total)

    def new_border(self, spare: int = 1) -> Border:
        """`make_room` can then be asked for one place for each slot, and `spare` more."""
        slots = len(self.vertex_of)
        return Border(
            changed=np.empty(3 * slots + spare + 1, self.vertex_of.dtype),
            tally=record(changes=0),
            listed=bitmap(slots),
            vertex_of=self.vertex_of,
            complete=slots == self.blocks.total,
            first=self.own.start,
            rows=self.blocks.count,
            start=self.blocks.start,
            first_slots=self.first_slots[:-1],
            shifts=self._shifts,
        )

    @cached_property
    def _shifts(self) -> Array:
        return self.team.counts(self.own.start - self.blocks.start).copy()

    @cached_property
    def readers(self) -> Readers:
        with self.team.meter.phase("load"):
            ghosts = self.ghost_values(np.arange(len(self.vertex_of), dtype=self.vertex_of.dtype))
            if self._is_read is not None:
                ghosts = ghosts[self._is_read[ghosts]]
            route, rows = self._route(self.vertex_of[ghosts])
            ranks = np.repeat(np.arange(self.team.size, dtype=np.uint32), route.arriving)
            starts = starts_of(group_sizes(rows, self.blocks.count))
            return Readers(starts, grouped(ranks, rows, starts), grouped(route.send(ghosts), rows, starts))

    @cached_property
    def _ghost_counts(self) -> tuple[Array, Array]:
        """For each rank: how many of its vertices are ghosts here, and how many of ours are ghosts there."""
        ghosts = np.diff(self.first_slots)
        ghosts[self.team.rank] = 0
        return ghosts, self.team.announce(ghosts)

    @cached_property
    def _to_owners(self) -> tuple[Route, Array]:
        with self.team.meter.phase("load"):
            return self._route(self.ghost_values(self.vertex_of))

    def _route(self, ghosts: Array) -> tuple[Route, Array]:
        """The route from these vertices' ghosts to their owners, and the rows at which other ranks' ghosts arrive."""
        route = self.blocks.route_sorted(ghosts)
        return route, route.send(ghosts) - ghosts.dtype.type(self.blocks.start)


@inline
def is_own(border: Border, slot: int) -> bool:
    return u64(i64(slot) - border.first) < u64(border.rows)  # below `first`, the difference wraps round


@inline
def vertex_in(border: Border, slot: int) -> int:
    if border.complete or is_own(border, slot):
        return i64(slot) + (border.start - border.first)
    return i64(border.vertex_of[slot])


@inline
def make_room(border: Border, more: int) -> int:
    """For so many more changes. Returns the place of the next, from which the caller must set `tally.changes`."""
    changes = border.tally.changes
    return _drop_repeats(border, changes) if changes + more >= len(border.changed) else changes


@inline
def note_change(border: Border, slot: int) -> None:
    changes = make_room(border, 1)
    border.changed[changes] = slot
    border.tally.changes = changes + 1


@slicing
def take_changes(border: Border) -> Array:
    """The slots noted since the last time, each once."""
    distinct = _drop_repeats(border, border.tally.changes)
    border.tally.changes = 0
    return border.changed[:distinct]


@inline
def _drop_repeats(border: Border, changes: int) -> int:
    changed, listed = border.changed, border.listed
    kept = 0
    for slot in changed[:changes]:
        changed[u64(kept)] = slot
        kept += not has_bit(listed, slot)
        add_bit(listed, slot)
    for slot in changed[:kept]:
        clear_word(listed, slot)
    return kept


@inline
def update_for_owner(border: Border, mailbox: Mailbox, ghost: int) -> Any:
    """An update of this ghost, whose other fields are for the caller to fill in."""
    owner = interval_of(border.first_slots, ghost)
    update = new_update(mailbox, owner)
    update.slot = vertex_in(border, ghost) + border.shifts[owner]
    return update


@inline
def update_for_reader(readers: Readers, mailbox: Mailbox, entry: int) -> Any:
    """The same for one entry of an own vertex's list of readers."""
    update = new_update(mailbox, readers.ranks[entry])
    update.slot = readers.slots[entry]
    return update
